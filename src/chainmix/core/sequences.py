"""Sequences over named states, stored end to end as state numbers."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import MISSING, Counts, count_events
from chainmix.core.steps import Events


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
    details : DataFrame or None
        For sessions and for ids of several columns: each one's id columns, start and end.
    step_names : list or None
        The columns of a wide table.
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
    actions: Ints | None = field(default=None, repr=False)  # beside `codes`, in `action_names`
    action_names: Sequence[Any] = field(default=(), repr=False)
    step_names: list[str] | None = field(default=None, repr=False)
    details: pd.DataFrame | None = field(default=None, repr=False)
    # In an event log, the row on which each sequence's id first appears.
    first_rows: Ints | None = field(default=None, repr=False)
    # FASTA before its letters were made capitals, for a model that tells the cases apart.
    in_own_case: "Sequences | None" = field(default=None, repr=False)

    @property
    def shape(self) -> tuple[int]:
        """With this, scikit-learn takes its folds by an array of rows, and so gets slices."""
        return (len(self),)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: Any) -> list[Any]:
        if isinstance(index, Integral):
            return self._named(self.codes, self.states, range(len(self))[int(index)])
        return Slice(Member(self[row], self, row) for row in np.arange(len(self))[index].tolist())

    def __iter__(self) -> Iterator[list[Any]]:
        return (self[row] for row in range(len(self)))

    def actions_of(self, row: int) -> list[Any] | None:
        return None if self.actions is None else self._named(self.actions, self.action_names, row)

    def events(self) -> Events:
        return Events(self.codes, self.offsets, self.actions)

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
        events, actions, action_names = np.repeat(kept, lengths), None, self.action_names
        codes, states = in_sorted_order(self.codes[events], self.states)
        if self.actions is not None:
            actions, action_names = in_sorted_order(self.actions[events], list(action_names))
        return replace(
            self,
            actions=actions,
            action_names=action_names,
            details=None if self.details is None else self.details[kept],
            first_rows=None if self.first_rows is None else self.first_rows[kept],
            in_own_case=self.in_own_case and self.in_own_case.subset(kept),
            codes=codes,
            offsets=offsets_of(lengths[kept]),
            states=states,
            ids=[self.ids[row] for row in np.flatnonzero(kept)],
            weights=None if self.weights is None else self.weights[kept],
            covariates=None if self.covariates is None else self.covariates[kept],
        )

    def _named(self, codes: Ints, names: Sequence[Any], row: int) -> list[Any]:
        own = codes[self.offsets[row] : self.offsets[row + 1]]
        return [None if code == MISSING else names[code] for code in own.tolist()]


class Member(list[Any]):
    """A sequence of a slice. It knows where it came from, however the slice is then reordered."""

    def __init__(self, states: list[Any], origin: Sequences, row: int) -> None:
        super().__init__(states)
        self.id = origin.ids[row]
        self.weight = None if origin.weights is None else float(origin.weights[row])
        self.covariates, self.row = origin.covariates, row
        self.actions, self.step_names = origin.actions_of(row), origin.step_names


class Slice(list[Any]):
    """An ordinary list, with the ids, weights, covariates and actions of the sequences in it."""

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
    def actions(self) -> list[list[Any]] | None:
        actions: list[Any] = [getattr(row, "actions", None) for row in self]
        return actions if actions and None not in actions else None

    @property
    def step_names(self) -> list[str] | None:
        return getattr(self[0], "step_names", None) if self else None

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
