"""Several runs of the Gibbs sampler, side by side. Memberships are clusters by runs by rows."""

from dataclasses import dataclass

import numpy as np

from chainmix.algorithms.mixture.shrinkage import (
    STRENGTHS,
    observed_and_expected,
    strength_posterior,
)
from chainmix.core.arrays import Floats, Ints, floored_log, normalised
from chainmix.core.tally import Tally

BLOCK = 10
_SWEEPS_A_STRENGTH = 5


@dataclass(frozen=True)
class Block:
    """BLOCK sweeps: their mean memberships, and each one's log-likelihood in each run."""

    memberships: Floats
    log_likelihoods: Floats


def _memberships_given(tally: Tally, ratios: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Memberships and log-likelihood, over the pooled kernel's, when the kernels are p·θ."""
    scores = tally.row_sums(floored_log(ratios / tally.source_sums(ratios * tally.pooled)))
    return _softmax(scores + np.log(shares)[..., None], tally.weights)


def _softmax(scores: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Probabilities over the first axis, and the weighted sum of the logs of their normalisers."""
    highest = scores.max(axis=0)
    # The floor keeps exp away from subnormal numbers, which are slow.
    odds = np.exp(np.maximum(scores - highest, -60))
    totals = odds.sum(axis=0)
    return odds / totals, (np.log(totals) + highest) @ weights


def em_steps(tally: Tally, memberships: Floats, steps: int) -> Floats:
    for _ in range(steps):
        row_weights = memberships * tally.weights
        observed, expected = observed_and_expected(tally, row_weights)
        shares = normalised(row_weights.sum(axis=-1) + 2, axis=0)
        previous = memberships
        memberships, _ = _memberships_given(tally, (observed + 1) / (expected + 1), shares)
        if np.abs(memberships - previous).max() < 1e-4:
            break
    return memberships


def run_block(tally: Tally, memberships: Floats, rng: np.random.Generator) -> tuple[Floats, Block]:
    """The memberships after BLOCK more sweeps, and the record of those."""
    total, log_likelihoods = np.zeros_like(memberships), []
    for sweep in range(BLOCK):
        row_weights = _draw_members(tally, memberships, rng)
        observed, expected = observed_and_expected(tally, row_weights)
        if sweep % _SWEEPS_A_STRENGTH == 0:
            strength = STRENGTHS[_draw(strength_posterior(observed, expected), rng)]
        ratios = rng.standard_gamma(observed + strength) / (expected + strength)
        shares = normalised(rng.standard_gamma(row_weights.sum(axis=-1) + 1), axis=0)
        memberships, log_likelihood = _memberships_given(tally, ratios, shares)
        total += memberships
        log_likelihoods.append(log_likelihood)
    return memberships, Block((total / BLOCK).astype(np.float32), np.array(log_likelihoods))


def _draw_members(tally: Tally, memberships: Floats, rng: np.random.Generator) -> Floats:
    """The weight that each row gives each cluster, when every copy draws its own label."""
    labels = _draw(memberships, rng)
    members = (labels == np.arange(len(memberships))[:, None, None]) * tally.weights
    many = np.flatnonzero(tally.copies > 1)
    if len(many):
        chances = np.moveaxis(memberships[..., many], 0, -1)
        drawn = rng.multinomial(tally.copies[many], chances * (1 - 1e-12))
        members[..., many] = np.moveaxis(drawn, -1, 0) * (tally.weights[many] / tally.copies[many])
    return members


def _draw(chances: Floats, rng: np.random.Generator) -> Ints:
    """An index into the first axis."""
    left = rng.random(chances.shape[1:])
    drawn = np.zeros(left.shape, dtype=np.int16)
    for chance in chances[:-1]:
        left -= chance
        drawn += left > 0
    return drawn
