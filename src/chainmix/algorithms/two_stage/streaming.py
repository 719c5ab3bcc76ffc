"""Stage I in less memory: on a sample of the sequences, or on a sketch of each one."""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from chainmix.algorithms.projection import k_means, leading_components
from chainmix.core.arrays import Ints, normalised, one_hot

_K_MEANS_RUNS = 10


def from_sample(W: csr_array, kept: Ints, K: int, seed: int) -> Ints:
    """Find the subspace and the centres on the `kept` rows; the others then stream past."""
    X = leading_components(W[kept], K)
    labels = k_means(X, K, _K_MEANS_RUNS, seed)
    centres = normalised(one_hot(labels, K)[np.unique(labels)]) @ X
    # X is UΣ, so V is WᵀX over the squared singular values.
    V = W[kept].T @ X / np.maximum(np.sum(X**2, axis=0), np.finfo(float).tiny)
    return cdist(W @ V, centres).argmin(axis=1)


def sketched(W: csr_array, width: int, rng: np.random.Generator) -> csr_array:
    """A count sketch: each column is added, with a random sign, to one of `width`.

    It is linear and keeps distances on average, and a row needs no other row.
    """
    n = W.shape[1]
    signs, columns = rng.choice([-1.0, 1.0], n), rng.integers(width, size=n)
    return W @ csr_array((signs, columns, np.arange(n + 1)), (n, width))
