"""A Gaussian process over sequences, which spreads labels and chooses the next ones to ask for.

Under its kernel, sequences that many clusterings keep together lie close. It regresses one-hot
labels less 1/K.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize_scalar
from scipy.sparse import csr_array
from scipy.special import log_softmax

from chainmix.data.arrays import UNKNOWN, Floats, Ints, hardened, one_hot, softmax
from chainmix.inference.mixture import starts
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Prior, after_sweeps
from chainmix.inference.projection import tfidf
from chainmix.model.transition_counts import TransitionCounts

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
NOISE = 0.1
_LOG_SHARPNESS = (0.0, 4.0)
# The whole kernel is needed, so it is of a sample with this many rows beside the known ones.
MOST_QUESTIONS = 2000
_MOST_KNOWN = 2000
# A row's weight falls by this many nats for each unit of margin between its two best groups.
_FALL_WITH_MARGIN = 3.0


@dataclass(frozen=True)
class Similarity:
    """The kernel is the inner product of these features. It is 1 between a row and itself."""

    dense: Floats
    words: csr_array

    def to(self, rows: Ints) -> Floats:
        """The kernel between every row and those: (all rows, those rows)."""
        of_words = (self.words @ self.words[rows].T).toarray()
        return self.dense @ self.dense[rows].T + _OF_WORDS * of_words


def fit_similarity(
    counts: TransitionCounts,
    likelihood: BackoffLikelihood,
    memberships: Floats,
    K: int,
    rng: np.random.Generator,
) -> Similarity:
    """`memberships` are those of a full fit, and K is the number of groups that are wanted."""
    vectors = starts.latent_vectors(counts, min(_VECTORS_A_CLUSTER * K, _MOST_VECTORS))
    finest = 3 * K if K >= _LARGE_K else max(_FINEST_TIMES_K * K, _FINEST_AT_LEAST)
    most = max(counts.n_rows // _LEAST_ROWS_A_CLUSTER, 2)
    sizes = np.minimum([*(times * K for times in _TIMES_K), finest], most)
    views = [_view(likelihood, vectors[:, : max(2 * K, M)], M, rng) for M in sizes.tolist()]
    parts = [_OF_VIEWS / len(views) * view for view in views] + [_OF_THE_FIT * memberships]
    return Similarity(np.sqrt(np.vstack(parts)).T, tfidf(counts))


def _view(
    likelihood: BackoffLikelihood, vectors: Floats, M: int, rng: np.random.Generator
) -> Floats:
    """Soft memberships in M clusters, from k-means and a few steps of EM."""
    weights = likelihood.counted.weights
    start = one_hot(starts.by_k_means(vectors, weights, M, rng, runs=1), M)[:, None]
    scores = after_sweeps(likelihood, Prior.free(M, weights), start, _EM_STEPS, None)[1][:, 0]
    next_best, best = np.sort(scores, axis=0)[-2:]
    temperature = max(_PART_OF_THE_GAP * np.median(best - next_best), _LEAST_TEMPERATURE)
    return softmax(scores.astype(float) / temperature)


def regress_labels(columns: Floats, rows: Ints, labels: Ints, K: int) -> tuple[Floats, Floats]:
    """Every row's score for each cluster; and each labelled row's, with its own label left out.

    `columns` is the kernel between all rows and the labelled `rows`. Clusters are the first axis.
    """
    targets, identity = one_hot(labels, K) - 1 / K, np.eye(len(rows))
    inverse = cho_solve(cho_factor(columns[rows] + NOISE * identity), identity)
    coefficients = targets @ inverse
    # This is the closed form of Rasmussen and Williams (2006), equation 5.12.
    return coefficients @ columns.T, targets - coefficients / inverse.diagonal()


def calibrate(scores: Floats, left_out: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """Both as probabilities, by the softmax whose sharpness best predicts the left-out labels."""
    K, n = left_out.shape
    # One imagined label at random keeps the sharpness finite when every label is predicted.
    targets = (n * one_hot(labels, K) + 1 / K) / (n + 1)
    # A cluster's only label cannot be predicted without itself, which says nothing of the rest.
    has_company = np.bincount(labels)[labels] > 1
    targets = targets * (has_company | ~has_company.any())

    def log_loss(log_sharpness: float) -> float:
        return -float(np.sum(targets * log_softmax(np.exp(log_sharpness) * left_out, axis=0)))

    sharpness = np.exp(minimize_scalar(log_loss, bounds=_LOG_SHARPNESS, method="bounded").x)
    return softmax(sharpness * scores), softmax(sharpness * left_out)


def most_informative(
    counts: TransitionCounts, memberships: Floats, known: Ints, n: int, rng: np.random.Generator
) -> Ints:
    """Up to n rows with no label, the most informative first. The known rows come first.

    Each is the one whose label would most cut the posterior variance, summed over the rows.
    """
    n_known = int(np.sum(known != UNKNOWN))
    kept = np.append(
        np.arange(n_known)[:_MOST_KNOWN], np.arange(n_known, counts.n_rows)[:MOST_QUESTIONS]
    )
    is_kept = np.isin(np.arange(counts.n_rows), kept)
    counts, memberships, known = counts.of_rows(is_kept), memberships[:, kept], known[kept]
    labelled = np.flatnonzero(known != UNKNOWN)
    n = min(n, counts.n_rows - len(labelled))
    if n == 0 or counts.n_rows == 1:
        return kept[known == UNKNOWN][:n]
    prior = Prior.free(len(memberships), counts.weights)
    likelihood = BackoffLikelihood.of(counts).tuned(hardened(memberships), prior)
    K = max(len(memberships), known.max() + 1, 2)
    covariance = fit_similarity(counts, likelihood, memberships, K, rng).to(
        np.arange(counts.n_rows)
    )
    ambiguity = np.ones(counts.n_rows)
    if len(labelled):
        scores, _ = regress_labels(covariance[:, labelled], labelled, known[labelled], K)
        next_best, best = np.sort(scores, axis=0)[-2:]
        ambiguity = np.exp(-_FALL_WITH_MARGIN * (best - next_best))
        noisy = covariance[np.ix_(labelled, labelled)] + NOISE * np.eye(len(labelled))
        covariance -= covariance[:, labelled] @ np.linalg.solve(noisy, covariance[labelled])
    is_open, chosen = known == UNKNOWN, []
    for _ in range(n):
        variances = covariance.diagonal() + NOISE
        cuts = (ambiguity * counts.weights) @ covariance**2 / variances * np.sqrt(ambiguity)
        chosen.append(row := int(np.where(is_open, cuts, -1).argmax()))
        is_open[row] = False
        covariance -= np.outer(covariance[row], covariance[row] / variances[row])
    return kept[chosen]
