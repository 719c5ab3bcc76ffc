"""How far each cluster's kernel may stray from the pooled one, transition by transition.

Cluster k's kernel is p·θ_k with rows normalised, and θ_kc is Gamma(a_c, a_c) beforehand.
Clusters are the first axis of every array.
"""

import numpy as np
from scipy.special import gammaln

from chainmix.core.arrays import Floats, normalised
from chainmix.core.tally import Tally

STRENGTHS = np.array([1.0, 4.0, 16.0, 64.0, 256.0])
# One transition says little about its strength, so EM on the prior creeps; a few steps are too few.
_PRIOR_STEPS = 30
# Imagined transitions of each strength, so that a few real ones cannot rule any out.
_PRIOR_COUNT = 10


def observed_and_expected(tally: Tally, row_weights: Floats) -> tuple[Floats, Floats]:
    """Each cluster's counts, and those that the pooled kernel predicts from its visits."""
    observed = tally.transition_counts(row_weights)
    return observed, tally.source_sums(observed) * tally.pooled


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
    observed, expected = observed_and_expected(tally, memberships * tally.weights)
    chances = zip(STRENGTHS, strength_posterior(observed, expected), strict=True)
    kernels = tally.pooled * sum(chance * (observed + a) / (expected + a) for a, chance in chances)
    return kernels / tally.source_sums(kernels)


def _log_evidence(observed: Floats, expected: Floats, a: float) -> Floats:
    shape, rate = observed + a, expected + a
    each = gammaln(shape) - shape * np.log(rate)
    # The last term allows for p being fitted to the same counts.
    information = np.sum(expected * a / rate, axis=0)
    return each.sum(axis=0) + len(each) * (a * np.log(a) - gammaln(a)) - np.log(information) / 2
