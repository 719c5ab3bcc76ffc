"""Vectors in which like sequences lie close, and the first guesses that they give."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import eigsh
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import normalize

from chainmix.algorithms.projection import k_means, weighted_components
from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Floats, Ints
from chainmix.core.tally import Tally

_LEAST_RANK = 20
_NEIGHBOURS, _NEAR_NEIGHBOURS = 15, 5
_K_MEANS_RUNS = 3


def latent_vectors(tally: Tally, K: int) -> Floats:
    """Latent semantic analysis: the leading components of tf-idf of states and steps."""
    return weighted_components(
        tfidf(tally, shared_only=True), max(4 * K, _LEAST_RANK), tally.weights
    )


def by_k_means(vectors: Floats, weights: Floats, K: int, rng: np.random.Generator) -> Ints:
    seed = int(rng.integers(2**31))
    return k_means(normalize(vectors), min(K, len(vectors)), _K_MEANS_RUNS, seed, weights)


def nearest_links(vectors: Floats, neighbours: int) -> csr_array:
    links = kneighbors_graph(normalize(vectors), min(neighbours, len(vectors) - 1))
    return csr_array(links + links.T)


def by_neighbours(vectors: Floats, weights: Floats, K: int, rng: np.random.Generator) -> Ints:
    """Spectral clustering of the graph that links each row to its nearest."""
    if len(vectors) <= max(2 * _NEIGHBOURS, 2 * K):
        return by_k_means(vectors, weights, K, rng)
    links = nearest_links(vectors, _NEIGHBOURS)
    scale = diags_array(1 / np.sqrt(links.sum(axis=1)))
    _, leading = eigsh(scale @ links @ scale, K, which="LA", tol=1e-3, rng=rng)
    return by_k_means(leading, weights, K, rng)


def by_merging(pieces: Ints, vectors: Floats, K: int) -> Ints:
    """Join the two pieces with most links for their sizes, until K are left."""
    links = nearest_links(vectors, _NEAR_NEIGHBOURS)
    while len(names := np.unique(pieces)) > K:
        members = (pieces == names[:, None]).astype(float)
        between = members @ links @ members.T
        closeness = np.triu(between / np.outer(between.sum(axis=1), between.sum(axis=1)) + 1, 1)
        kept, joined = names[list(np.unravel_index(closeness.argmax(), closeness.shape))]
        pieces = np.where(pieces == joined, kept, pieces)
    return np.unique(pieces, return_inverse=True)[1]
