"""Stage II of the paper: hard EM on the transition counts (Algorithm 2)."""

import numpy as np

from chainmix.data.arrays import Floats, Ints, floored_log
from chainmix.model.counts import Counts


def smoothed_rows(
    pooled: Floats, source: Ints, n_sources: int, S: int, smoothing: float
) -> tuple[Floats, Floats]:
    """(N(s,s') + λ) / (N(s) + λS) for each cluster, with uniform rows where N(s) = 0.

    Gives the probabilities of the transitions that occur, and by source that of any other.
    """
    departures = np.array([np.bincount(source, row, n_sources) for row in pooled], dtype=float)
    added = np.where(departures > 0, smoothing, 1.0)
    totals = departures + added * S
    return (pooled + added[:, source]) / totals[:, source], added / totals


def refine(
    counts: Counts, labels: Ints, rounds: int, smoothing: float = 0.0, weights: Floats | None = None
) -> list[Ints]:
    """The labels after each round of moving every sequence to its most likely kernel."""
    K, S = int(labels.max()) + 1, counts.n_states
    history: list[Ints] = []
    while len(history) < rounds:
        pooled = counts.by_cluster(labels, K, weights)
        kernels, _ = smoothed_rows(pooled, counts.source, counts.n_sources, S, smoothing)
        moved = np.argmax(counts.matrix @ floored_log(kernels).T, axis=1)
        settled = np.array_equal(moved, labels)
        history += [moved] * (rounds - len(history) if settled else 1)
        labels = moved
    return history
