"""Which sequence each weight, covariate, label or group belongs to."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import MISSING, UNKNOWN
from chainmix.data.encoding import as_pandas
from chainmix.data.sequences import Sequences
from chainmix.data.spelling import folded, plain_value
from chainmix.errors import InputError, listing, warn

_WANTED = "a dictionary or a Series of names by id, or a list with None where there is no name"


def align_known_labels(known: Any, sequences: Sequences) -> list[Any] | None:
    """Each sequence's name or None; or just None, if no sequence has one."""
    if known is None:
        return None
    ids = sequences.ids
    if isinstance(known, pd.Series) and _goes_by_position(known, sequences):
        known = known.tolist()
    if isinstance(known, Mapping | pd.Series):
        names = _by_id(known.items(), sequences)
    elif isinstance(known, str | pd.DataFrame) or not isinstance(
        known := as_pandas(known), Iterable
    ):
        raise InputError(f"known must be {_WANTED}, not a {type(known).__name__}", "bad-data")
    elif len(names := list(map(_name, known))) != len(ids):
        raise InputError(
            f"known has {len(names):,} entries for {len(ids):,} sequences. Give {_WANTED}",
            "bad-data",
        )
    names = _without_minus_one(names)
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


def labels_by_id(known: dict[Any, Any], ids: list[Any]) -> list[Any] | None:
    """For a batch, from names that are keyed by exactly the sequences' own ids."""
    return list(map(known.get, ids)) if known else None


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


def _by_id(pairs: Iterable[tuple[Any, Any]], sequences: Sequences) -> list[Any]:
    """Files give ids as text and frames as numbers, so either finds the other.

    A slice, such as a fold, passes over the ids that only the rest of its whole has.
    """
    ids = sequences.ids
    exact = {*ids, *sequences.origin.all_ids}
    place = {plain_value(str(each)): each for each in (*sequences.origin.all_ids, *ids)}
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
            f"several sequences have the known id(s) {listing(repeated)}. Give each its own id",
            "ambiguous",
        )
    return [names.get(each) for each in ids]


def _spelt(keys: Any) -> pd.Index:
    """As text in one spelling, with the levels of an index joined as an id's columns are."""
    has_levels = isinstance(keys, pd.MultiIndex)
    texts = (":".join(map(str, key)) if has_levels else str(key) for key in keys)
    return pd.Index(map(plain_value, texts), dtype=object)


def _are_row_numbers(index: pd.Index) -> bool:
    """Whether it may be no more than that, as the index that pandas gives by default is."""
    return index.names == [None] and pd.api.types.is_integer_dtype(index)


def _refuse_if_both_ways(keys: pd.Index, wanted: pd.Index, name: str) -> None:
    if len(keys) == len(wanted) and set(keys) == set(wanted) and not keys.equals(wanted):
        raise InputError(
            f"{name} could go by its index or by position, since that index holds the ids in "
            "another order. Add .rename_axis('id') to go by id, or .to_numpy() to go by position",
            "id-or-position",
        )


def _goes_by_position(known: pd.Series, sequences: Sequences) -> bool:
    """A whole column of a frame does, and labels that are keyed by ids do not."""
    if not _are_row_numbers(known.index):
        return False
    keys, wanted = _spelt(known.index), _spelt(sequences.ids)
    _refuse_if_both_ways(keys, wanted, "known")
    if len(known) == len(sequences):
        return True
    are_ids = keys.isin(wanted.append(_spelt(sequences.origin.all_ids)))
    cure = "Index it by id, or give a list with None for the rest"
    if not are_ids.all() and are_ids[known.notna()].all():
        raise InputError(
            f"the index of known holds {listing(known.index[~are_ids].tolist(), 2)}, which are no "
            f"ids, so it looks like positions in another table. {cure}",
            "id-or-position",
        )
    rows = known.index
    if are_ids.all() and rows.isin(range(len(wanted))).all() and not keys.equals(wanted[rows]):
        warn(
            "id-or-position",
            "the index of known was taken for ids, though it could be positions. If it is, give a "
            "list with None for the rest; if not, add .rename_axis('id')",
        )
    return False


def _without_minus_one(names: list[Any]) -> list[Any]:
    """It is scikit-learn's mark for no label, unless it stands beside only 1 and None."""
    if set(names) == {-1, 1, None}:
        return names
    if set(names) == {-1, 1}:
        warn(
            "minus-one", "-1 in known was read as no label. If it is a class, give it another name"
        )
    return [None if name == UNKNOWN else name for name in names]


def _name(given: Any) -> Any:
    """A name is text or a whole number, as JSON can hold it."""
    if not np.isscalar(given) and pd.isna(given) is not True:
        raise InputError(f"a name must be text or a number, not {given!r}", "bad-data")
    if pd.isna(given):
        return None
    given = given.item() if isinstance(given, np.generic) else given
    if isinstance(given, float) and given.is_integer():
        return int(given)
    return (
        given
        if isinstance(given, int)
        else unicodedata.normalize("NFC", str(given)).strip() or None
    )


def align(values: Any, ids: list[Any], name: str) -> Any:
    """A value for each sequence, in their order. What has no index is left as it is."""
    is_dictionary = isinstance(values, Mapping)
    values = pd.Series(values) if is_dictionary else as_pandas(values)
    if not isinstance(values, pd.Series | pd.DataFrame):
        return values
    keys, wanted = _spelt(values.index), _spelt(ids)
    has_all_ids = keys.is_unique and wanted.isin(keys).all()
    are_positions = ids == list(range(len(ids)))
    if is_dictionary or not _are_row_numbers(values.index):
        if has_all_ids:
            return values.iloc[keys.get_indexer(wanted)]
        if len(values) == len(ids) and not are_positions and not keys.equals(wanted):
            warn(
                "taken-by-position",
                f"the index of {name} does not hold the sequences' ids, such as {listing(ids, 2)}, "
                "so its rows were taken by position",
            )
    elif not are_positions and not values.index.equals(pd.RangeIndex(len(values))):
        _refuse_if_both_ways(keys, wanted, name)
    return values


def align_labels(labels: Any, sequences: Sequences) -> np.ndarray:
    """Each sequence's cluster, and MISSING if it has none."""
    if labels is None:
        return np.zeros(len(sequences), int)
    found = pd.Series(align(labels, sequences.ids, "labels")).fillna(MISSING).to_numpy()
    if len(found) != len(sequences):
        raise InputError(
            f"there are {len(found):,} labels for {len(sequences):,} sequences", "bad-data"
        )
    return found


def align_weights(given: Any, ids: list[Any]) -> np.ndarray:
    try:
        weights = np.asarray(align(given, ids, "sample_weight"), dtype=float)
    except (TypeError, ValueError):
        raise InputError("sample_weight must be numbers", "bad-data") from None
    weights = weights[:, 0] if weights.shape == (len(ids), 1) else weights
    if weights.shape != (len(ids),) or not np.all(np.isfinite(weights) & (weights >= 0)):
        raise InputError(
            f"sample_weight must be {len(ids)} finite numbers, none negative", "bad-data"
        )
    return weights


def align_covariates(given: Any, ids: list[Any]) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(as_pandas(given)).rename(columns=str)
    except (TypeError, ValueError):
        raise InputError(
            "covariates must be a data frame, with a row for each sequence", "bad-data"
        ) from None
    frame = align(frame, ids, "covariates")
    if len(frame) != len(ids):
        raise InputError(
            f"covariates has {len(frame):,} rows, and there are {len(ids):,} sequences", "bad-data"
        )
    if frame.columns.empty or not frame.columns.is_unique:
        raise InputError(
            "covariates must have one or more columns, each with its own name", "bad-data"
        )
    return frame
