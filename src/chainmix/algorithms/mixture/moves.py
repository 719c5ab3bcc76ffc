"""Jump out of a local optimum: dissolve one cluster, and split another."""

import numpy as np

from chainmix.core.arrays import Floats, Ints, normalised


def dissolve_cluster(scores: Floats, weights: Floats, rng: np.random.Generator) -> tuple[Ints, int]:
    """Labels without one cluster, drawn for how little its members would miss it; and which."""
    K = len(scores)
    best, runner_up = order = np.argsort(-scores, axis=0)[:2]
    highest, next_highest = np.take_along_axis(scores, order, axis=0)
    missed = np.bincount(best, (highest - next_highest) * weights, K)
    freed = int(np.argmin(missed * np.sqrt(rng.standard_exponential(K))))
    return np.where(best == freed, runner_up, best), freed


def drawn_by_size(labels: Ints, weights: Floats, K: int, rng: np.random.Generator) -> int:
    """A cluster to split, with chances as the squares of the sizes."""
    return int(rng.choice(K, p=normalised(np.bincount(labels, weights, K) ** 2.0)))
