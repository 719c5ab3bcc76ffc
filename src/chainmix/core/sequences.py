"""Sequences over named states, stored end to end as state numbers."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import MISSING, Counts, count_events


@dataclass(frozen=True)
class Sequences:
    """Behaves as a list of lists of states, with None for a missing event.

    Attributes
    ----------
    states : list
        The names of the states, sorted.
    ids : list
        A name for each sequence.
    weights : array or None
        A case weight for each sequence.
    covariates : DataFrame or None
        A row for each sequence.
    layout : str
        How the data were laid out, in words.
    """

    codes: Ints = field(repr=False)
    offsets: Ints = field(repr=False)
    states: list[Any] = field(repr=False)
    ids: list[Any] = field(repr=False)
    weights: Floats | None = field(default=None, repr=False)
    layout: str = "a list of sequences"
    covariates: pd.DataFrame | None = field(default=None, repr=False)
    # Those of `read_sequences`, which a saved model keeps for later files.
    options: dict[str, Any] | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: Any) -> list[Any]:
        rows = range(len(self))[index]
        if isinstance(rows, range):
            return Slice(Member(self[row], self, row) for row in rows)
        codes = self.codes[self.offsets[rows] : self.offsets[rows + 1]]
        return [None if code == MISSING else self.states[code] for code in codes.tolist()]

    def __iter__(self) -> Iterator[list[Any]]:
        return (self[row] for row in range(len(self)))

    def coded(self) -> list[Ints]:
        """Each sequence as places in `states`."""
        return [self.codes[start:end] for start, end in pairwise(self.offsets)]

    def counts(self) -> Counts:
        """Each sequence's transitions."""
        return count_events(self.codes, self.offsets, len(self.states))

    def event_counts(self) -> Ints:
        """Each sequence's number of events, less the missing ones."""
        gaps = np.searchsorted(np.flatnonzero(self.codes == MISSING), self.offsets)
        return np.diff(self.offsets - gaps)

    def subset(self, kept: np.ndarray) -> "Sequences":
        """The sequences where `kept` is true, over only the states that they visit."""
        if kept.all():
            return self
        lengths = np.diff(self.offsets)
        codes, states = in_sorted_order(self.codes[np.repeat(kept, lengths)], self.states)
        return replace(
            self,
            codes=codes,
            offsets=offsets_of(lengths[kept]),
            states=states,
            ids=[self.ids[row] for row in np.flatnonzero(kept)],
            weights=None if self.weights is None else self.weights[kept],
            covariates=None if self.covariates is None else self.covariates[kept],
        )


class Member(list[Any]):
    """A sequence of a slice. It knows where it came from, however the slice is then reordered."""

    def __init__(self, states: list[Any], origin: Sequences, row: int) -> None:
        super().__init__(states)
        self.id = origin.ids[row]
        self.weight = None if origin.weights is None else float(origin.weights[row])
        self.covariates, self.row = origin.covariates, row


class Slice(list[Any]):
    """An ordinary list, with the ids, weights and covariates of the sequences in it."""

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Slice(found) if isinstance(index, slice) else found

    @property
    def ids(self) -> list[Any]:
        return [row.id if isinstance(row, Member) else place for place, row in enumerate(self)]

    @property
    def weights(self) -> Floats | None:
        weights = [row.weight if isinstance(row, Member) else None for row in self]
        if all(weight is None for weight in weights):
            return None
        return np.array([1.0 if weight is None else weight for weight in weights])

    @property
    def covariates(self) -> pd.DataFrame | None:
        frames = [row.covariates if isinstance(row, Member) else None for row in self]
        if not frames or frames[0] is None or any(frame is not frames[0] for frame in frames):
            return None
        return frames[0].iloc[[row.row for row in self]]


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
