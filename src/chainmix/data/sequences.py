"""Sequences over named states, stored end to end as state numbers."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from chainmix.data.arrays import BEFORE_START, MISSING, UNSEEN, Floats, Ints
from chainmix.data.spelling import plain_value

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

    @property
    def is_a_log(self) -> bool:
        return self in (Layout.LOG, Layout.LOG_IN_FILE_ORDER, Layout.SESSIONS)


class Channel(NamedTuple):
    """One of the values that each event has, such as its activity or its team."""

    name: str
    codes: Ints
    states: list[Any]


class ChainState(NamedTuple):
    """A state of one of a model's chains, with a value for each channel that the chain follows."""

    chain: int
    values: tuple[Any, ...]


class TimeUnit(NamedTuple):
    """What the times are measured in. By default they are plain numbers, in a unit of their own."""

    in_seconds: bool = False
    # If they were written as numbers all the same, how many seconds 1 stood for; and whether those
    # were dates with their parts run together, as in 202403010857.
    tick: float | None = None
    run_together: bool = False


@dataclass(frozen=True)
class Timeline:
    """When the events happened, as far as the data say."""

    BY_ROW: ClassVar = ("begins", "durations")
    BY_EVENT: ClassVar = ("elapsed", "waves")

    step_names: list[str] | None = None  # what each place is called, if all sequences agree
    # The time since each event's sequence began. Times that are only an order give none.
    elapsed: Floats | None = None
    unit: TimeUnit = field(default_factory=TimeUnit)
    durations: Floats | None = None  # kept from before runs were collapsed
    # For spells, the period of each sequence's first event, and what to call any period.
    begins: Ints | None = None
    period_name: Callable[[int], str] = str
    # For a log with few different times, as a panel has: each event's, and how each is written.
    waves: Floats | None = None
    wave_names: dict[float, str] | None = None

    def of_rows(self, rows: np.ndarray) -> "Timeline":
        return _picked(self, self.BY_ROW, rows)

    def of_events(self, events: np.ndarray) -> "Timeline":
        return _picked(self, self.BY_EVENT, events)


@dataclass(frozen=True)
class Origin:
    """Where the sequences came from, and how they were read."""

    layout: Layout = Layout.LIST
    options: dict[str, Any] = field(default_factory=dict)  # the keywords of `read_sequences`
    id_columns: Sequence[str] = ()  # which come first in any `details`
    details: pd.DataFrame | None = None
    covariate_texts: pd.DataFrame | None = None  # as a file spells them
    all_ids: Sequence[Any] = ()  # for a slice, those of the whole that it was cut from
    first_rows: Ints | None = None  # in an event log, the row on which each id first appears
    # FASTA before its letters were made capitals, for a model that tells the cases apart.
    in_own_case: "Sequences | None" = None
    # By these a model knows data that it has counted: a digest of each file; and for each
    # sequence a row of hashes, its own first and then those of any that it could go on from.
    file_digests: dict[str, str] = field(default_factory=dict)
    keys: Ints | None = None

    def of_rows(self, kept: np.ndarray) -> "Origin":
        own = _picked(self, ["details", "covariate_texts", "first_rows", "keys"], kept)
        return replace(own, in_own_case=self.in_own_case and self.in_own_case.subset(kept))


def _picked(part: Any, names: Sequence[str], index: np.ndarray) -> Any:
    """With each of those fields, if it has a value, cut down to a mask or an index."""
    values = {name: getattr(part, name) for name in names}
    return replace(part, **{name: own[index] for name, own in values.items() if own is not None})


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

    Examples
    --------
    >>> import pandas as pd
    >>> from chainmix import read_sequences
    >>> log = pd.DataFrame({"user": [7, 7, 8, 8], "page": ["home", "cart", "home", "help"]})
    >>> visits = read_sequences(log, id="user", state="page")
    >>> visits[0], visits[1:].ids
    (['home', 'cart'], [8])
    """

    channels: tuple[Channel, ...]
    offsets: Ints
    ids: list[Any]
    weights: Floats | None = None
    covariates: pd.DataFrame | None = None
    actions: Ints | None = None  # beside `codes`, in `action_names`
    action_names: Sequence[Any] = ()
    timeline: Timeline = field(default_factory=Timeline)
    origin: Origin = field(default_factory=Origin)

    def __repr__(self) -> str:
        return f"<{len(self):,} sequences, from {self.layout}>"

    @classmethod
    def of_codes(cls, rows: Sequence[Ints] | Ints, actions: Ints | None = None) -> "Sequences":
        """From rows of state numbers, which are then the states' names. Ids are positions."""
        flat = np.concatenate([np.zeros(0, np.int32), *rows])
        codes, states = in_sorted_order(flat, list(range(flat.max(initial=0) + 1)))
        offsets = offsets_of([len(row) for row in rows])
        plain = cls((Channel("", codes, states),), offsets, list(range(len(rows))))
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
    def codes(self) -> Ints:
        """The first channel's events, end to end."""
        return self.channels[0].codes

    @property
    def states(self) -> list[Any]:
        return self.channels[0].states

    @property
    def layout(self) -> Layout:
        return self.origin.layout

    @property
    def details(self) -> pd.DataFrame | None:
        return self.origin.details

    @property
    def step_names(self) -> list[str] | None:
        return self.timeline.step_names

    @property
    def channel_names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def with_channels(self, channels: Sequence[Channel]) -> "Sequences":
        return replace(self, channels=tuple(channels))

    def with_origin(self, **changes: Any) -> "Sequences":
        return replace(self, origin=replace(self.origin, **changes))

    def with_timeline(self, **changes: Any) -> "Sequences":
        return replace(self, timeline=replace(self.timeline, **changes))

    def without_unseen(self) -> "Sequences":
        """With a gap in the place of each state that a model never saw."""
        return self.with_channels(
            [own._replace(codes=np.maximum(own.codes, MISSING)) for own in self.channels]
        )

    def by_channel(self) -> list["Sequences"]:
        """The same sequences once for each channel, with that channel alone."""
        if not self.channels[1:]:
            return [self]
        return [self.with_channels([channel]) for channel in self.channels]

    @property
    def is_event(self) -> np.ndarray:
        """Beside `codes`, whether any channel has a state there."""
        return np.any([channel.codes != MISSING for channel in self.channels], axis=0)

    @property
    def rows(self) -> Ints:
        """Beside `codes`, each event's sequence."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.offsets))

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
        is_step = self.is_step
        return float(np.mean((np.diff(self.codes) == 0)[is_step])) if is_step.any() else 0.0

    def step_counts(self) -> Ints:
        """How often each sequence has two states in a row, in the first channel."""
        return np.diff(np.searchsorted(np.flatnonzero(self.is_step), self.offsets))

    @property
    def has_common_clock(self) -> bool:
        """Whether a place is the same time in every sequence, as in a panel and not in visits."""
        if self.timeline.begins is not None:
            return True
        return bool(self.step_names) and bool(np.median(self.lengths) == self.lengths.max())

    @property
    def is_step(self) -> np.ndarray:
        """Beside all but the last of `codes`, whether a state there is followed by another."""
        is_step = (self.codes[:-1] != MISSING) & (self.codes[1:] != MISSING)
        is_step[self.offsets[(self.offsets > 0) & (self.offsets < len(self.codes))] - 1] = False
        return is_step

    def past(
        self, rows: Ints, at: Ints, first: Ints, memory: int, channel: int = 0
    ) -> tuple[Ints, list[Ints], Ints]:
        """What `Dynamics.keys` wants to know of an event at each index `at` of those rows.

        `first` has the index at which each sequence starts.
        """
        room = at - first[rows]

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

    def event_counts(self) -> Ints:
        """Each sequence's number of events, less the missing ones."""
        gaps = np.searchsorted(np.flatnonzero(~self.is_event), self.offsets)
        return np.diff(self.offsets - gaps)

    def subset(self, kept: np.ndarray) -> "Sequences":
        """The sequences where `kept` is true, over only the states that they visit."""
        if kept.all():
            return self
        lengths = np.diff(self.offsets)
        own = self.of_events(np.repeat(kept, lengths), offsets_of(lengths[kept]))
        return replace(
            _picked(own, ["weights", "covariates"], kept),
            ids=[self.ids[row] for row in np.flatnonzero(kept)],
            timeline=own.timeline.of_rows(kept),
            origin=self.origin.of_rows(kept),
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
            timeline=self.timeline.of_events(events),
        )

    def state_counts(self) -> csr_array:
        """How often each sequence has each state: (sequences, states)."""
        at = np.flatnonzero(self.codes >= 0)
        events = np.ones(len(at)), self.codes[at], np.searchsorted(at, self.offsets)
        counts = csr_array(events, (len(self), len(self.states)))
        counts.sum_duplicates()
        return counts

    def visited(self) -> csr_array:
        """1 where a sequence has a state: (sequences, states)."""
        return self.state_counts().sign()

    def durations(self) -> Floats | None:
        """The time from each sequence's first event to its last."""
        times, (first, after) = self.timeline.elapsed, self.extents
        if times is None or self.timeline.durations is not None:
            return self.timeline.durations
        return times.take(after - 1, mode="clip") - times.take(first, mode="clip")

    def _named(self, codes: Ints, names: Sequence[Any], row: int) -> list[Any]:
        own = codes[self.offsets[row] : self.offsets[row + 1]]
        return [None if code == MISSING else names[code] for code in own.tolist()]


class Member(list[Any]):
    """A sequence of a slice. It knows where it came from, however the slice is then reordered."""

    def __init__(self, states: list[Any], whole: Sequences, row: int) -> None:
        super().__init__(states)
        self.whole, self.row = whole, row


class Slice(list[Any]):
    """An ordinary list, with the ids, weights, covariates and actions of the sequences in it."""

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Slice(found) if isinstance(index, slice) else found

    @property
    def ids(self) -> list[Any]:
        found = self._of_members(lambda whole, row: whole.ids[row])
        return [place if name is None else name for place, name in enumerate(found)]

    @property
    def weights(self) -> Floats | None:
        found = self._of_members(lambda whole, row: _at(whole.weights, row))
        if all(weight is None for weight in found):
            return None
        return np.array([1.0 if weight is None else weight for weight in found])

    @property
    def actions(self) -> list[list[Any]] | None:
        found = self._of_members(Sequences.actions_of)
        return found if found and None not in found else None

    @property
    def covariates(self) -> pd.DataFrame | None:
        return self._rows_of(lambda whole: whole.covariates)

    @property
    def channel_names(self) -> list[str]:
        return self[0].whole.channel_names if self and isinstance(self[0], Member) else [""]

    @property
    def timeline(self) -> Timeline:
        """A sequence that has been changed since it was sliced has no times."""
        if not (self and isinstance(self[0], Member)):
            return Timeline()

        def by_row(name: str) -> np.ndarray | None:
            found = self._of_members(lambda whole, row: _at(getattr(whole.timeline, name), row))
            return None if None in found else np.array(found)

        def by_event(name: str) -> np.ndarray | None:
            found = self._of_members(
                lambda whole, row: _at(
                    getattr(whole.timeline, name), slice(*whole.offsets[row:][:2])
                )
            )
            pairs = zip(found, self, strict=True)
            fit = all(own is not None and len(own) == len(row) for own, row in pairs)
            return np.concatenate(found) if fit else None

        changes: dict[str, Any] = {name: by_row(name) for name in Timeline.BY_ROW}
        changes |= {name: by_event(name) for name in Timeline.BY_EVENT}
        return replace(self[0].whole.timeline, **changes)

    @property
    def origin(self) -> Origin:
        """Only what says whose each sequence is, since a list has no layout or files."""
        if not (self and all(isinstance(own, Member) for own in self)):
            return Origin()
        return Origin(
            id_columns=self[0].whole.origin.id_columns,
            details=self._rows_of(lambda whole: whole.details),
            covariate_texts=self._rows_of(lambda whole: whole.origin.covariate_texts),
            all_ids=self[0].whole.ids,
        )

    def _of_members(self, value: Callable[[Sequences, int], Any]) -> list[Any]:
        """None for any plain list that was put among them."""
        return [value(own.whole, own.row) if isinstance(own, Member) else None for own in self]

    def _rows_of(self, frame_of: Callable[[Sequences], pd.DataFrame | None]) -> pd.DataFrame | None:
        frames = self._of_members(lambda whole, _: frame_of(whole))
        if not frames or frames[0] is None or any(frame is not frames[0] for frame in frames):
            return None
        return frames[0].iloc[[own.row for own in self]]


def _at(values: np.ndarray | None, index: int | slice) -> Any:
    return None if values is None else values[index]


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


def numbers_of(names: Sequence[Any], known: Sequence[Any]) -> Ints:
    """Each name's place among the known ones, or UNSEEN.

    Files give text and arrays give numbers, so 1 stands for "1" or "1.0" where there is no 1.
    """
    place = {name: at for at, name in enumerate(known)}
    by_text = {_as_text(name): at for name, at in place.items()}
    found = [place.get(name, by_text.get(_as_text(name), UNSEEN)) for name in names]
    return np.array(found, dtype=np.int32)


def _as_text(name: Any) -> Any:
    return tuple(map(_as_text, name)) if isinstance(name, tuple) else plain_value(name)
