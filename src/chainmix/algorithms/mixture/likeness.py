"""Vectors in which like sequences lie close, and the first guesses that they give."""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack
from scipy.sparse.linalg import eigsh
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import normalize

from chainmix.algorithms.projection import k_means, weighted_components
from chainmix.core.arrays import Floats, Ints
from chainmix.core.tally import Tally

_LEAST_RANK = 20
_NEIGHBOURS = 15
_K_MEANS_RUNS = 3


def latent_vectors(tally: Tally, n_states: int, K: int) -> Floats:
    """Latent semantic analysis: the leading components of tf-idf of states and transitions."""
    steps = tally.matrix[:, tally.source < n_states]
    counts = hstack([tally.state_counts(n_states), steps], format="csr")
    users = tally.weights @ (counts > 0)
    # What one sequence alone uses cannot make it like another.
    shared = np.flatnonzero(users > 1) if (users > 1).any() else np.arange(len(users))
    counts, rarity = counts[:, shared], 1 + np.log((1 + tally.weights.sum()) / (1 + users[shared]))
    counts.data = (1 + np.log(counts.data)) * rarity[counts.indices]
    return weighted_components(normalize(counts), max(4 * K, _LEAST_RANK), tally.weights)


def by_k_means(vectors: Floats, weights: Floats, K: int, rng: np.random.Generator) -> Ints:
    seed = int(rng.integers(2**31))
    return k_means(normalize(vectors), min(K, len(vectors)), _K_MEANS_RUNS, seed, weights)


def by_neighbours(vectors: Floats, weights: Floats, K: int, rng: np.random.Generator) -> Ints:
    """Spectral clustering of the graph that links each row to its nearest."""
    if len(vectors) <= max(2 * _NEIGHBOURS, 2 * K):
        return by_k_means(vectors, weights, K, rng)
    links = kneighbors_graph(normalize(vectors), _NEIGHBOURS)
    links = csr_array(links + links.T)
    scale = diags_array(1 / np.sqrt(links.sum(axis=1)))
    _, leading = eigsh(scale @ links @ scale, K, which="LA", tol=1e-3, rng=rng)
    return by_k_means(leading, weights, K, rng)
