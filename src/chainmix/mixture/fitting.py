"""Fit our estimator to counts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from chainmix.arrays import Floats, normalised
from chainmix.counts import Counts
from chainmix.mixture import burstiness, posterior, ties
from chainmix.mixture.model import Bursts, Model, smoothed_kernels
from chainmix.mixture.selection import Scores, choose_k
from chainmix.mixture.shrinkage import mean_kernels
from chainmix.mixture.table import Table, distinct_rows

Progress = Callable[[str, float], None]
_PILOT_SHARE = 0.01


@dataclass(frozen=True)
class Fit:
    """The model, whose states are still numbers, and each sequence's memberships (T by K)."""

    model: Model
    memberships: Floats
    scores: Scores = field(default_factory=dict)


def fit_mixture(
    counts: Counts,
    K: int | None,
    rng: np.random.Generator,
    weights: Floats | None = None,
    most: int = 10,
    progress: Progress = lambda stage, share: None,
) -> Fit:
    """With K None, it is chosen from 1 to `most`. No sequence may be empty or weightless."""
    table, row_of, _ = distinct_rows(counts, weights)
    S = counts.n_states
    scores: Scores = {}
    evidence, beta = table, None
    if K != 1 and table.n_rows > 1:
        evidence, beta = _allowing_for_bursts(table, min(K or most, table.n_rows), rng)
    if K is None:
        K, scores = choose_k(evidence, S, most, rng, partial(progress, "Choosing K"))
        K = min(max(K, ties.islands(table, S)), most)
    K = min(K, table.n_rows)
    effort = posterior.affordable_effort(table, K)
    memberships = posterior.mean_memberships(evidence, K, rng, effort, partial(progress, "Fitting"))
    if K > 1 and (model := ties.tie_breaker(table, S, memberships, rng)):
        order = largest_first(model.memberships(table), table.weights)
        model = Model(model.states, normalised(model.shares[order]), model.kernels.of(order))
        return Fit(model, model.memberships(table).T[row_of], scores)
    memberships = normalised(memberships[largest_first(memberships, table.weights)], axis=0)

    kernels = smoothed_kernels(table, mean_kernels(table, memberships), S)
    model = Model(list(range(S)), normalised(memberships @ table.weights), kernels)
    if beta:
        pooled = smoothed_kernels(table, table.pooled[None], S)
        discounted = smoothed_kernels(evidence, mean_kernels(evidence, memberships), S)
        model = replace(model, bursts=Bursts(beta, pooled, discounted))
    return Fit(model, memberships.T[row_of], scores)


def largest_first(memberships: Floats, weights: Floats) -> np.ndarray:
    """The clusters that are some row's likeliest, by the weight of those rows."""
    sizes = np.bincount(memberships.argmax(axis=0), weights, len(memberships))
    order = np.lexsort((-memberships @ weights, -sizes))
    return order[sizes[order] > 0]


def _allowing_for_bursts(
    table: Table, K: int, rng: np.random.Generator
) -> tuple[Table, float | None]:
    """The counts to cluster on, and β if they are discounted."""
    sample = burstiness.first_rows(table)
    # Differences between clusters only add to the look of bursts, so one chain can rule them out.
    if burstiness.concentration(sample, np.ones((1, sample.n_rows))) is None:
        return table, None
    effort = posterior.affordable_effort(sample, K, _PILOT_SHARE)
    beta = burstiness.concentration(sample, posterior.mean_memberships(sample, K, rng, effort))
    if beta is None:
        return table, None
    return table.with_values(burstiness.discounted(table.matrix, table.pooled, beta)), beta
