"""Stage I of the paper: spectral clustering of the L-embedding (Algorithm 1)."""

import warnings

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from chainmix.arrays import Floats, Ints
from chainmix.counts import Counts

# Up to this size a dense Gram matrix is quicker than Lanczos iterations.
_DENSE_SIDE = 150
_DISTANCE_ROWS = 1024


def l_embedding(counts: Counts, count_last_state: bool = True) -> csr_array:
    """N(s, s') / sqrt(H N(s)) for each sequence (Definition 4.1)."""
    matrix, rows = counts.matrix, counts.entry_rows
    visits = counts.departures()
    if count_last_state:
        visits += counts.source.take(matrix.indices) == counts.last.take(rows)
    values = matrix.data / np.sqrt(counts.lengths.take(rows) * visits)
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def leading_components(W: csr_array, rank: int) -> Floats:
    """The first `rank` columns of UΣ, or all that there are. Their norms are Σ."""
    tall = W.shape[0] >= W.shape[1]
    narrow = W if tall else W.T
    side = narrow.shape[1]
    rank = min(rank, side)
    if W.nnz == 0:
        return np.zeros((W.shape[0], 1))
    if side <= max(_DENSE_SIDE, 3 * rank):
        if narrow.shape[0] * side <= 20 * W.nnz:
            dense = narrow.toarray()
            gram = dense.T @ dense
        else:
            gram = (narrow.T @ narrow).toarray()
        values, vectors = eigh(gram, driver="evd")
        values, vectors = values[-rank:], vectors[:, -rank:]
    else:
        transposed = narrow.T
        operator = LinearOperator((side, side), lambda v: transposed @ (narrow @ v), dtype=float)
        # The start vector only changes the rounding, so it need not follow the caller's seed.
        values, vectors = eigsh(operator, rank, tol=1e-6, rng=0)
    order = np.argsort(values)[::-1]
    if tall:
        return W @ vectors[:, order]
    return vectors[:, order] * np.sqrt(np.maximum(values[order], 0))


def weighted_components(W: csr_array, rank: int, weights: Floats) -> Floats:
    """As if each row were there `weights` times."""
    root = np.sqrt(weights)
    values = W.data * np.repeat(root, np.diff(W.indptr))
    return (
        leading_components(csr_array((values, W.indices, W.indptr), W.shape), rank) / root[:, None]
    )


def k_means(X: Floats, K: int, starts: int, seed: int, weights: Floats | None = None) -> Ints:
    with warnings.catch_warnings():
        # Fewer distinct points than clusters is a result, not a failure.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return KMeans(K, n_init=starts, random_state=seed).fit_predict(X, sample_weight=weights)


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
    rank = _DENSE_SIDE if min(W.shape) <= _DENSE_SIDE else 16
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
