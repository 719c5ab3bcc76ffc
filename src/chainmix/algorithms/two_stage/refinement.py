"""Stage II of the paper: hard EM on the transition counts (Algorithm 2)."""

import numpy as np

from chainmix.core.arrays import Floats, Ints, floored_log
from chainmix.core.counts import Counts


def cluster_kernels(
    counts: Counts, labels: Ints, K: int, smoothing: float, weights: Floats | None = None
) -> Floats:
    """(N(s,s') + λ) / (N(s) + λS) on the transitions that occur; uniform where N(s) = 0."""
    pooled = counts.by_cluster(labels, K, weights)
    departures = counts.by_source(pooled)
    row_smoothing = np.where(departures > 0, smoothing, 1.0)
    totals = departures + row_smoothing * counts.n_states
    return (pooled + row_smoothing[:, counts.source]) / totals[:, counts.source]


def refine(
    counts: Counts, labels: Ints, rounds: int, smoothing: float = 0.0, weights: Floats | None = None
) -> list[Ints]:
    """The labels after each round of moving every sequence to its most likely kernel."""
    K = int(labels.max()) + 1
    history: list[Ints] = []
    while len(history) < rounds:
        kernels = cluster_kernels(counts, labels, K, smoothing, weights)
        moved = np.argmax(counts.matrix @ floored_log(kernels).T, axis=1)
        settled = np.array_equal(moved, labels)
        history += [moved] * (rounds - len(history) if settled else 1)
        labels = moved
    return history
