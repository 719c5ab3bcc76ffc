"""Check the names that a user has given to some of the sequences."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from chainmix.errors import InputError, listing, warn
from chainmix.intake.frames import as_pandas
from chainmix.text import folded, plain_value

_WANTED = "a dictionary or a Series of names by id, or a list with None where there is no name"


def names_by_row(known: Any, ids: list[Any]) -> list[Any] | None:
    """Each sequence's name or None; or just None, if no sequence has one."""
    if known is None:
        return None
    if isinstance(known, Mapping | pd.Series):
        names = _by_id(known.items(), ids)
    elif isinstance(known, str | pd.DataFrame) or not isinstance(
        known := as_pandas(known), Iterable
    ):
        raise InputError(f"known must be {_WANTED}, not a {type(known).__name__}")
    elif len(names := list(map(_name, known))) != len(ids):
        raise InputError(
            f"known has {len(names):,} entries for {len(ids):,} sequences. Give {_WANTED}"
        )
    distinct = list(dict.fromkeys(name for name in names if name is not None))
    uses = Counter(folded(str(name)) for name in distinct)
    if twins := sorted(
        (name for name in distinct if uses[folded(str(name))] > 1),
        key=lambda name: folded(str(name)),
    ):
        warn(
            "lookalike-names",
            f"names that differ only in case are different clusters, such as {listing(twins[:2])}",
        )
    return names if distinct else None


def one_name_each(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """The names by id, without any that are missing."""
    found: dict[Any, Any] = {}
    for key, given in pairs:
        if (name := _name(given)) is not None and found.setdefault(key, name) != name:
            raise InputError(
                f"the id {key!r} has two names, {found[key]!r} and {name!r}. Keep one", "two-names"
            )
    return found


def warn_of_partial_labels(y: Any, n_sequences: int) -> None:
    """scikit-learn's semi-supervised estimators take these in `y`, which ours never reads."""
    if y is None or not hasattr(y, "__len__") or isinstance(y, str):
        return
    values = pd.Series(
        list(y.values()) if isinstance(y, Mapping) else np.ravel(np.asarray(y, object))
    )
    # Two classes are often written as -1 and 1.
    is_marked = values.isin([-1]).any() and not values.isin([-1, 1]).all()
    if (
        is_marked
        or values.isna().any()
        or values.isin([""]).any()
        or (isinstance(y, Mapping) and len(y) < n_sequences)
    ):
        warn(
            "y-ignored",
            "y has unlabelled entries, but y is ignored. To use those labels, pass them as known=",
        )


def _by_id(pairs: Iterable[tuple[Any, Any]], ids: list[Any]) -> list[Any]:
    """Files give ids as text and frames as numbers, so either finds the other."""
    exact, place = set(ids), {plain_value(str(each)): each for each in ids}
    names = one_name_each(
        (key if key in exact else place.get(plain_value(str(key)), key), name)
        for key, name in pairs
    )
    if absent := [key for key in names if key not in exact]:
        raise InputError(
            f"the known id(s) {listing(absent)} are not in the data, whose ids are such as "
            f"{listing(ids[:3])}. Correct or remove them",
            "unknown-id",
        )
    uses = Counter(ids)
    if repeated := [key for key in names if uses[key] > 1]:
        raise InputError(
            f"several sequences have the known id(s) {listing(repeated)}. Give each its own id"
        )
    return [names.get(each) for each in ids]


def _name(given: Any) -> Any:
    """A name is text or a whole number, as JSON can hold it."""
    if not np.isscalar(given) and pd.isna(given) is not True:
        raise InputError(f"a name must be text or a number, not {given!r}")
    if pd.isna(given):
        return None
    given = given.item() if isinstance(given, np.generic) else given
    if isinstance(given, float) and given.is_integer():
        return int(given)
    return given if isinstance(given, int) else str(given).strip() or None
