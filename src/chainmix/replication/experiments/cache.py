"""Read and write the files of the cache, which any run can make again."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import BadZipFile

import numpy as np

from chainmix.errors import InputError
from chainmix.io.files import replacing


class Damaged(InputError):
    """Its arguments are cached files that cannot be read. They are removed when the run ends."""

    def __init__(self, *paths: str) -> None:
        super().__init__(paths[0], "damaged")
        self.args = paths

    def __str__(self) -> str:
        return "\n".join(
            f"{path} was damaged and is removed. Run again to redo it" for path in self.args
        )


@contextmanager
def reading_cached(path: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError, EOFError, BadZipFile, NotImplementedError) as error:
        raise Damaged(path) from error


def save_arrays(path: str, **arrays: Any) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, **arrays)


def load_arrays(path: str) -> dict[str, Any]:
    with reading_cached(path), open(path, "rb") as file, np.load(file) as arrays:
        return dict(arrays)
