"""Fingerprint values and source code."""

import ast
import hashlib
import json
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from importlib.metadata import packages_distributions, version
from pathlib import Path
from types import ModuleType
from typing import Any

import chainmix

_PACKAGE = Path(chainmix.__file__).parent
_PACKAGE_ROOT = _PACKAGE.parent


def digest(*values: Any) -> str:
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def source_digest(code: str | ModuleType) -> str:
    """Changes with a function's file, and any file of chainmix or the user's that it imports."""
    place = code.rpartition(":")[0] if isinstance(code, str) else code.__name__
    return _digest_of_sources(place)


def sources_of(reference: str) -> set[Path]:
    """A function's file, and all those of chainmix or the user's that it imports."""
    return _sources(reference.rpartition(":")[0])


@cache
def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def versions(*packages: str) -> dict[str, str]:
    return {package: version(package) for package in packages}


def own_files(reference: str) -> list[Path]:
    """The user's files behind a function: its own, and those that it imports."""
    if reference.startswith("chainmix.") or ":" not in reference:
        return []
    return sorted(file for file in sources_of(reference) if not file.is_relative_to(_PACKAGE))


def imported_packages(reference: str) -> list[str]:
    """The installed packages that a user's function, or a file that it imports, imports."""
    files = own_files(reference)
    modules = {module.partition(".")[0] for file in files for module, _, _ in _imports(file)}
    modules -= {"chainmix", *sys.stdlib_module_names}
    return sorted({name for module in modules for name in _distributions().get(module, [])})


@cache
def _distributions() -> Mapping[str, list[str]]:
    return packages_distributions()


@cache
def _digest_of_sources(place: str) -> str:
    return digest(sorted(hashlib.sha256(file.read_bytes()).hexdigest() for file in _sources(place)))


def _sources(place: str) -> set[Path]:
    if place.endswith(".py"):
        start, root = Path(place), Path(place).parent
    elif place.startswith("chainmix."):
        start, root = next(_module_files(place, _PACKAGE_ROOT)), _PACKAGE_ROOT
    else:
        start = Path(str(import_module(place).__file__))
        root = start.parents[place.count(".") + (start.name == "__init__.py")]
    files, waiting = {start}, [start]
    while waiting:
        new = set(_imported_files(waiting.pop(), root, place.partition(".")[0])) - files
        files |= new
        waiting += new
    return files


def _imported_files(file: Path, root: Path, package: str) -> Iterator[Path]:
    for module, name, level in _imports(file):
        top = module.partition(".")[0]
        if level:
            home = file.parents[level - 1]
        elif top == "chainmix":
            home = _PACKAGE_ROOT
        elif top == package or root.name != "site-packages":
            home = root
        else:
            continue
        submodule = list(_module_files(f"{module}.{name}", home)) if name else []
        yield from submodule or _module_files(module, home)


@cache
def _imports(file: Path) -> list[tuple[str, str, int]]:
    found = []
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            found += [(alias.name, "", 0) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            found += [(node.module or "", alias.name, node.level) for alias in node.names]
    return found


def _module_files(module: str, home: Path) -> Iterator[Path]:
    path = home.joinpath(*module.split("."))
    return filter(Path.is_file, (Path(f"{path}.py"), path / "__init__.py"))
