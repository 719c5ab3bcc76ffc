"""Describe clusters from their members' own counts."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from scipy.special import kl_div

from chainmix.core.arrays import Floats, Ints
from chainmix.core.sequences import Sequences

_MAPPED_STATES = 20
_TELLING_STEPS = 8
_EXAMPLES = 4
_RUNS_SHOWN = 24


@dataclass(frozen=True)
class Step:
    source: str
    target: str
    count: float
    here: float
    elsewhere: float | None  # None if no other cluster leaves the source


@dataclass(frozen=True)
class Example:
    id: str
    runs: list[tuple[str | None, int]]
    events_not_shown: int


@dataclass(frozen=True)
class Profile:
    size: int
    share: float
    certainty: float
    median_length: float
    starts: list[tuple[str, float]]
    telling: list[Step]
    examples: list[Example]
    mapped: list[str]
    heat: Floats  # among the mapped states; a row of NaN for one that the cluster never leaves
    coverage: float


class Profiler:
    def __init__(self, sequences: Sequences, labels: Ints, memberships: Floats) -> None:
        self._sequences, self._labels, self._counts = sequences, labels, sequences.counts()
        self._certainty, self._lengths = memberships.max(axis=1), sequences.event_counts()
        weights = np.ones(len(labels)) if sequences.weights is None else sequences.weights
        self._weights = weights * (labels >= 0)
        self._steps = self._counts.by_cluster(
            np.maximum(labels, 0), memberships.shape[1], self._weights
        )
        self._leaving = self._counts.by_source(self._steps)

    def transitions(self) -> pd.DataFrame:
        """Weighted counts among each cluster's members, and their share of their source's."""
        cluster, cell = np.nonzero(self._steps)
        names, source = np.array(self._sequences.states, dtype=object), self._counts.source[cell]
        count = self._steps[cluster, cell]
        return pd.DataFrame(
            {
                "cluster": cluster,
                "from": names[source],
                "to": names[self._counts.target[cell]],
                "count": count,
                "probability": count / self._leaving[cluster, source],
            }
        )

    def commonest_states(self, steps: Floats | None = None) -> Ints:
        steps = self._steps.sum(axis=0) if steps is None else steps
        counts, S = self._counts, self._counts.n_states
        visits = np.bincount(counts.source, steps, S) + np.bincount(counts.target, steps, S)
        order = np.argsort(-visits, kind="stable")[:_MAPPED_STATES]
        return order[visits[order] > 0]

    def profile(self, cluster: int) -> Profile:
        members, names = np.flatnonzero(self._labels == cluster), self._sequences.states
        weights = self._weights[members]
        starts = np.bincount(self._counts.first[members], weights) / max(weights.sum(), 1e-300)
        # With few states every map shows the same ones; with many, each shows its own commonest.
        own = self._steps[cluster] if len(names) > _MAPPED_STATES else None
        mapped = self.commonest_states(own)
        heat, coverage = self._heat(cluster, mapped)
        return Profile(
            size=len(members),
            share=weights.sum() / self._weights.sum(),
            certainty=float(self._certainty[members].mean()),
            median_length=float(np.median(self._lengths[members])),
            starts=[
                (names[s], starts[s]) for s in np.argsort(-starts, kind="stable")[:3] if starts[s]
            ],
            telling=self._telling(cluster),
            examples=self._examples(cluster, members),
            mapped=[names[state] for state in mapped],
            heat=heat,
            coverage=coverage,
        )

    def _heat(self, cluster: int, mapped: Ints) -> tuple[Floats, float]:
        place = np.full(self._counts.n_states, -1)
        place[mapped] = np.arange(len(mapped))
        row, column, steps = (
            place[self._counts.source],
            place[self._counts.target],
            self._steps[cluster],
        )
        shown = (row >= 0) & (column >= 0)
        table = np.zeros((len(mapped), len(mapped)))
        table[row[shown], column[shown]] = steps[shown]
        with np.errstate(invalid="ignore"):
            return table / self._leaving[cluster, mapped][:, None], table.sum() / steps.sum()

    def _telling(self, cluster: int) -> list[Step]:
        """The steps whose counts most exceed, in deviance, what the other clusters' predict."""
        source, target, names = self._counts.source, self._counts.target, self._sequences.states
        count, leaving = self._steps[cluster], self._leaving[cluster, source]
        others = np.delete(self._steps, cluster, axis=0).sum(axis=0)
        others_leaving = np.delete(self._leaving, cluster, axis=0).sum(axis=0)[source]
        here = count / np.maximum(leaving, 1e-300)
        evidence = count
        if len(self._steps) > 1:
            smoothed = (others + 1 / len(names)) / (others_leaving + 1)
            evidence = np.where(here > smoothed, kl_div(count, leaving * smoothed), 0)
        return [
            Step(
                names[source[cell]],
                names[target[cell]],
                count[cell],
                here[cell],
                others[cell] / others_leaving[cell] if others_leaving[cell] else None,
            )
            for cell in np.argsort(-evidence, kind="stable")[:_TELLING_STEPS]
            if evidence[cell] > 0
        ]

    def _examples(self, cluster: int, members: Ints) -> list[Example]:
        """Members of ordinary length whose mix of steps is most like the cluster's."""
        lengths, rows = self._lengths[members], self._counts.matrix[members]
        low, high = np.quantile(lengths, [0.1, 0.9])
        likeness = rows @ self._steps[cluster] / np.sqrt(np.maximum(rows.power(2).sum(axis=1), 1))
        likeness *= self._certainty[members] * (self._weights[members] > 0)
        order = np.lexsort((-likeness.round(9), (lengths < low) | (lengths > high)))
        examples: list[Example] = []
        for member in members[order[:200]]:
            runs = [(state, len(list(run))) for state, run in groupby(self._sequences[member])]
            runs = runs[runs[0][0] is None : len(runs) - (runs[-1][0] is None)]
            if all(runs[:_RUNS_SHOWN] != example.runs for example in examples):
                hidden = sum(length for state, length in runs[_RUNS_SHOWN:] if state is not None)
                examples.append(Example(self._sequences.ids[member], runs[:_RUNS_SHOWN], hidden))
            if len(examples) == _EXAMPLES:
                break
        return examples
