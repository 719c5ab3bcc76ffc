"""Sequences over named states, stored end to end as state numbers."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from chainmix.data.arrays import BEFORE_START, MISSING, Floats, Ints
from chainmix.model.counts import Counts, count_events

# Above this share of steps that stay put, sequences are about time spent and not about moves.
STICKY = 0.7


class Layout(StrEnum):
    """How the data were laid out."""

    LIST = "a list of sequences"
    LINES = "one sequence a line"
    LINES_AFTER_IDS = "one sequence a line, after its id"
    FASTA = "FASTA"
    WIDE = "a wide table"
    COLUMN = "a column of sequences"
    LOG = "an event log"
    LOG_IN_FILE_ORDER = "an event log, in file order"
    SESSIONS = "an event log, cut into sessions"
    SPELLS = "spells"


class Channel(NamedTuple):
    """One of the values that each event has, such as its activity or its team."""

    name: str
    codes: Ints
    states: list[Any]


class ChainState(NamedTuple):
    """A state of one of a model's chains, with a value for each channel that the chain follows."""

    chain: int
    values: tuple[Any, ...]


@dataclass(frozen=True)
class Sequences:
    """Behaves as a list of lists of states, with None for a missing event.

    With several channels, an event is a tuple of their states.

    Attributes
    ----------
    states : list
        The names of the states, sorted. With several channels, those of the first.
    channel_names : list
        The name of each channel.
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
    layout: Layout = Layout.LIST
    covariates: pd.DataFrame | None = field(default=None, repr=False)
    # Those of `read_sequences`, which a saved model keeps for later files.
    options: dict[str, Any] | None = field(default=None, repr=False)
    actions: Ints | None = field(default=None, repr=False)  # beside `codes`, in `action_names`
    action_names: Sequence[Any] = field(default=(), repr=False)
    step_names: list[str] | None = field(default=None, repr=False)
    channel_name: str = field(default="", repr=False)  # of `codes` and `states`
    further_channels: tuple[Channel, ...] = field(default=(), repr=False)
    # Beside `codes`, the time since the sequence began: in seconds, or in the unit of the data.
    times: Floats | None = field(default=None, repr=False)
    times_in_seconds: bool = field(default=False, repr=False)
    details: pd.DataFrame | None = field(default=None, repr=False)
    # In an event log, the row on which each sequence's id first appears.
    first_rows: Ints | None = field(default=None, repr=False)
    # FASTA before its letters were made capitals, for a model that tells the cases apart.
    in_own_case: "Sequences | None" = field(default=None, repr=False)
    # For spells, the period of each sequence's first event, and what to call any period.
    begins: Ints | None = field(default=None, repr=False)
    period_name: Callable[[int], str] = field(default=str, repr=False)
    # By these a model knows data that it has counted: a digest of each file; and for each
    # sequence a row of hashes, its own first and then those of any that it could go on from.
    file_digests: dict[str, str] = field(default_factory=dict, repr=False)
    keys: Ints | None = field(default=None, repr=False)
    known: list[Any] | None = field(default=None, repr=False)  # a cluster's name, or None, for each
    # For a sample: the longest sequence of all the data, and their mean weight if it is relative.
    longest: int = field(default=0, repr=False)
    weight_unit: float | None = field(default=None, repr=False)

    @classmethod
    def of_codes(cls, rows: Sequence[Ints] | Ints, actions: Ints | None = None) -> "Sequences":
        """From rows of state numbers, which are then the states' names. Ids are positions."""
        flat = np.concatenate([np.zeros(0, np.int32), *rows])
        codes, states = in_sorted_order(flat, list(range(flat.max(initial=0) + 1)))
        plain = cls(codes, offsets_of([len(row) for row in rows]), states, list(range(len(rows))))
        if actions is None:
            return plain
        taken, names = in_sorted_order(np.ravel(actions), list(range(actions.max() + 1)))
        return replace(plain, actions=taken, action_names=names)

    @classmethod
    def not_started(cls, count: int) -> "Sequences":
        return cls.of_codes(np.zeros((count, 0), np.int32))

    @property
    def shape(self) -> tuple[int]:
        """With this, scikit-learn takes its folds by an array of rows, and so gets slices."""
        return (len(self),)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: Any) -> list[Any]:
        if isinstance(index, Integral):
            row = range(len(self))[int(index)]
            first, *more = (self._named(each.codes, each.states, row) for each in self.channels)
            if not more:
                return first
            absent = (None,) * len(self.channels)
            return [None if event == absent else event for event in zip(first, *more, strict=True)]
        return Slice(Member(self[row], self, row) for row in np.arange(len(self))[index].tolist())

    def __iter__(self) -> Iterator[list[Any]]:
        return (self[row] for row in range(len(self)))

    def actions_of(self, row: int) -> list[Any] | None:
        return None if self.actions is None else self._named(self.actions, self.action_names, row)

    @property
    def channels(self) -> list[Channel]:
        return [Channel(self.channel_name, self.codes, self.states), *self.further_channels]

    @property
    def channel_names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def with_channels(self, channels: Sequence[Channel]) -> "Sequences":
        (name, codes, states), further = channels[0], tuple(channels[1:])
        return replace(
            self, channel_name=name, codes=codes, states=states, further_channels=further
        )

    def by_channel(self) -> list["Sequences"]:
        """The same sequences once for each channel, with that channel alone."""
        if not self.further_channels:
            return [self]
        return [self.with_channels([channel]) for channel in self.channels]

    @property
    def is_event(self) -> np.ndarray:
        """Beside `codes`, whether any channel has a state there."""
        return np.any([channel.codes != MISSING for channel in self.channels], axis=0)

    @property
    def places(self) -> Ints:
        """Beside `codes`, each event's place in its sequence, from 0."""
        return np.arange(len(self.codes)) - np.repeat(self.offsets[:-1], np.diff(self.offsets))

    @cached_property
    def extents(self) -> tuple[Ints, Ints]:
        """Where each sequence's first event is, and the place after its last. Equal if none."""
        present = np.flatnonzero(self.is_event)
        bounds = np.searchsorted(present, self.offsets)
        filled = bounds[1:] > bounds[:-1]
        first, after = self.offsets[:-1].copy(), self.offsets[:-1].copy()
        first[filled] = present[bounds[:-1][filled]]
        after[filled] = present[bounds[1:][filled] - 1] + 1
        return first, after

    @property
    def lengths(self) -> Ints:
        """Each sequence's length up to its last event, with any gaps."""
        return self.extents[1] - self.offsets[:-1]

    @property
    def staying(self) -> float:
        """The share of steps that stay in their state."""
        is_step = (self.codes[:-1] != MISSING) & (self.codes[1:] != MISSING)
        is_step[self.offsets[(self.offsets > 0) & (self.offsets < len(self.codes))] - 1] = False
        return float(np.mean((np.diff(self.codes) == 0)[is_step])) if is_step.any() else 0.0

    def past(
        self, rows: Ints, at: Ints, memory: int, channel: int = 0
    ) -> tuple[Ints, list[Ints], Ints]:
        """What `Dynamics.keys` wants to know of an event at each index `at` of those rows."""
        room = at - self.extents[0][rows]

        def back(values: Ints, steps: int, otherwise: int) -> Ints:
            if not len(values):
                return np.broadcast_to(otherwise, len(at))
            return np.where(room >= steps, values.take(at - steps, mode="clip"), otherwise)

        codes = self.channels[channel].codes
        recent = [back(codes, steps, BEFORE_START) for steps in range(1, memory + 1)]
        action = back(self.codes[:0] if self.actions is None else self.actions, 1, MISSING)
        return at - self.offsets[rows], recent, action

    def hashes(self) -> np.ndarray:
        """A number for each sequence, which equal ones share."""
        # A fixed hash, not a random choice.
        salts = np.random.default_rng(0).integers(2**64, size=len(self.channels) + 1, dtype="u8")
        terms = (self.places + 1).astype("u8") * salts[-1]
        for salt, channel in zip(salts, self.channels, strict=False):
            terms += channel.codes.astype("u8") * salt
        running = np.cumsum(terms * (terms >> 29) * self.is_event)
        return np.diff(np.append(np.uint64(0), running)[self.offsets])

    def case_weights(self) -> Floats:
        """`weights`, or 1 for each sequence."""
        return np.ones(len(self)) if self.weights is None else self.weights

    def coded(self) -> list[Ints]:
        """Each sequence as places in `states`."""
        return [self.codes[start:end] for start, end in pairwise(self.offsets)]

    def counts(self) -> Counts:
        """Each sequence's transitions."""
        return count_events(self.codes, self.offsets, len(self.states))

    def event_counts(self) -> Ints:
        """Each sequence's number of events, less the missing ones."""
        gaps = np.searchsorted(np.flatnonzero(~self.is_event), self.offsets)
        return np.diff(self.offsets - gaps)

    def subset(self, kept: np.ndarray) -> "Sequences":
        """The sequences where `kept` is true, over only the states that they visit."""
        if kept.all():
            return self
        lengths = np.diff(self.offsets)
        return replace(
            self.of_events(np.repeat(kept, lengths), offsets_of(lengths[kept])),
            details=None if self.details is None else self.details[kept],
            first_rows=None if self.first_rows is None else self.first_rows[kept],
            begins=None if self.begins is None else self.begins[kept],
            known=self.known and [self.known[row] for row in np.flatnonzero(kept)],
            keys=None if self.keys is None else self.keys[kept],
            in_own_case=self.in_own_case and self.in_own_case.subset(kept),
            ids=[self.ids[row] for row in np.flatnonzero(kept)],
            weights=None if self.weights is None else self.weights[kept],
            covariates=None if self.covariates is None else self.covariates[kept],
        )

    def of_events(self, events: np.ndarray, offsets: Ints) -> "Sequences":
        """With the events that a mask or an index picks, over only the states that those have."""
        channels = [
            Channel(name, *in_sorted_order(codes[events], states))
            for name, codes, states in self.channels
        ]
        actions, action_names = None, self.action_names
        if self.actions is not None:
            actions, action_names = in_sorted_order(self.actions[events], list(action_names))
        return replace(
            self.with_channels(channels),
            offsets=offsets,
            actions=actions,
            action_names=action_names,
            times=None if self.times is None else self.times[events],
        )

    def visited(self) -> csr_array:
        """1 where a sequence has a state: (sequences, states)."""
        at = np.flatnonzero(self.codes >= 0)
        rows = np.searchsorted(self.offsets, at, "right") - 1
        visits = csr_array(
            (np.ones(len(at)), (rows, self.codes[at])), (len(self), len(self.states))
        )
        return visits.sign()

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
        self.channel_names, self.times_in_seconds = origin.channel_names, origin.times_in_seconds
        events = slice(origin.offsets[row], origin.offsets[row + 1])
        self.times = None if origin.times is None else origin.times[events]
        self.begin = None if origin.begins is None else int(origin.begins[row])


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
    def begins(self) -> Ints | None:
        begins = [getattr(row, "begin", None) for row in self]
        return np.array(begins) if begins and None not in begins else None

    @property
    def times(self) -> Floats | None:
        """End to end. A sequence that has been changed since it was sliced has none."""
        times: list[Any] = [getattr(row, "times", None) for row in self]
        fit = (
            own is not None and len(own) == len(row) for own, row in zip(times, self, strict=True)
        )
        return np.concatenate(times) if times and all(fit) else None

    def of_origin(self, name: str, default: Any) -> Any:
        """What all sequences of one origin share, such as their `step_names`."""
        return getattr(self[0], name, default) if self else default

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
    if isinstance(state, ChainState):
        return state.chain, list(map(_sort_key, state.values))
    if isinstance(state, Real):
        return 0, state
    return (1, state) if isinstance(state, str) else (2, repr(state))
