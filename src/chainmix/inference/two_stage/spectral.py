"""Stage I of the paper: spectral clustering of the L-embedding, with K or without it."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.inference.projection import (
    DENSE_SIDE,
    k_means,
    leading_components,
    weighted_components,
)
from chainmix.model.counts import Counts

_DISTANCE_ROWS = 1024
# The pair with the least mean error in the authors' Ablation 3.
C1, C2 = 1e-3, 5e-2

_LONGEST_LAG = 10


def l_embedding(counts: Counts, count_last_state: bool = True) -> csr_array:
    """N(s, s') / sqrt(H N(s)) for each sequence (Definition 4.1)."""
    matrix, rows = counts.matrix, counts.entry_rows
    visits = counts.departures()
    if count_last_state:
        visits += counts.source.take(matrix.indices) == counts.last.take(rows)
    values = matrix.data / np.sqrt(counts.lengths.take(rows) * visits)
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def stage_one(
    counts: Counts,
    K: int,
    n_init: int,
    seed: int,
    *,
    count_last_state: bool = True,
    weights: Floats | None = None,
    lap: Callable[[], object] = lambda: None,
) -> Ints:
    """With K known: embed, project on K singular vectors, and run k-means.

    `lap` is called after each of the first two parts, for timing.
    """
    W = l_embedding(counts, count_last_state)
    lap()
    X = leading_components(W, K) if weights is None else weighted_components(W, K, weights)
    lap()
    return k_means(X, min(K, len(X)), n_init, seed, weights)


def cluster_unknown_k(
    W: csr_array, S: int, H: float, gamma_ps: float, c1: float, c2: float, delta: float = 0.05
) -> Ints:
    """Algorithm 1: threshold the singular values, then cover the rows with balls."""
    T = W.shape[0]
    log_term = np.log(T * H / delta)
    sigma = np.sqrt(c1 * T * S * log_term / (H * gamma_ps))
    X = _components_above(W, sigma)
    smallest_size = c2 * X.shape[1] * T / log_term
    if X.shape[1] == 0 or smallest_size >= T:
        return np.zeros(T, dtype=int)
    return _cover_with_balls(X, sigma, smallest_size)


def _components_above(W: csr_array, sigma: float) -> Floats:
    rank = DENSE_SIDE if min(W.shape) <= DENSE_SIDE else 16
    while True:
        X = leading_components(W, rank)
        above = np.linalg.norm(X, axis=0) >= sigma
        if not above.all() or rank >= min(W.shape):
            return X[:, above]
        rank *= 4


def _cover_with_balls(X: Floats, radius: float, smallest_size: float) -> Ints:
    blocks = range(0, len(X), _DISTANCE_ROWS)
    near = np.vstack([cdist(X[row : row + _DISTANCE_ROWS], X) <= radius for row in blocks])
    uncovered_nearby = near.sum(axis=1)
    labels = np.full(len(X), -1)
    centres: list[int] = []
    while uncovered_nearby.any():
        centre = int(uncovered_nearby.argmax())
        members = near[centre] & (labels < 0)
        labels[members] = len(centres)
        centres.append(centre)
        uncovered_nearby -= near[members].sum(axis=0)
        if members.sum() <= smallest_size:
            break
    rest = labels < 0
    labels[rest] = cdist(X[rest], X[centres]).argmin(axis=1)
    return labels


def estimate_gap(
    trajectories: Sequence[Ints] | Ints, rng: np.random.Generator, subsample: int = 50
) -> float:
    """Two thirds of the least plug-in estimate of γ_ps over a subsample of trajectories."""
    chosen = rng.permutation(len(trajectories))[:subsample]
    return 2 / 3 * min(plug_in_gap(trajectories[index]) for index in chosen)


def plug_in_gap(trajectory: Ints) -> float:
    """γ_ps with the trajectory's own m-step counts in place of P^m.

    This is a plug-in estimate, without the guarantee of the estimator that the paper cites.
    It is never below 1/H, the slowest mixing that H states can show.
    """
    best = 1 / max(len(trajectory), 1)
    for lag in range(1, min(_LONGEST_LAG + 1, len(trajectory))):
        if best >= 1 / lag:
            break
        before, after = trajectory[:-lag], trajectory[lag:]
        present = (before != MISSING) & (after != MISSING)
        if present.any():
            correlation = _second_singular_value(before[present], after[present])
            best = max(best, (1 - correlation**2) / lag)
    return best


def _second_singular_value(before: Ints, after: Ints) -> float:
    """Of N(s,s') / sqrt(N(s,·) N(·,s')), whose first is 1."""
    _, rows, row_totals = np.unique(before, return_inverse=True, return_counts=True)
    _, columns, column_totals = np.unique(after, return_inverse=True, return_counts=True)
    scaled = csr_array((1 / np.sqrt(row_totals[rows] * column_totals[columns]), (rows, columns)))
    values = np.linalg.norm(leading_components(scaled, 2), axis=0)
    return float(values[1]) if len(values) > 1 else 0.0
