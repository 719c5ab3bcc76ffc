"""Several runs of the Gibbs sampler, side by side. Memberships are clusters by runs by rows."""

from dataclasses import dataclass

import numpy as np

from chainmix.algorithms.mixture.sampler.shrinkage import (
    STRENGTHS,
    ratios_to_pooled,
    strength_posterior,
)
from chainmix.core.arrays import Floats, Ints, floored_log, normalised
from chainmix.core.tally import Tally

BLOCK = 10
_SWEEPS_A_STRENGTH = 5
# Longer contexts have so many steps that EM with a weak prior would only fit noise.
_EM_STRENGTH_OF_LONGER = 16


@dataclass(frozen=True)
class Block:
    """BLOCK sweeps: their mean memberships, and each one's log-likelihood in each run."""

    memberships: Floats
    log_likelihoods: Floats


def drawn_scores(
    tally: Tally, row_weights: Floats, strengths: dict[int, Floats], rng: np.random.Generator
) -> Floats:
    """Log-likelihoods over the pooled kernel's, under kernels drawn for these members.

    `strengths` keeps those of each depth for later sweeps. Any that it lacks are drawn.
    """

    def factors(observed: Floats, expected: Floats, depth: int) -> Floats:
        if depth not in strengths:
            strengths[depth] = STRENGTHS[_draw(strength_posterior(observed, expected), rng)]
        return rng.standard_gamma(observed + strengths[depth]) / (expected + strengths[depth])

    return tally.row_sums(floored_log(ratios_to_pooled(tally, row_weights, factors)))


def _softmax(scores: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Probabilities over the first axis, and the weighted sum of the logs of their normalisers."""
    highest = scores.max(axis=0)
    # The floor keeps exp away from subnormal numbers, which are slow.
    odds = np.exp(np.maximum(scores - highest, -60))
    totals = odds.sum(axis=0)
    return odds / totals, (np.log(totals) + highest) @ weights


def _em_factors(observed: Floats, expected: Floats, depth: int) -> Floats:
    strength = _EM_STRENGTH_OF_LONGER if depth else 1
    return (observed + strength) / (expected + strength)


def em_steps(tally: Tally, memberships: Floats, steps: int) -> Floats:
    for _ in range(steps):
        row_weights = memberships * tally.weights
        scores = tally.row_sums(floored_log(ratios_to_pooled(tally, row_weights, _em_factors)))
        shares = normalised(row_weights.sum(axis=-1) + 2, axis=0)
        previous = memberships
        memberships, _ = _softmax(scores + np.log(shares)[..., None], tally.weights)
        if np.abs(memberships - previous).max() < 1e-4:
            break
    return memberships


def run_block(tally: Tally, memberships: Floats, rng: np.random.Generator) -> tuple[Floats, Block]:
    """The memberships after BLOCK more sweeps, and the record of those."""
    total, log_likelihoods = np.zeros_like(memberships), []
    strengths: dict[int, Floats] = {}
    for sweep in range(BLOCK):
        row_weights = draw_members(tally.weights, tally.copies, memberships, rng)
        if sweep % _SWEEPS_A_STRENGTH == 0:
            strengths.clear()
        scores = drawn_scores(tally, row_weights, strengths, rng)
        shares = normalised(rng.standard_gamma(row_weights.sum(axis=-1) + 1), axis=0)
        memberships, log_likelihood = _softmax(scores + np.log(shares)[..., None], tally.weights)
        total += memberships
        log_likelihoods.append(log_likelihood)
    return memberships, Block((total / BLOCK).astype(np.float32), np.array(log_likelihoods))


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
