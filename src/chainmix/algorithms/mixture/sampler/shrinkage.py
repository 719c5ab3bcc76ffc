"""How far each cluster's kernel may stray from the pooled one, transition by transition.

Cluster k's kernel is p·θ_k with rows normalised, and θ_kc is Gamma(a_c, a_c) beforehand. With
longer contexts there is a θ for each length, and they multiply.
Clusters are the first axis of every array.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln

from chainmix.core.arrays import Floats, normalised
from chainmix.core.tally import Tally

STRENGTHS = np.array([1.0, 4.0, 16.0, 64.0, 256.0])
# One transition says little about its strength, so EM on the prior creeps; a few steps are too few.
_PRIOR_STEPS = 30
# Imagined transitions of each strength, so that a few real ones cannot rule any out.
_PRIOR_COUNT = 10


Factors = Callable[[Floats, Floats, int], Floats]


def ratios_to_pooled(tally: Tally, row_weights: Floats, factors: Factors) -> Floats:
    """Each cluster's kernel over the pooled one, (clusters, ..., steps).

    `factors` gives θ from a level's observed counts, its expected ones, and its depth. Each level
    explains what the shorter ones have left, so a rare context takes after its shorter one.
    """
    observed = tally.transition_counts(row_weights)
    as_pooled, ratios = tally.source_sums(observed) * tally.pooled, None
    for depth, level in enumerate(tally.levels):
        expected = as_pooled if ratios is None else as_pooled * ratios
        theta = level.spread(factors(level.summed(observed), level.summed(expected), depth))
        ratios = theta if ratios is None else ratios * theta
        ratios /= tally.source_sums(ratios * tally.pooled)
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


def mean_kernels(tally: Tally, memberships: Floats) -> Floats:
    """The posterior mean of each cluster's probabilities, K by transitions."""
    return tally.pooled * ratios_to_pooled(tally, memberships * tally.weights, _mean_factors)


def _mean_factors(observed: Floats, expected: Floats, _: int) -> Floats:
    chances = zip(STRENGTHS, strength_posterior(observed, expected), strict=True)
    return np.sum([chance * (observed + a) / (expected + a) for a, chance in chances], axis=0)


def _log_evidence(observed: Floats, expected: Floats, a: float) -> Floats:
    shape, rate = observed + a, expected + a
    each = gammaln(shape) - shape * np.log(rate)
    # The last term allows for p being fitted to the same counts.
    information = np.sum(expected * a / rate, axis=0)
    return each.sum(axis=0) + len(each) * (a * np.log(a) - gammaln(a)) - np.log(information) / 2
