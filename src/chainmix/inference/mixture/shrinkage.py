"""The sampler's likelihood: the shrinkage prior of `model/priors.py`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import ClassVar

import numpy as np

from chainmix.data.arrays import Floats, Ints, floored_log, normalised, softmax
from chainmix.inference.mixture.interfaces import Prior
from chainmix.model.priors import STRENGTHS, Factors, ratios_to_pooled, strength_posterior
from chainmix.model.statistics import Engine
from chainmix.model.transition_counts import TransitionCounts, discount_repeats

_SWEEPS_A_STRENGTH = 5
# Longer contexts have so many steps that EM with a weak prior would only fit noise.
_EM_STRENGTH_OF_LONGER = 16


@dataclass(frozen=True)
class ShrinkageLikelihood:
    """The likelihood for chains that share their states and differ faintly."""

    engine: ClassVar[Engine] = Engine.SAMPLER
    counted: TransitionCounts
    concentration: float | None = None
    smoothing: None = None
    times_counted: float = 1.0

    @classmethod
    def of(cls, counts: TransitionCounts, concentration: float | None) -> "ShrinkageLikelihood":
        """With repeats discounted, if a concentration is given."""
        if concentration is None:
            return cls(counts)
        values = discount_repeats(
            counts.matrix.data, counts.pooled[counts.matrix.indices], concentration
        )
        return cls(counts.with_values(values), concentration)

    def drawn_scores(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        return self._scores(memberships * self.counted.weights, partial(_drawn_factors, {}, rng))

    def sweeps(
        self, memberships: Floats, prior: Prior, rng: np.random.Generator | None
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each draws the labels, and then the kernels and the shares."""
        counts, log_mask = self.counted, prior.log_mask[:, None]
        is_masked, strengths = log_mask.any(), dict[int, Floats]()
        for sweep in count():
            if rng is None:
                log_joint = self._scores(memberships * counts.weights, _em_factors)
                sizes = memberships @ prior.weights + prior.share_count + 1
            else:
                if sweep % _SWEEPS_A_STRENGTH == 0:
                    strengths.clear()
                members = draw_members(counts.weights, counts.copies, memberships, rng)
                log_joint = self._scores(members, partial(_drawn_factors, strengths, rng))
                sizes = rng.standard_gamma(
                    members @ (prior.weights / counts.weights) + prior.share_count
                )
            log_joint += np.log(normalised(sizes, axis=0))[..., None]
            if is_masked:
                log_joint += log_mask
            memberships = softmax(log_joint)
            yield memberships, log_joint

    def _scores(self, members: Floats, factors: Factors) -> Floats:
        """Log-likelihoods over the pooled kernel's, given each row's weight in each cluster."""
        return self.counted.row_sums(floored_log(ratios_to_pooled(self.counted, members, factors)))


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
