"""What groups are compared on, and the independent units behind them.

A measure's rate is its hits over its trials.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from chainmix.data.arrays import Floats, Ints, merging
from chainmix.data.sequences import Sequences
from chainmix.model.contexts import END, Dynamics
from chainmix.model.steps import count_steps

START = "(start)"


@dataclass(frozen=True)
class Measures:
    """Several measures may share their trials, as all the steps from one state do."""

    kind: str
    names: list[str]
    hits: csr_array  # (sequences, measures)
    trials: csr_array  # (sequences, kinds of trial)
    trial_of: Ints  # for each measure, its column of `trials`

    @classmethod
    def of_sequences(cls, kind: str, names: list[str], having: csr_array) -> "Measures":
        """The share of the sequences that have each of some things."""
        once_each = csr_array(np.ones((having.shape[0], 1)))
        return cls(kind, names, having, once_each, np.zeros(len(names), int))


def measure_states(sequences: Sequences, prefix: str) -> Measures:
    """The share of the sequences that visit each state of one channel."""
    names = [f"{prefix}{state}" for state in sequences.states]
    return Measures.of_sequences("state", names, sequences.visited())


def measure_steps(
    sequences: Sequences,
    within: Sequences,
    prefix: str,
    ends: bool,
    further: Sequence[int] | Ints = (),
) -> tuple[Measures, Ints]:
    """Each step's share of the steps from its state; and the steps, by `step_numbers`.

    `sequences` are one channel of those `within`. `further` are steps to be measured even if these
    sequences never take them.
    """
    dynamics = Dynamics(len(sequences.states), ends=ends)
    counts = count_steps(sequences, dynamics, within=within)
    taken = step_numbers(counts.source, counts.target, dynamics.n_states)
    steps = np.union1d(taken, np.array(further, int))
    source, target = np.divmod(steps, dynamics.n_states + 1)
    hits = counts.matrix @ merging(steps.searchsorted(taken), len(steps))
    sources: list[Any] = [*sequences.states, START]
    targets: list[Any] = [*sequences.states, END]
    names = [f"{prefix}{sources[a]} → {targets[b]}" for a, b in zip(source, target, strict=True)]
    return Measures("step", names, hits, hits @ merging(source, len(sources)), source), steps


def step_numbers(source: Ints, target: Ints, n_states: int) -> Ints:
    """The start, as a source, and the end, as a target, are both number `n_states`."""
    return source.astype(np.int64) * (n_states + 1) + target


def channel_prefixes(channel_names: Sequence[str]) -> list[str]:
    """What goes before each channel's states, so that they are told apart."""
    return [f"{name}: " * (len(channel_names) > 1) for name in channel_names]


@dataclass(frozen=True)
class Units:
    """A unit is all the sequences of one owner within one group."""

    summing: csr_array  # (units, sequences): a product with it adds up each unit's, by weight
    copies: Floats  # how many identical units each stands for
    groups: Ints
    n_groups: int

    @classmethod
    def of(
        cls, weights: Floats, owners: Ints, groups: Ints, n_groups: int, relative_weights: bool
    ) -> "Units":
        unit = pd.factorize(owners.astype(np.int64) * n_groups + groups)[0]
        examples = np.unique(unit, return_index=True)[1]
        are_copies = not relative_weights and not np.any(weights % 1)
        # Sessions of one id that differ in weight cannot be copies of that id.
        if are_copies and np.array_equal(weights, weights[examples][unit]):
            copies, weights = weights[examples], np.ones(len(weights))
        else:
            # A group's rates do not depend on the scale of its weights, so neither may its tests.
            means = np.bincount(groups, weights)[groups] / np.bincount(groups)[groups]
            copies, weights = np.ones(len(examples)), weights / means
        summing = csr_array(merging(unit, len(examples)).T.multiply(weights))
        return cls(summing, copies, groups[examples], n_groups)

    @property
    def sizes(self) -> Floats:
        """How many units each group has."""
        return np.bincount(self.groups, self.copies, self.n_groups).astype(float)
