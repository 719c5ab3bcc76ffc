"""Fit our estimator to counts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from chainmix.algorithms.mixture import burstiness, posterior, ties
from chainmix.algorithms.mixture.selection import choose_k
from chainmix.algorithms.mixture.shrinkage import mean_kernels
from chainmix.core.arrays import Floats, normalised
from chainmix.core.counts import Counts
from chainmix.core.model import Bursts, Fit, Model, Scores, largest_first, smoothed_kernels
from chainmix.core.tally import Tally, discounted, distinct_rows

Progress = Callable[[str, float], None]
_PILOT_SHARE = 0.01


def fit_mixture(
    counts: Counts,
    K: int | None,
    rng: np.random.Generator,
    weights: Floats | None = None,
    most: int = 10,
    progress: Progress = lambda stage, share: None,
) -> Fit:
    """With K None, it is chosen from 1 to `most`. No sequence may be empty or weightless."""
    tally, row_of, _ = distinct_rows(counts, weights)
    S = counts.n_states
    scores: Scores = {}
    evidence, beta = tally, None
    if K != 1 and tally.n_rows > 1:
        evidence, beta = _allowing_for_bursts(tally, min(K or most, tally.n_rows), rng)
    if K is None:
        K, scores = choose_k(evidence, S, most, rng, partial(progress, "Choosing K"))
        K = min(max(K, ties.islands(tally, S)), most)
    K = min(K, tally.n_rows)
    effort = posterior.affordable_effort(tally, K)
    memberships = posterior.mean_memberships(evidence, K, rng, effort, partial(progress, "Fitting"))
    if K > 1 and (model := ties.tie_breaker(tally, S, memberships, rng)):
        order = largest_first(model.memberships(tally), tally.weights)
        model = Model(model.states, normalised(model.shares[order]), model.kernels.of(order))
        return Fit(model, model.memberships(tally).T[row_of], scores)
    memberships = normalised(memberships[largest_first(memberships, tally.weights)], axis=0)

    kernels = smoothed_kernels(tally, mean_kernels(tally, memberships), S)
    model = Model(list(range(S)), normalised(memberships @ tally.weights), kernels)
    if beta:
        pooled = smoothed_kernels(tally, tally.pooled[None], S)
        of_discounted = smoothed_kernels(evidence, mean_kernels(evidence, memberships), S)
        model = replace(model, bursts=Bursts(beta, pooled, of_discounted))
    return Fit(model, memberships.T[row_of], scores)


def _allowing_for_bursts(
    tally: Tally, K: int, rng: np.random.Generator
) -> tuple[Tally, float | None]:
    """The counts to cluster on, and β if they are discounted."""
    sample = burstiness.first_rows(tally)
    # Differences between clusters only add to the look of bursts, so one chain can rule them out.
    if burstiness.concentration(sample, np.ones((1, sample.n_rows))) is None:
        return tally, None
    effort = posterior.affordable_effort(sample, K, _PILOT_SHARE)
    beta = burstiness.concentration(sample, posterior.mean_memberships(sample, K, rng, effort))
    if beta is None:
        return tally, None
    return tally.with_values(discounted(tally.matrix, tally.pooled, beta)), beta
