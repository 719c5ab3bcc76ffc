"""Sequences over named states, stored end to end as state numbers."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import MISSING, Counts, count_events
from chainmix.errors import InputError

_WANTED = "a list of sequences, each a list of states, or a 2-D array with a row for each"


@dataclass(frozen=True)
class Sequences:
    """Behaves as a list of lists of states, with None for a missing event."""

    codes: Ints = field(repr=False)
    offsets: Ints = field(repr=False)
    states: list[Any] = field(repr=False)
    ids: list[Any] = field(repr=False)
    weights: Floats | None = field(default=None, repr=False)
    layout: str = "a list of sequences"

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: Any) -> list[Any]:
        rows = range(len(self))[index]
        if isinstance(rows, range):
            return [self[row] for row in rows]
        codes = self.codes[self.offsets[rows] : self.offsets[rows + 1]]
        return [None if code == MISSING else self.states[code] for code in codes.tolist()]

    def __iter__(self) -> Iterator[list[Any]]:
        return (self[row] for row in range(len(self)))

    def coded(self) -> list[Ints]:
        return [self.codes[start:end] for start, end in pairwise(self.offsets)]

    def counts(self) -> Counts:
        return count_events(self.codes, self.offsets, len(self.states))

    def event_counts(self) -> Ints:
        return np.diff(np.searchsorted(np.flatnonzero(self.codes != MISSING), self.offsets))

    def subset(self, kept: np.ndarray) -> "Sequences":
        """The sequences where `kept` is true, over only the states that they visit."""
        if kept.all():
            return self
        lengths = np.diff(self.offsets)
        codes, states = in_sorted_order(self.codes[np.repeat(kept, lengths)], self.states)
        ids = [self.ids[row] for row in np.flatnonzero(kept)]
        weights = None if self.weights is None else self.weights[kept]
        return Sequences(codes, offsets_of(lengths[kept]), states, ids, weights, self.layout)


def as_sequences(X: Any, weights: Any = None) -> Sequences:
    """Check and encode what a caller passed. None, NaN and the empty string are missing."""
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


def offsets_of(lengths: Any) -> Ints:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def in_sorted_order(codes: Ints, names: list[Any]) -> tuple[Ints, list[Any]]:
    """Number the names that occur by their order, so that the order of the data does not matter."""
    occurs = np.zeros(len(names) + 1, dtype=bool)
    occurs[codes] = True
    used = [code for code in np.flatnonzero(occurs[:-1]).tolist() if names[code] != ""]
    used.sort(key=lambda code: _sort_key(names[code]))
    renumbered = np.full(len(names) + 1, MISSING, dtype=np.int32)
    renumbered[used] = np.arange(len(used))
    return renumbered[codes], [names[code] for code in used]


def _sort_key(state: Hashable) -> tuple[int, Any]:
    if isinstance(state, Real):
        return 0, state
    return (1, state) if isinstance(state, str) else (2, repr(state))


def _encode(X: Any) -> Sequences:
    if isinstance(X, str | bytes | Mapping | Set) or not isinstance(X, Iterable):
        raise InputError(f"X must be {_WANTED}, not a {type(X).__name__}")
    dimensions = getattr(X, "ndim", 1)
    if hasattr(X, "toarray") or dimensions not in (1, 2):
        raise InputError(f"X must be {_WANTED}, not a sparse array or one of other dimensions")
    if dimensions == 2:
        table = np.asarray(X)
        events, lengths = table.ravel(), [table.shape[1]] * len(table)
    else:
        rows = [_listed(row, index) for index, row in enumerate(X)]
        events = np.fromiter(chain.from_iterable(rows), dtype=object)
        lengths = [len(row) for row in rows]
    if not lengths:
        raise InputError("X holds no sequences")
    try:
        codes, names = pd.factorize(events)
    except TypeError as error:
        raise InputError(f"states must be hashable, such as text or numbers ({error})") from None
    plain = [name.item() if isinstance(name, np.generic) else name for name in names]
    codes, states = in_sorted_order(codes, plain)
    return Sequences(codes, offsets_of(lengths), states, list(range(len(lengths))))


def _listed(row: Any, index: int) -> list[Any]:
    if isinstance(row, str | bytes):
        raise InputError(
            f"sequence {index} is a string, {row[:30]!r}. Pass a list of states: "
            "text.split() for words, or list(text) for letters"
        )
    if isinstance(row, Mapping | Set) or not isinstance(row, Iterable):
        raise InputError(f"X must be {_WANTED}, but item {index} is a {type(row).__name__}")
    return row.tolist() if isinstance(row, np.ndarray) else list(row)
