"""Check the functions that the config names, and the arguments that it gives them."""

import inspect
import pkgutil
from collections.abc import Collection
from functools import cache
from itertools import product
from math import prod
from typing import Any, Literal, TypeVar, get_type_hints

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from chainmix import instances
from chainmix.errors import InputError
from chainmix.replication import methods
from chainmix.replication.experiments.config import explain, unknown
from chainmix.replication.experiments.functions import load
from chainmix.replication.plots import comparisons, paper, theory

_PLOT_MODULES = (comparisons, paper, theory)
_MOST_COMBINATIONS = 100_000

Entry = TypeVar("Entry")


def resolve(
    kind: Literal["methods", "plots", "instances", "metrics"], name: str, place: str
) -> str:
    """The full reference of a built-in name, or of the user's own `file.py:function`."""
    if ":" in name:
        try:
            load(name)
        except Exception as error:  # the user's module may fail in any way as it loads
            raise InputError(f"{place}: cannot load {name}: {error}", "config") from None
        return name
    if name not in _built_in(kind):
        allowed = [*_built_in(kind), "or file.py:function"]
        raise InputError(f"{place}: {unknown('function', name, allowed)}", "config")
    return _built_in(kind)[name]


def checked(
    reference: str, arguments: dict[str, Any], place: str, supplied: Collection[str] = ()
) -> dict[str, Any]:
    """The arguments, converted to the function's annotations. The pipeline passes `supplied`."""
    parameters = _parameters(reference)
    settable = [name for name in parameters if name not in supplied]
    converted = {}
    for name, value in arguments.items():
        if name not in settable:
            raise InputError(f"{place}: {unknown('argument', name, settable)}", "config")
        try:
            converted[name] = _adapter(reference, name).validate_python(value)
        except ValidationError as error:
            raise InputError(explain(error, place, name), "config") from None
    for name in settable:
        if name not in arguments and parameters[name].default is inspect.Parameter.empty:
            raise InputError(f"{place}: the argument {name!r} is missing", "config")
    return converted


def entry(entries: dict[str, Entry], name: Any, kind: str, place: str) -> Entry:
    if not isinstance(name, str) or name not in entries:
        raise InputError(f"{place}: {unknown(kind, name, entries)}", "config")
    return entries[name]


def crossed(grids: list[dict[str, list[Any]]], place: str) -> list[dict[str, Any]]:
    """Every combination of each grid's axes."""
    size = sum(prod(map(len, grid.values())) for grid in grids)
    if size > _MOST_COMBINATIONS:
        raise InputError(
            f"{place}: it has {size:,} combinations, above the limit of {_MOST_COMBINATIONS:,}. "
            "Give fewer values",
            "config",
        )
    return [
        dict(zip(grid, values, strict=True)) for grid in grids for values in product(*grid.values())
    ]


def sample_argument(reference: str) -> str:
    """The name that a method gives its first argument."""
    return next(iter(_parameters(reference)), "sample")


@cache
def _parameters(reference: str) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(load(reference)).parameters)


@cache
def _adapter(reference: str, name: str) -> TypeAdapter[Any]:
    try:
        return TypeAdapter(get_type_hints(load(reference), include_extras=True).get(name, Any))
    except PydanticUserError:  # an annotation that pydantic cannot check, such as an array
        return TypeAdapter(Any)


@cache
def _built_in(kind: str) -> dict[str, str]:
    """The reference of each name that needs no file."""
    if kind == "methods":
        names = (module.name for module in pkgutil.iter_modules(methods.__path__))
        return {name: f"{methods.__name__}.{name}:{name}" for name in names}
    homes = {"instances": [instances], "plots": _PLOT_MODULES}.get(kind, [])
    return {
        name: f"{home.__name__}:{name}"
        for home in homes
        for name, function in inspect.getmembers(home, inspect.isfunction)
        if function.__module__ == home.__name__ and not name.startswith("_")
    }
