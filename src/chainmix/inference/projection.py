"""Sequences as vectors: tf-idf, the truncated SVD and k-means, which several methods share."""

import warnings

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array, hstack
from scipy.sparse.linalg import LinearOperator, eigsh
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import normalize

from chainmix.data.arrays import Floats, Ints
from chainmix.model.transition_counts import TransitionCounts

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


def tfidf(counts: TransitionCounts, shared_only: bool = False) -> csr_array:
    """1 + log count, times smoothed inverse document frequency, in rows of length 1.

    `shared_only` leaves out words that one sequence alone uses, which cannot make it like another.
    """
    words = hstack([counts.outcome_counts(), counts.matrix[:, ~counts.is_start]], format="csr")
    users = counts.weights @ (words > 0)
    if shared_only and (users > 1).any():
        words, users = words[:, np.flatnonzero(users > 1)], users[users > 1]
    rarity = 1 + np.log((1 + counts.weights.sum()) / (1 + users))
    words.data = (1 + np.log(words.data)) * rarity[words.indices]
    # Some of scikit-learn's solvers take only 32-bit indices.
    words.indices, words.indptr = words.indices.astype(np.int32), words.indptr.astype(np.int32)
    return normalize(words)
