"""Plain soft EM from random starts: the usual way to fit a mixture of chains, as a baseline."""

import numpy as np
from scipy.special import logsumexp

from chainmix.data.arrays import Floats, normalised
from chainmix.model.counts import Counts

_SMOOTHING = 0.1
_MOST_STEPS = 200
_LEAST_GAIN = 1e-4  # for each sequence


def soft_em(counts: Counts, K: int, rng: np.random.Generator, starts: int = 10) -> Floats:
    """The memberships, T by K, of the start that ends with the highest likelihood."""
    T, S = counts.n_sequences, counts.n_states
    dense = counts.matrix.nnz > 0.1 * np.prod(counts.matrix.shape)
    matrix = counts.matrix.toarray() if dense else counts.matrix
    memberships = normalised(rng.standard_exponential((K, starts, T)), axis=0)
    likelihoods, active = np.full(starts, -np.inf), np.arange(starts)
    for _ in range(_MOST_STEPS):
        weights = memberships[:, active].reshape(-1, T)
        pooled, sizes = weights @ matrix, weights.sum(axis=1, keepdims=True)
        departures = counts.by_source(pooled)[:, counts.source]
        firsts = np.array([np.bincount(counts.first, row, S) for row in weights])
        scores = np.log((pooled + _SMOOTHING) / (departures + _SMOOTHING * S)) @ matrix.T
        scores += np.log(normalised(firsts + _SMOOTHING))[:, counts.first]
        scores = (scores + np.log((sizes + 1) / (T + K))).reshape(K, -1, T)
        totals = logsumexp(scores, axis=0)
        memberships[:, active] = np.exp(np.maximum(scores - totals, -60))
        gains = totals.sum(axis=1) - likelihoods[active]
        likelihoods[active] = totals.sum(axis=1)
        active = active[np.abs(gains) > _LEAST_GAIN * T]
        if not len(active):
            break
    return memberships[:, likelihoods.argmax()].T
