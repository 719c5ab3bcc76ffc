"""The two priors that smooth a cluster's counts into its kernel.

**Back-off**, for steps that mostly occur once or twice:

    u_k(o)   = (V_k(o) + b·u(o)) / (V_k + b)
    q_k(o|c) = (M(c,o) + 5·f_k(o|c)) / (M(c) + 5)
    p_k(o|c) = (M_k(c,o) + a·(w·q_k(o|c) + (1 − w)·f_k(o|c))) / (M_k(c) + a)

M counts steps and V outcomes, in cluster k or in all, and u is the pooled law of outcomes. The
fallback f_k is p_k in the next shorter context, or u_k below a root.

**Shrinkage**, for chains that differ faintly: cluster k's kernel is the pooled one times θ_k, with
rows normalised, and θ_kc is Gamma(a_c, a_c) beforehand. With longer contexts there is a θ for each
length, and they multiply. Clusters are the first axis of every array.
"""

from collections.abc import Callable

import numpy as np
import scipy

from chainmix.data.arrays import Floats, normalised
from chainmix.model.kernels import Kernels
from chainmix.model.statistics import BackoffStrengths
from chainmix.model.transition_counts import TransitionCounts

# Pseudo-counts in the pooled laws: for each state, and for each row of the kernel.
STATE_COUNT, ROW_COUNT = 0.5, 5.0
STRENGTHS = np.array([1.0, 4.0, 16.0, 64.0, 256.0])
# One transition says little about its strength, so EM on the prior creeps; a few steps are too few.
_PRIOR_STEPS = 30
# Imagined transitions of each strength, so that a few real ones cannot rule any out.
_PRIOR_COUNT = 10
Factors = Callable[[Floats, Floats, int], Floats]


def backoff_kernels(by_cluster: TransitionCounts, smoothing: BackoffStrengths) -> Kernels:
    """The formula above with nothing left out, from counts with a row for each cluster."""
    contexts, whole = by_cluster.contexts, by_cluster.matrix.toarray()
    outcomes = by_cluster.outcome_counts().toarray()
    pooled_law = normalised(outcomes.sum(axis=0) + STATE_COUNT)
    laws = normalised(outcomes + smoothing.state_strength * pooled_law)
    # A root that never occurs is all fallback.
    unseen, chances = np.ones((len(whole), len(contexts))), []
    fallback = laws[:, by_cluster.target]  # for each column of the counts
    for depth, level in enumerate(by_cluster.levels):
        (a, w), counts, source = row_prior(smoothing, depth), level.summed(whole), level.source
        leaving = np.array([np.bincount(source, row)[source] for row in counts])
        pooled_leaving = leaving.sum(axis=0) + ROW_COUNT
        own = (counts + a * w * counts.sum(axis=0) / pooled_leaving) / (leaving + a)
        unseen[:, source] = a * (w * ROW_COUNT / pooled_leaving + 1 - w) / (leaving + a)
        shorter = np.empty(counts.shape)
        shorter[:, level.column] = fallback
        chances.append(own + unseen[:, source] * shorter)
        fallback = chances[-1][:, level.column]
    source, target = np.hstack([(level.source, level.target) for level in by_cluster.levels])
    return Kernels(contexts, source, target, np.hstack(chances), unseen, laws)


def row_prior(smoothing: BackoffStrengths, depth: int) -> tuple[float, float]:
    """a and w."""
    if depth:
        return smoothing.longer_strength, smoothing.longer_pooled_share
    return smoothing.row_strength, smoothing.pooled_share


def mean_kernels(counts: TransitionCounts, memberships: Floats) -> Floats:
    """The posterior mean of each cluster's probabilities, K by transitions."""
    return counts.pooled * ratios_to_pooled(counts, memberships * counts.weights, _mean_factors)


def ratios_to_pooled(counts: TransitionCounts, row_weights: Floats, factors: Factors) -> Floats:
    """Each cluster's kernel over the pooled one, (clusters, ..., steps).

    `factors` gives θ from a level's observed counts, its expected ones, and its depth. Each level
    explains what the shorter ones have left, so a rare context takes after its shorter one.
    """
    observed = counts.transition_counts(row_weights)
    as_pooled, ratios = counts.source_sums(observed) * counts.pooled, None
    for depth, level in enumerate(counts.levels):
        expected = as_pooled if ratios is None else as_pooled * ratios
        theta = level.spread(factors(level.summed(observed), level.summed(expected), depth))
        ratios = theta if ratios is None else ratios * theta
        ratios /= counts.source_sums(ratios * counts.pooled)
    assert ratios is not None
    return ratios


def strength_posterior(observed: Floats, expected: Floats) -> Floats:
    """The probability of each of STRENGTHS for each transition, under a prior learnt from all."""
    evidence = np.array([_log_evidence(observed, expected, a) for a in STRENGTHS])
    evidence = np.exp(evidence - evidence.max(axis=0))
    by_run = np.moveaxis(evidence, 0, -2)
    prior = np.ones((*by_run.shape[:-2], 1, len(STRENGTHS)))
    for _ in range(_PRIOR_STEPS):
        # E step: how many transitions each strength accounts for. M step: those, smoothed.
        marginal = prior @ by_run
        accounted_for = prior * ((1 / marginal) @ by_run.mT)
        prior = _PRIOR_COUNT + accounted_for
    return normalised(evidence * np.moveaxis(prior, -1, 0), axis=0)


def _mean_factors(observed: Floats, expected: Floats, _: int) -> Floats:
    chances = zip(STRENGTHS, strength_posterior(observed, expected), strict=True)
    return np.sum([chance * (observed + a) / (expected + a) for a, chance in chances], axis=0)


def _log_evidence(observed: Floats, expected: Floats, a: float) -> Floats:
    shape, rate = observed + a, expected + a
    each = scipy.special.gammaln(shape) - shape * np.log(rate)
    # The last term allows for p being fitted to the same counts.
    information = np.sum(expected * a / rate, axis=0)
    return (
        each.sum(axis=0)
        + len(each) * (a * np.log(a) - scipy.special.gammaln(a))
        - np.log(information) / 2
    )
