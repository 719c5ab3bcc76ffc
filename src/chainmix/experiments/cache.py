"""Read and write the files of the cache, which any run can make again."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from chainmix.errors import InputError
from chainmix.files import replacing


@contextmanager
def discarding_if_damaged(path: str) -> Iterator[None]:
    """Remove a cached file that cannot be read, so that the next run makes it again."""
    try:
        yield
    except (ValueError, KeyError, TypeError, EOFError, BadZipFile) as error:
        Path(path).unlink(missing_ok=True)
        raise InputError(
            f"{path} was damaged and has been removed. Run again to redo it"
        ) from error


def save_arrays(path: str, **arrays: Any) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, **arrays)


def load_arrays(path: str) -> dict[str, Any]:
    with discarding_if_damaged(path), open(path, "rb") as file, np.load(file) as arrays:
        return dict(arrays)
