"""Turn sequences into steps, each a context and an outcome, and count them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chainmix.core.arrays import Ints
from chainmix.core.contexts import BEFORE_START, UNSEEN, Contexts, Dynamics
from chainmix.core.counts import MISSING, count_pairs
from chainmix.core.tally import Tally


@dataclass(frozen=True)
class Events:
    """Sequences end to end, as numbers. `actions[i]` was taken in the state `codes[i]`."""

    codes: Ints
    offsets: Ints
    actions: Ints | None = None

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def extents(self) -> tuple[Ints, Ints]:
        """Where each sequence's first event is, and the place after its last. Equal if none."""
        present = np.flatnonzero(self.codes != MISSING)
        bounds = np.searchsorted(present, self.offsets)
        filled = bounds[1:] > bounds[:-1]
        first, after = self.offsets[:-1].copy(), self.offsets[:-1].copy()
        first[filled] = present[bounds[:-1][filled]]
        after[filled] = present[bounds[1:][filled] - 1] + 1
        return first, after

    @property
    def lengths(self) -> Ints:
        """Up to the last event, with any gaps."""
        return self.extents[1] - self.offsets[:-1]

    @property
    def staying(self) -> float:
        """The share of steps that stay in their state."""
        is_step = (self.codes[:-1] != MISSING) & (self.codes[1:] != MISSING)
        is_step[self.offsets[(self.offsets > 0) & (self.offsets < len(self.codes))] - 1] = False
        return float(np.mean((np.diff(self.codes) == 0)[is_step])) if is_step.any() else 0.0

    def past(self, rows: Ints, at: Ints, memory: int) -> tuple[Ints, list[Ints], Ints]:
        """What `Dynamics.keys` wants to know of an event at each index `at` of those rows."""
        room = at - self.extents[0][rows]

        def back(values: Ints, steps: int, otherwise: int) -> Ints:
            if not len(values):
                return np.broadcast_to(otherwise, len(at))
            return np.where(room >= steps, values.take(at - steps, mode="clip"), otherwise)

        recent = [back(self.codes, steps, BEFORE_START) for steps in range(1, memory + 1)]
        action = back(self.codes[:0] if self.actions is None else self.actions, 1, MISSING)
        return at - self.offsets[rows], recent, action


@dataclass(frozen=True)
class Steps:
    """Each sequence's counts, and how many steps are not in them for touching an unseen state."""

    tally: Tally
    into_unseen: Ints
    out_of_unseen: Ints


def steps_of(events: Events, over: Contexts | Dynamics, finished: bool = True) -> Steps:
    """Count over a model's contexts, or over those that occur. Nothing is counted across a gap.

    A sequence that is not `finished` has no end yet.
    """
    dynamics = over if isinstance(over, Dynamics) else over.dynamics
    rows, keys, outcomes, after_unseen = _every_step(events, dynamics, finished)
    into = outcomes == UNSEEN
    out_of = after_unseen & (keys == MISSING) & ~into
    unseen = [np.bincount(rows[each], minlength=len(events)) for each in (into, out_of)]
    if not (counted := (keys != MISSING) & ~into).all():
        rows, keys, outcomes = rows[counted], keys[counted], outcomes[counted]
    contexts = Contexts.among(over, keys) if isinstance(over, Dynamics) else over
    shape = len(events), len(contexts), contexts.n_outcomes
    pairs = count_pairs(rows, contexts.find(keys), outcomes, shape)
    return Steps(Tally(*pairs, np.ones(shape[0]), np.ones(shape[0], int), contexts), *unseen)


def _every_step(
    events: Events, dynamics: Dynamics, finished: bool
) -> tuple[Ints, Ints, Ints, np.ndarray]:
    """Each step's sequence, context and outcome, and whether it follows an unseen state."""
    at = np.flatnonzero(events.codes != MISSING)
    rows = np.repeat(np.arange(len(events), dtype=np.int32), np.diff(events.offsets))[at]
    outcomes = events.codes[at]
    if dynamics.ends and finished:
        first, after = events.extents
        ended = np.flatnonzero(after > first)
        at, rows = np.append(at, after[ended]), np.append(rows, ended)
        outcomes = np.append(outcomes, np.full(len(ended), dynamics.n_states))
    place, recent, action = events.past(rows, at, dynamics.memory)
    return rows, dynamics.keys(place, recent, action), outcomes, recent[0] == UNSEEN
