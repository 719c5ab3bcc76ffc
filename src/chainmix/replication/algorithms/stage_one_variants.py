"""Stage I on the appendix's other embeddings; and in less memory, on a sample or a sketch."""

from typing import Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from chainmix.data.arrays import Ints, normalised, one_hot
from chainmix.inference.projection import k_means, leading_components
from chainmix.model.counts import Counts
from chainmix.model.transition_counts import with_first_states

Embedding = Literal["L", "doublet", "symmetrised", "kernel"]

# Each is π(s)^a · P(s'|s) · π(s')^b, with these a and b. The symmetrised form is the appendix's.
_POWERS = {"L": (0.5, 0.0), "doublet": (1.0, 0.0), "symmetrised": (0.5, 0.5), "kernel": (0.0, 0.0)}
_K_MEANS_RUNS = 10


def embed(counts: Counts, embedding: Embedding) -> csr_array:
    """With π(s) = N(s)/H and P(s'|s) = N(s,s')/N(s), from each sequence's own counts."""
    matrix, rows = counts.matrix, counts.entry_rows
    if matrix.nnz == 0:
        return matrix
    visits = with_first_states(counts).outcome_counts()
    lengths = visits.sum(axis=1)[rows]
    source, target = (
        np.maximum(visits[rows, states[matrix.indices]], 1)
        for states in (counts.source, counts.target)
    )
    a, b = _POWERS[embedding]
    values = (source / lengths) ** a * matrix.data / source * (target / lengths) ** b
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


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
