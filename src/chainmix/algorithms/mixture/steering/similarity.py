"""A kernel between sequences, in which those that many clusterings keep together lie close."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from chainmix.algorithms.mixture import starts
from chainmix.algorithms.mixture.backed_off import BackedOff
from chainmix.algorithms.mixture.interfaces import Prior, after_sweeps
from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Floats, Ints, one_hot, softmax
from chainmix.core.tally import Tally

# The kernel's three parts: the quick fits, tf-idf, and the full fit.
_OF_VIEWS, _OF_WORDS, _OF_THE_FIT = 0.4, 0.4, 0.2
# A view is a quick fit with this many times K clusters. A last one is finer still.
_TIMES_K = (1, 1, 2, 2, 3, 4)
_FINEST_TIMES_K, _FINEST_AT_LEAST, _LARGE_K = 6, 20, 8
_LEAST_ROWS_A_CLUSTER = 4
_VECTORS_A_CLUSTER, _MOST_VECTORS = 8, 200
_EM_STEPS = 4
# A view's scores are divided by this part of the median gap between a row's two best, or by more.
_PART_OF_THE_GAP, _LEAST_TEMPERATURE = 1 / 3, 2.0


@dataclass(frozen=True)
class Similarity:
    """The kernel is the inner product of these features. It is 1 between a row and itself."""

    dense: Floats
    words: csr_array

    def to(self, rows: Ints) -> Floats:
        """The kernel between every row and those: (all rows, those rows)."""
        of_words = (self.words @ self.words[rows].T).toarray()
        return self.dense @ self.dense[rows].T + _OF_WORDS * of_words


def similarity_of(
    tally: Tally, likelihood: BackedOff, memberships: Floats, K: int, rng: np.random.Generator
) -> Similarity:
    """`memberships` are those of a full fit, and K is the number of groups that are wanted."""
    vectors = starts.latent_vectors(tally, min(_VECTORS_A_CLUSTER * K, _MOST_VECTORS))
    finest = 3 * K if K >= _LARGE_K else max(_FINEST_TIMES_K * K, _FINEST_AT_LEAST)
    most = max(tally.n_rows // _LEAST_ROWS_A_CLUSTER, 2)
    sizes = np.minimum([*(times * K for times in _TIMES_K), finest], most)
    views = [_view(likelihood, vectors[:, : max(2 * K, M)], M, rng) for M in sizes.tolist()]
    parts = [_OF_VIEWS / len(views) * view for view in views] + [_OF_THE_FIT * memberships]
    return Similarity(np.sqrt(np.vstack(parts)).T, tfidf(tally))


def _view(likelihood: BackedOff, vectors: Floats, M: int, rng: np.random.Generator) -> Floats:
    """Soft memberships in M clusters, from k-means and a few steps of EM."""
    weights = likelihood.counted.weights
    start = one_hot(starts.by_k_means(vectors, weights, M, rng, runs=1), M)[:, None]
    scores = after_sweeps(likelihood, Prior.free(M, weights), start, _EM_STEPS, None)[1][:, 0]
    next_best, best = np.sort(scores, axis=0)[-2:]
    temperature = max(_PART_OF_THE_GAP * np.median(best - next_best), _LEAST_TEMPERATURE)
    return softmax(scores.astype(float) / temperature)
