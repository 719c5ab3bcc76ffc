"""The truncated SVD and the k-means that several methods share."""

import warnings

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from chainmix.core.arrays import Floats, Ints

# Up to this size a dense Gram matrix is quicker than Lanczos iterations.
DENSE_SIDE = 150


def leading_components(W: csr_array, rank: int) -> Floats:
    """The first `rank` columns of UΣ, or all that there are. Their norms are Σ."""
    tall = W.shape[0] >= W.shape[1]
    narrow = W if tall else W.T
    side = narrow.shape[1]
    rank = min(rank, side)
    if W.nnz == 0:
        return np.zeros((W.shape[0], 1))
    if side <= max(DENSE_SIDE, 3 * rank):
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


def k_means(X: Floats, K: int, n_init: int, seed: int, weights: Floats | None = None) -> Ints:
    with warnings.catch_warnings():
        # Fewer distinct points than clusters is a result, not a failure.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return KMeans(K, n_init=n_init, random_state=seed).fit_predict(X, sample_weight=weights)
