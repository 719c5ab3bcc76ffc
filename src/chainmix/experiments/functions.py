"""Find the functions that the config names."""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from chainmix.errors import InputError


@cache
def load(reference: str) -> Callable[..., Any]:
    """The function at `package.module:name` or `path/to/file.py:name`."""
    place, _, name = reference.rpartition(":")
    if place.endswith(".py"):
        file = Path(place).resolve()
        if not file.is_file():
            raise InputError(f"there is no file {place} in {Path.cwd()}")
        sys.path.append(str(file.parent))
        module = import_module(file.stem)
        if Path(str(module.__file__)).resolve() != file:
            raise InputError(f"another module is already called {file.stem}: rename {place}")
    else:
        module = import_module(place)
    if not callable(getattr(module, name, None)):
        raise InputError(f"{place} has no function {name!r}")
    return getattr(module, name)


def reference_to(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__name__}"
