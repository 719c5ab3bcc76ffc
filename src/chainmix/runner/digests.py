"""Fingerprint values and source code."""

import ast
import hashlib
import json
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import chainmix

_PACKAGE_ROOT = Path(chainmix.__file__).parent.parent


def digest(*values: Any) -> str:
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:10]


@cache
def source_digest(reference: str) -> str:
    """Changes with the function's file, and any file of chainmix or the user's that it imports."""
    place = reference.rpartition(":")[0]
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
    return digest(sorted(hashlib.sha256(file.read_bytes()).hexdigest() for file in files))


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
