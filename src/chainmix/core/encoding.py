"""Check and encode what a caller passes as sequences."""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences, Slice, in_sorted_order, offsets_of
from chainmix.errors import InputError, listing

_WANTED = "a list of sequences, each a list of states, or a 2-D array with a row for each"
# Fewer rows than this say too little about which columns belong together.
_ROWS_TO_JUDGE, _ROWS_JUDGED = 4, 5000
_ROWS_TO_BE_IDS = 20
_ROLES = {"id", "time", "timestamp", "date", "weight", "state", "sequence"}


def as_sequences(X: Any, weights: Any = None) -> Sequences:
    """None, NaN, the empty string and a masked entry are missing."""
    sequences = X if isinstance(X, Sequences) else _encode(X)
    if weights is None:
        return sequences
    try:
        weights = np.asarray(weights, dtype=float)
    except (TypeError, ValueError):
        raise InputError("sample_weight must be numbers") from None
    if weights.shape != (len(sequences),) or not np.all(np.isfinite(weights) & (weights >= 0)):
        raise InputError(f"sample_weight must be {len(sequences)} finite numbers, none negative")
    return replace(sequences, weights=weights)


def require_only_states(frame: pd.DataFrame) -> None:
    """Refuse to learn from a frame whose columns are not all steps over one set of states."""
    odd = [name for name in frame if str(name).strip().casefold() in _ROLES]
    if not odd and len(frame) >= _ROWS_TO_JUDGE:
        try:
            odd = [frame.columns[place] for place in _odd_columns(frame)]
        except TypeError:  # cells that hold lists
            odd = list(frame)
    if odd:
        raise InputError(
            f"X is a data frame, and {listing(odd)} do not look like steps. Say where the "
            "sequences are, with read_sequences(frame, id=…, state=…, time=…) for a row an "
            "event, columns='FIRST:LAST' for a column a step, or sequence=… for a cell a "
            "sequence. If every column is a step, pass frame.to_numpy()"
        )


def _odd_columns(frame: pd.DataFrame) -> list[int]:
    # Steps that are named alike, as t1 and t2 are, need no further proof.
    if len({re.sub(r"\d+", "", str(name)) for name in frame}) == 1 and frame.shape[1] > 1:
        return []
    values = [column.dropna() for _, column in frame.head(_ROWS_JUDGED).items()]
    odd = []
    for place, column in enumerate(values):
        neighbours = [*values[max(place - 1, 0) : place], *values[place + 1 : place + 2]]
        shared = max((column.isin(other.unique()).mean() for other in neighbours), default=0)
        if len(column) and (shared < 0.5 or (column.is_unique and len(column) >= _ROWS_TO_BE_IDS)):
            odd.append(place)
    return odd


def _encode(X: Any) -> Sequences:
    if isinstance(X, str | bytes | Mapping | Set) or not isinstance(X, Iterable):
        raise InputError(f"X must be {_WANTED}, not a {type(X).__name__}")
    dimensions = getattr(X, "ndim", 1)
    if hasattr(X, "toarray") or dimensions not in (1, 2):
        raise InputError(f"X must be {_WANTED}, not a sparse array or one of other dimensions")
    rows = Slice()
    if dimensions == 2:
        table = np.asarray(X)
        events, lengths = table.ravel(), [table.shape[1]] * len(table)
    else:
        rows = Slice(_listed(row, index) for index, row in enumerate(X))
        events = np.fromiter(chain.from_iterable(rows), dtype=object)
        lengths = [len(row) for row in rows]
    if not lengths:
        raise InputError("X holds no sequences")
    try:
        codes, names = pd.factorize(events)
    except TypeError as error:
        raise InputError(f"states must be hashable, such as text or numbers ({error})") from None
    if dimensions == 2 and np.ma.isMaskedArray(X):
        codes[np.ma.getmaskarray(X).ravel()] = MISSING
    plain = [name.item() if isinstance(name, np.generic) else name for name in names]
    codes, states = in_sorted_order(codes, plain)
    ids = X.index.tolist() if isinstance(X, pd.DataFrame | pd.Series) else rows.ids
    ids = ids or list(range(len(lengths)))
    return Sequences(
        codes, offsets_of(lengths), states, ids, rows.weights, covariates=rows.covariates
    )


def _listed(row: Any, index: int) -> list[Any]:
    if isinstance(row, str | bytes):
        raise InputError(
            f"sequence {index} is a string, {row[:30]!r}. Pass a list of states: "
            "text.split() for words, or list(text) for letters"
        )
    if isinstance(row, Mapping | Set) or not isinstance(row, Iterable):
        raise InputError(f"X must be {_WANTED}, but item {index} is a {type(row).__name__}")
    if isinstance(row, np.ndarray):
        return row.tolist()
    return row if isinstance(row, list) else list(row)
