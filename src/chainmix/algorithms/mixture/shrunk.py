"""The likelihood of kernels that shrink to the pooled one, each transition by its own amount.

Cluster k's kernel is p·θ_k with rows normalised, and θ_kc is Gamma(a_c, a_c) beforehand. With
longer contexts there is a θ for each length, and they multiply.
Clusters are the first axis of every array.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from scipy.special import gammaln

from chainmix.algorithms.mixture.interfaces import Prior
from chainmix.core.arrays import Floats, Ints, floored_log, normalised, softmax
from chainmix.core.tally import Tally, discounted

STRENGTHS = np.array([1.0, 4.0, 16.0, 64.0, 256.0])
# One transition says little about its strength, so EM on the prior creeps; a few steps are too few.
_PRIOR_STEPS = 30
# Imagined transitions of each strength, so that a few real ones cannot rule any out.
_PRIOR_COUNT = 10
_SWEEPS_A_STRENGTH = 5
# Longer contexts have so many steps that EM with a weak prior would only fit noise.
_EM_STRENGTH_OF_LONGER = 16

Factors = Callable[[Floats, Floats, int], Floats]


@dataclass(frozen=True)
class Shrunk:
    """The likelihood for chains that share their states and differ faintly."""

    counted: Tally
    concentration: float | None = None
    smoothing: None = None
    times_counted: float = 1.0

    @classmethod
    def of(cls, tally: Tally, concentration: float | None) -> "Shrunk":
        """With repeats discounted, if a concentration is given."""
        if concentration is None:
            return cls(tally)
        values = discounted(tally.matrix.data, tally.pooled[tally.matrix.indices], concentration)
        return cls(tally.with_values(values), concentration)

    def drawn_scores(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        return self._scores(memberships * self.counted.weights, partial(_drawn_factors, {}, rng))

    def sweeps(
        self, memberships: Floats, prior: Prior, rng: np.random.Generator | None
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each draws the labels, and then the kernels and the shares."""
        tally, log_mask = self.counted, prior.log_mask[:, None]
        is_masked, strengths = log_mask.any(), dict[int, Floats]()
        for sweep in count():
            if rng is None:
                log_joint = self._scores(memberships * tally.weights, _em_factors)
                sizes = memberships @ prior.weights + prior.share_count + 1
            else:
                if sweep % _SWEEPS_A_STRENGTH == 0:
                    strengths.clear()
                members = draw_members(tally.weights, tally.copies, memberships, rng)
                log_joint = self._scores(members, partial(_drawn_factors, strengths, rng))
                sizes = rng.standard_gamma(
                    members @ (prior.weights / tally.weights) + prior.share_count
                )
            log_joint += np.log(normalised(sizes, axis=0))[..., None]
            if is_masked:
                log_joint += log_mask
            memberships = softmax(log_joint)
            yield memberships, log_joint

    def _scores(self, members: Floats, factors: Factors) -> Floats:
        """Log-likelihoods over the pooled kernel's, given each row's weight in each cluster."""
        return self.counted.row_sums(floored_log(_ratios_to_pooled(self.counted, members, factors)))


def draw_members(
    weights: Floats, copies: Ints, memberships: Floats, rng: np.random.Generator
) -> Floats:
    """The weight that each row gives each cluster, when every copy draws its own label."""
    labels = _draw(memberships, rng)
    members = (labels == np.arange(len(memberships))[:, None, None]) * weights
    many = np.flatnonzero(copies > 1)
    if len(many):
        chances = np.moveaxis(memberships[..., many], 0, -1)
        drawn = rng.multinomial(copies[many], chances * (1 - 1e-12))
        members[..., many] = np.moveaxis(drawn, -1, 0) * (weights[many] / copies[many])
    return members


def _draw(chances: Floats, rng: np.random.Generator) -> Ints:
    """An index into the first axis."""
    left = rng.random(chances.shape[1:])
    drawn = np.zeros(left.shape, dtype=np.int16)
    for chance in chances[:-1]:
        left -= chance
        drawn += left > 0
    return drawn


def _ratios_to_pooled(tally: Tally, row_weights: Floats, factors: Factors) -> Floats:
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
    return tally.pooled * _ratios_to_pooled(tally, memberships * tally.weights, _mean_factors)


def _mean_factors(observed: Floats, expected: Floats, _: int) -> Floats:
    chances = zip(STRENGTHS, strength_posterior(observed, expected), strict=True)
    return np.sum([chance * (observed + a) / (expected + a) for a, chance in chances], axis=0)


def _log_evidence(observed: Floats, expected: Floats, a: float) -> Floats:
    shape, rate = observed + a, expected + a
    each = gammaln(shape) - shape * np.log(rate)
    # The last term allows for p being fitted to the same counts.
    information = np.sum(expected * a / rate, axis=0)
    return each.sum(axis=0) + len(each) * (a * np.log(a) - gammaln(a)) - np.log(information) / 2


def _drawn_factors(
    strengths: dict[int, Floats],
    rng: np.random.Generator,
    observed: Floats,
    expected: Floats,
    depth: int,
) -> Floats:
    """`strengths` keeps those of each depth for later sweeps. Any that it lacks are drawn."""
    if depth not in strengths:
        strengths[depth] = STRENGTHS[_draw(strength_posterior(observed, expected), rng)]
    return rng.standard_gamma(observed + strengths[depth]) / (expected + strengths[depth])


def _em_factors(observed: Floats, expected: Floats, depth: int) -> Floats:
    strength = _EM_STRENGTH_OF_LONGER if depth else 1
    return (observed + strength) / (expected + strength)
