"""Describe each cluster by what is both common among its members and rare elsewhere."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array, hstack

from chainmix.core.arrays import Floats, Ints, one_hot
from chainmix.core.sequences import Sequences
from chainmix.core.tally import tally_of

_MARKS_SHOWN, _HEADLINES = 6, 3
# The shares of a cluster's members that must have a mark, for it to be listed and to head the list.
_LISTED, _MOST = 0.1, 0.5
_LEAST_MEMBERS = 5
_LEAST_RATIO = 1.1
_EXAMPLES, _CANDIDATES = 4, 200
_RUNS_SHOWN = 24

Runs = list[tuple[Any, int]]


@dataclass(frozen=True)
class Mark:
    """A state, or a step of two. Each pair of figures is for this cluster and for the others."""

    states: tuple[Any, ...]
    members: tuple[float, float]  # the share of sequences that have it
    rate: tuple[
        float, float
    ]  # a state's share of the events, or a step's of its state's departures
    strength: float


@dataclass(frozen=True)
class Example:
    id: str
    runs: Runs
    events_not_shown: int


@dataclass(frozen=True)
class Profile:
    size: int
    share: float
    certainty: float
    median_length: float
    starts: list[tuple[Any, float]]
    states: list[Mark]
    steps: list[Mark]
    examples: list[Example]

    @property
    def headline(self) -> list[Mark]:
        """What most members have; failing that, the strongest of the rest."""
        marks = sorted(self.states + self.steps, key=lambda mark: -mark.strength)
        # Staying in a state says the same as the state.
        named = {mark.states * 2 for mark in self.states}
        marks = [mark for mark in marks if mark.states not in named]
        return ([mark for mark in marks if mark.members[0] >= _MOST] or marks)[:_HEADLINES]


class Profiler:
    """Everything here is observed among the members, and nothing is fitted."""

    def __init__(self, sequences: Sequences, labels: Ints, memberships: Floats) -> None:
        self._sequences, self._labels, self.counts = sequences, labels, sequences.counts()
        self._certainty, self._lengths = memberships.max(axis=1), sequences.event_counts()
        weights = np.ones(len(labels)) if sequences.weights is None else sequences.weights
        self.members = one_hot(labels, memberships.shape[1]) * weights
        self._steps = self.members @ self.counts.matrix
        self._leaving = self.counts.by_source(self._steps)
        self._visits = tally_of(self.counts).state_counts(self.counts.n_states)

    def transitions(self) -> pd.DataFrame:
        """Weighted counts among each cluster's members, and their share of their source's."""
        cluster, step = np.nonzero(self._steps)
        names = pd.Index(self._sequences.states, tupleize_cols=False)
        source, count = self.counts.source[step], self._steps[cluster, step]
        return pd.DataFrame(
            {
                "cluster": cluster,
                "from": names[source],
                "to": names[self.counts.target[step]],
                "count": count,
                "probability": count / self._leaving[cluster, source],
            }
        )

    def staying_share(self) -> float:
        stays = self._steps[:, self.counts.source == self.counts.target].sum()
        return float(stays / max(self._steps.sum(), 1e-300))

    def profiles(self) -> list[Profile]:
        visits = self.members @ self._visits
        ends = np.column_stack([self.counts.source, self.counts.target])
        states = self._marks(
            self._visits,
            np.arange(visits.shape[1])[:, None],
            visits,
            visits.sum(axis=1, keepdims=True),
        )
        steps = self._marks(
            self.counts.matrix, ends, self._steps, self._leaving[:, self.counts.source]
        )
        return [
            self._profile(cluster, *marks)
            for cluster, marks in enumerate(zip(states, steps, strict=True))
        ]

    def _profile(self, cluster: int, states: list[Mark], steps: list[Mark]) -> Profile:
        rows, names = np.flatnonzero(self._labels == cluster), self._sequences.states
        weights = self.members[cluster, rows]
        starts = np.bincount(self.counts.first[rows], weights) / max(weights.sum(), 1e-300)
        commonest = np.argsort(-starts, kind="stable")[:3]
        return Profile(
            size=len(rows),
            share=weights.sum() / self.members.sum(),
            certainty=float(self._certainty[rows].mean()) if len(rows) else 0.0,
            median_length=float(np.median(self._lengths[rows])) if len(rows) else 0.0,
            starts=[(names[state], starts[state]) for state in commonest if starts[state]],
            states=states,
            steps=steps,
            examples=self._examples(rows, weights) if len(rows) else [],
        )

    def _marks(
        self, matrix: csr_array, codes: Ints, amounts: Floats, out_of: Floats
    ) -> list[list[Mark]]:
        """By cluster. A mark is as strong as its part of the divergence, times its reach."""
        sizes = self.members.sum(axis=1, keepdims=True)
        present = (matrix > 0).astype(float)
        having, holders = self.members @ present, (self.members > 0) @ present
        # Each sequence counts alike, so a few long ones cannot speak for a cluster.
        frequencies = self.members @ _in_shares(matrix)
        found = []
        for cluster in range(len(sizes)):
            reach, rate, frequency = (
                _here_and_elsewhere(part, whole, cluster)
                for part, whole in ((having, sizes), (amounts, out_of), (frequencies, sizes))
            )
            strength = frequency[0]
            if len(sizes) > 1:
                ratio = (frequency[0] + 1e-4) / (frequency[1] + 1e-4)
                strength = (ratio > _LEAST_RATIO) * reach[0] * frequency[0] * np.log(ratio)
            least = min(_LEAST_MEMBERS, np.count_nonzero(self.members[cluster]) / 2)
            strength = strength * (reach[0] >= _LISTED) * (holders[cluster] >= least)
            found.append(
                [
                    Mark(
                        tuple(self._sequences.states[code] for code in codes[column]),
                        (reach[0][column], reach[1][column]),
                        (rate[0][column], rate[1][column]),
                        strength[column],
                    )
                    for column in np.argsort(-strength, kind="stable")[:_MARKS_SHOWN]
                    if strength[column] > 0
                ]
            )
        return found

    def _examples(self, rows: Ints, weights: Floats) -> list[Example]:
        """Medoids of ordinary length: nearest on average to the rest, in Hellinger distance."""
        roots = hstack(
            [_in_shares(self._visits[rows]), _in_shares(self.counts.matrix[rows])]
        ).sqrt()
        likeness = roots @ (weights @ roots) / max(weights.sum(), 1e-300) * (weights > 0)
        lengths = self._lengths[rows]
        low, high = np.quantile(lengths, [0.1, 0.9])
        order = np.lexsort((-likeness.round(9), (lengths < low) | (lengths > high)))
        examples: list[Example] = []
        for row in rows[order[:_CANDIDATES]]:
            runs = _without_missing_ends(
                [(state, len(list(run))) for state, run in groupby(self._sequences[row])]
            )
            if all(runs[:_RUNS_SHOWN] != example.runs for example in examples):
                hidden = sum(length for state, length in runs[_RUNS_SHOWN:] if state is not None)
                examples.append(Example(str(self._sequences.ids[row]), runs[:_RUNS_SHOWN], hidden))
            if len(examples) == _EXAMPLES:
                break
        return examples


def _in_shares(matrix: csr_array) -> csr_array:
    return diags_array(1 / np.maximum(matrix.sum(axis=1), 1)) @ matrix


def _here_and_elsewhere(part: Floats, whole: Floats, cluster: int) -> tuple[Floats, Floats]:
    rest = np.arange(len(part)) != cluster
    return (
        part[cluster] / np.maximum(whole[cluster], 1e-300),
        part[rest].sum(axis=0) / np.maximum(whole[rest].sum(axis=0), 1e-300),
    )


def _without_missing_ends(runs: Runs) -> Runs:
    start = 1 if runs[0][0] is None else 0
    return runs[start:-1] if runs[-1][0] is None else runs[start:]
