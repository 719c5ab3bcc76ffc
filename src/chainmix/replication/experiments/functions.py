"""Find the functions that the config names."""

import pkgutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from chainmix.errors import InputError

# Importing the package for its path would make every cell depend on all of its source.
_PACKAGE = Path(__file__).parents[2]


@cache
def load(reference: str) -> Callable[..., Any]:
    """The function at `package.module:name` or `path/to/file.py:name`."""
    place, _, name = reference.rpartition(":")
    if not place.endswith(".py"):
        return _function(import_module(place), place, name)
    file = Path(place).resolve()
    if not file.is_file():
        raise InputError(f"there is no file {place} in {Path.cwd()}", "config")
    folder = _folder(file.parent)
    with folder.importable():
        module = import_module(file.stem)
    if Path(getattr(module, "__file__", "")).resolve() != file:
        raise InputError(f"another module is already called {file.stem}: rename {place}", "config")
    function = _function(module, place, name)

    @wraps(function)
    def in_its_folder(*arguments: Any, **keywords: Any) -> Any:
        with folder.importable():
            return function(*arguments, **keywords)

    return in_its_folder


def reference_to(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__name__}"


class _Folder:
    """A folder of a user's code. Python keeps one module a name, and two may each have `utils`.

    So a folder's modules are in place only while its code runs.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._search = [str(path)]  # with whatever its code adds to `sys.path`
        self._modules: dict[str, ModuleType] = {}

    @contextmanager
    def importable(self) -> Iterator[None]:
        path_before = list(sys.path)
        beside = {module.name for module in pkgutil.iter_modules([self._path])}
        hidden = _take_out({name for name in beside & sys.modules.keys() if not _installed(name)})
        names_before = set(sys.modules)
        sys.modules.update(self._modules)
        sys.path[:0] = self._search
        try:
            yield
        finally:
            added = [entry for entry in sys.path if entry not in path_before]
            self._search = list(dict.fromkeys([*added, str(self._path)]))
            self._modules = _take_out(set(filter(self._holds, sys.modules.keys() - names_before)))
            sys.path[:] = path_before
            sys.modules.update(hidden)

    def _holds(self, name: str) -> bool:
        folders = {Path(entry).resolve() for entry in self._search}
        return "." not in name and any(place.parent in folders for place in _places(name))


_folder = cache(_Folder)


def _places(name: str) -> list[Path]:
    """The file of a loaded module, or the folders of a package."""
    spec = getattr(sys.modules[name], "__spec__", None)
    places = spec and (spec.submodule_search_locations or spec.has_location * [spec.origin])
    return [Path(place).resolve() for place in places or ()]


def _installed(name: str) -> bool:
    homes = [Path(home).resolve() for home in (sys.prefix, sys.base_prefix, _PACKAGE)]
    return all(any(map(place.is_relative_to, homes)) for place in _places(name))


def _take_out(packages: set[str]) -> dict[str, ModuleType]:
    """Unload these modules, with any below them."""
    names = [name for name in sys.modules if name.partition(".")[0] in packages] if packages else []
    return {name: sys.modules.pop(name) for name in names}


def _function(module: ModuleType, place: str, name: str) -> Callable[..., Any]:
    if not callable(getattr(module, name, None)):
        raise InputError(f"{place} has no function {name!r}", "config")
    return getattr(module, name)
