"""What a step's outcome may depend on. docs/counting.md explains it with examples.

A context is one whole number, its key, with a digit for each part. From the lowest they are the
last state, the action, earlier states, and the period. Dropping the highest digit gives the
shorter context that a rare one falls back on, down to a root: the last state, or the start.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from chainmix.data.arrays import BEFORE_START, MISSING, Ints
from chainmix.errors import InputError

MOST_ORDER, MOST_PERIODS, MOST_CONTEXTS = 3, 10_000, 1_000_000
# Above the root, digit 0 is a part that was dropped, and digit 1 one that is not known.
_FIRST_VALUE = 2
_FEWER = "Lower the order or the number of periods, or merge states"


class Outcome(Enum):
    """Outcomes that are no state. They are not text, so no state is mistaken for one."""

    END = "(end)"
    ANY_OTHER = "(any other)"

    def __repr__(self) -> str:
        return self.value

    __str__ = __repr__


END = Outcome.END
"""The outcome that ends a sequence, in a model that was fitted with `ends`.

Examples
--------
>>> from chainmix import END, MarkovMixture
>>> model = MarkovMixture(1, ends=True).fit([["home", "pay"]] * 20)
>>> model.predict_next([["home", "pay"]]).idxmax(axis=1).tolist() == [END]
True
"""


class Marginal(NamedTuple):
    """How a linked channel's own chain follows from its group's. See `model/channels.py`."""

    own_chain: int
    joint_chain: int
    states: Ints  # for each state of the joint chain, the channel's own; and MISSING for any other


@dataclass(frozen=True)
class Dynamics:
    """What the next state depends on: order, period and action. Outcome `n_states` is the end."""

    n_states: int
    order: int = 1
    periods: int = 1
    ends: bool = False
    n_actions: int = 0
    span: int = 1  # the steps of the longest training sequence, which the periods divide
    first_states: bool = True
    marginals: tuple[Marginal, ...] = field(default=(), compare=False)
    # A sequence ends once. These are the states of the chains in which its end is no evidence.
    endless_states: tuple[int, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if prod(self.radices) >= 2**63:
            raise InputError(
                f"there are too many possible contexts to number them. {_FEWER}", "too-large"
            )

    @property
    def n_outcomes(self) -> int:
        return self.n_states + self.ends

    @property
    def start(self) -> int:
        """The root of a first event. At order 0 there is only one other."""
        return self.n_states if self.order else 1

    @property
    def parts(self) -> dict[str, int]:
        """The parts above the root, lowest first, and how many values each has."""
        earlier = ["before", "two_before"][: max(self.order - 1, 0)]
        return {
            **({"action": self.n_actions} if self.n_actions else {}),
            **dict.fromkeys(earlier, self.n_states),
            **({"period": self.periods} if self.periods > 1 else {}),
        }

    @property
    def radices(self) -> list[int]:
        return [self.start + 1, *(_FIRST_VALUE + size for size in self.parts.values())]

    @property
    def memory(self) -> int:
        """How many of the last states `keys` wants."""
        return max(self.order, 1)

    @property
    def first_step(self) -> int:
        """The place of the first event that periods count. At order 0 it needs none before it."""
        return min(self.order, 1)

    def period_at(self, place: Ints) -> Ints:
        step = np.clip(place - self.first_step, 0, self.span - 1)
        return step.astype(np.int64) * self.periods // self.span

    def keys(self, place: Ints, recent: Sequence[Ints], action: Ints) -> Ints:
        """The context of the event at each place, or MISSING where its last state is not known.

        `recent` holds the last states, latest first, and `action` was taken in the latest.
        """
        is_first = recent[0] == BEFORE_START
        if self.order:
            root = np.where(is_first, self.start, recent[0])
        else:
            # A first event is like any other, unless it cannot be the end or is to be ignored.
            root = is_first * (self.ends or not self.first_states) * self.start
        values = dict(zip(("before", "two_before"), recent[1:], strict=False), action=action)
        if self.periods > 1:
            values["period"] = np.where(root == self.start, MISSING, self.period_at(place))
        return np.where(root < 0, MISSING, self.packed(root, values))

    def packed(self, root: Ints, values: dict[str, Ints]) -> Ints:
        keys = root.astype(np.int64)
        for part, unit in zip(self.parts, np.cumprod(self.radices), strict=False):
            keys += unit * (_FIRST_VALUE + np.maximum(values[part], MISSING))
        return keys

    def unpacked(self, keys: Ints) -> tuple[Ints, dict[str, Ints]]:
        """The root and the parts of whole contexts. A part that is not known is MISSING."""
        root, *digits = np.unravel_index(keys, self.radices, order="F")
        return root, {
            part: digit - _FIRST_VALUE for part, digit in zip(self.parts, digits, strict=True)
        }

    def translated(self, keys: Ints, other: "Dynamics", states: Ints, actions: Ints) -> Ints:
        """Whole contexts under another numbering, which is negative for a name that it lacks."""
        root, values = self.unpacked(keys)
        root = np.append(states, other.start)[root] if self.order else root
        for part in values.keys() - {"period"}:
            values[part] = np.append(actions if part == "action" else states, MISSING)[values[part]]
        return np.where(root < 0, MISSING, other.packed(root, values))

    def shortened(self, keys: Ints) -> Ints:
        """Without the highest part. A root stays as it is."""
        units = np.cumprod(self.radices)
        return keys % units[np.maximum(np.searchsorted(units, keys, "right") - 1, 0)]


@dataclass(frozen=True)
class Contexts:
    """The contexts that occur, and all that they fall back on, numbered by their sorted keys.

    Every root is among them, so a root's number is its key.
    """

    dynamics: Dynamics
    keys: Ints

    @classmethod
    def of_chain(cls, n_states: int) -> "Contexts":
        return cls(Dynamics(n_states), np.arange(n_states + 1))

    @classmethod
    def among(cls, dynamics: Dynamics, keys: Ints) -> "Contexts":
        levels: list[Ints] = [np.arange(dynamics.start + 1)]
        for _ in dynamics.parts:
            levels.append(keys := np.unique(keys))
            if len(keys) > MOST_CONTEXTS:
                raise InputError(
                    f"the data hold {len(keys):,} contexts, above the limit of "
                    f"{MOST_CONTEXTS:,}. {_FEWER}",
                    "too-large",
                )
            keys = dynamics.shortened(keys)
        return cls(dynamics, np.unique(np.concatenate(levels)))

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def n_outcomes(self) -> int:
        return self.dynamics.n_outcomes

    @property
    def depth(self) -> int:
        """How many times a whole context can be shortened."""
        return len(self.dynamics.parts)

    @cached_property
    def parent(self) -> Ints:
        """What each context falls back on, and MISSING for a root."""
        shorter = self.keys.searchsorted(self.dynamics.shortened(self.keys))
        return np.where(self.keys > self.dynamics.start, shorter, MISSING)

    @cached_property
    def is_start(self) -> np.ndarray:
        return self.keys % self.dynamics.radices[0] == self.dynamics.start

    @cached_property
    def is_whole(self) -> np.ndarray:
        """Whether it has every part, and so is not only there to be fallen back on."""
        return self.keys >= (prod(self.dynamics.radices[:-1]) if self.depth else 0)

    def is_evidence(self, source: Ints, target: Ints) -> np.ndarray:
        """Whether each step may tell the clusters apart. The others are only counted."""
        dynamics = self.dynamics
        roots = self.keys[source] % dynamics.radices[0]
        is_repeated_end = (target == dynamics.n_states) & np.isin(roots, dynamics.endless_states)
        return ~is_repeated_end & (dynamics.first_states | ~self.is_start[source])

    def find(self, keys: Ints) -> Ints:
        """The number of each context; or, if it never occurred, of the longest shorter one."""
        for _ in range(self.depth):
            known = self.keys.take(self.keys.searchsorted(keys), mode="clip") == keys
            if known.all():
                break
            keys = np.where(known, keys, self.dynamics.shortened(keys))
        return self.keys.searchsorted(keys) if self.depth else keys
