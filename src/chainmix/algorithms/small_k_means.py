"""k-means with all its runs side by side, for a few hundred points.

There scikit-learn's spends most of its time setting up each run, which was nearly half the cost
of the baseline's cells. The steps are the same: greedy k-means++, then Lloyd's iterations.
"""

import numpy as np

from chainmix.core.arrays import Floats, Ints

_MOST_STEPS = 300


def small_k_means(X: Floats, K: int, runs: int, rng: np.random.Generator) -> Ints:
    """The labels of the run with the least sum of squared distances."""
    X = X - X.mean(axis=0)
    centres = _spread_out(X, K, runs, rng)
    labels = np.full((runs, len(X)), -1)
    for _ in range(_MOST_STEPS):
        distances = _squared_distances(centres, X)
        previous, labels = labels, distances.argmin(axis=1)
        if np.array_equal(labels, previous):
            break
        members = labels[:, None] == np.arange(K)[:, None]
        sizes = members.sum(axis=2, keepdims=True)
        centres = np.where(sizes > 0, members @ X / np.maximum(sizes, 1), centres)
    return labels[distances.min(axis=1).sum(axis=1).argmin()]


def _spread_out(X: Floats, K: int, runs: int, rng: np.random.Generator) -> Floats:
    """Each next centre is the best of a few points, drawn by their squared distance so far."""
    trials, each_run = 2 + int(np.log(K)), np.arange(runs)
    centres = [X[rng.integers(len(X), size=runs)]]
    nearest = _squared_distances(centres[0][:, None], X)
    for _ in range(K - 1):
        cumulative = nearest.cumsum(axis=2)
        drawn = np.sum(cumulative < rng.random((runs, trials, 1)) * cumulative[..., -1:], axis=2)
        with_each = np.minimum(nearest, _squared_distances(X[drawn], X))
        best = with_each.sum(axis=2).argmin(axis=1)
        centres.append(X[drawn[each_run, best]])
        nearest = with_each[each_run, best][:, None]
    return np.stack(centres, axis=1)


def _squared_distances(centres: Floats, X: Floats) -> Floats:
    """Runs by centres by points."""
    squares = np.sum(centres**2, axis=2, keepdims=True) + np.sum(X**2, axis=1)
    return np.maximum(squares - 2 * centres @ X.T, 0)
