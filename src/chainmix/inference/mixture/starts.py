"""Where the runs begin: clusterings that cost little, and labels after a split-and-merge move."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import eigsh
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import normalize

from chainmix.data.arrays import Floats, Ints, normalised
from chainmix.inference.projection import k_means, tfidf, weighted_components
from chainmix.model.transition_counts import TransitionCounts

_LEAST_RANK = 20
_NEIGHBOURS = 15
_K_MEANS_RUNS = 3


def latent_vectors(counts: TransitionCounts, rank: int) -> Floats:
    """Latent semantic analysis (LSA): the leading components of tf-idf of states and steps."""
    words = tfidf(counts, shared_only=True)
    return weighted_components(words, max(rank, _LEAST_RANK), counts.weights)


def for_the_search(
    counts: TransitionCounts, vectors: Floats, K: int, rng: np.random.Generator
) -> list[Ints]:
    """Five clusterings, beside the pilot's k-means on the first 2K vectors."""
    return [
        by_k_means(vectors[:, :K], counts.weights, K, rng),
        by_k_means(vectors[:, : 4 * K], counts.weights, K, rng),
        by_neighbours(vectors, counts.weights, K, rng),
        by_stage_one(counts, K, rng),
        by_rare_transitions(counts, K, rng),
    ]


def by_k_means(
    vectors: Floats, weights: Floats, K: int, rng: np.random.Generator, runs: int = _K_MEANS_RUNS
) -> Ints:
    """Cluster the vectors by their directions."""
    return _k_means(normalize(vectors), weights, K, rng, runs)


def by_neighbours(vectors: Floats, weights: Floats, K: int, rng: np.random.Generator) -> Ints:
    """Spectral clustering of the graph that links each row to its nearest."""
    if len(vectors) <= max(2 * _NEIGHBOURS, 2 * K):
        return by_k_means(vectors, weights, K, rng)
    links = csr_array(kneighbors_graph(normalize(vectors), _NEIGHBOURS))
    links = links + links.T
    scale = diags_array(1 / np.sqrt(links.sum(axis=1)))
    _, leading = eigsh(scale @ links @ scale, K, which="LA", tol=1e-3, rng=rng)
    return by_k_means(leading, weights, K, rng)


def by_stage_one(counts: TransitionCounts, K: int, rng: np.random.Generator) -> Ints:
    """The paper's Stage I, with the start as one more transition."""
    lengths = counts.lengths[counts.entry_rows]
    return _spectral(counts, counts.matrix.data / np.sqrt(lengths * counts.departures()), K, rng)


def by_rare_transitions(counts: TransitionCounts, K: int, rng: np.random.Generator) -> Ints:
    """Spectral clustering of the counts over the roots of their totals, in rows of length 1."""
    values = (
        counts.matrix.data / np.sqrt(counts.totals + counts.totals.mean())[counts.matrix.indices]
    )
    norms = np.sqrt(np.bincount(counts.entry_rows, values**2))
    return _spectral(counts, values / norms[counts.entry_rows], K, rng)


def split(
    labels: Ints, new: int, vectors: Floats | None, weights: Floats, rng: np.random.Generator
) -> Ints:
    """Give half of a cluster the label `new`: by 2-means, or with no vectors at random.

    The cluster is drawn with chances as the squares of the sizes.
    """
    sizes = np.bincount(labels, weights)
    chosen = rng.choice(len(sizes), p=normalised(sizes**2.0))
    members = np.flatnonzero((labels == chosen) & (weights > 0))
    if vectors is None:
        sides: Ints = rng.integers(2, size=len(members))
    else:
        sides = by_k_means(vectors[members], weights[members], 2, rng)
    labels = labels.copy()
    labels[members[sides == 1]] = new
    return labels


def dissolved(scores: Floats, weights: Floats, rng: np.random.Generator) -> tuple[Ints, int]:
    """Labels without one cluster, drawn for how little its members would miss it; and which."""
    K = len(scores)
    best, runner_up = order = np.argsort(-scores, axis=0)[:2]
    highest, next_highest = np.take_along_axis(scores, order, axis=0)
    missed = np.bincount(best, (highest - next_highest) * weights, K)
    freed = int(np.argmin(missed * np.sqrt(rng.standard_exponential(K))))
    return np.where(best == freed, runner_up, best), freed


def matched(memberships: Floats, reference: Floats, weights: Floats) -> Floats:
    """With the clusters renumbered so that they overlap most with those of the reference."""
    overlap = (reference * weights) @ memberships.T
    return memberships[linear_sum_assignment(overlap, maximize=True)[1]]


def _spectral(counts: TransitionCounts, values: Floats, K: int, rng: np.random.Generator) -> Ints:
    vectors = weighted_components(counts.with_values(values).matrix, K, counts.weights)
    return _k_means(vectors, counts.weights, K, rng, _K_MEANS_RUNS)


def _k_means(vectors: Floats, weights: Floats, K: int, rng: np.random.Generator, runs: int) -> Ints:
    seed = int(rng.integers(2**31))
    return k_means(vectors, min(K, len(vectors)), runs, seed, weights)
