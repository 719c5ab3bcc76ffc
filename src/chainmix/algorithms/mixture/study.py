"""Fit a model to an analyst's counts: find the clusters, bring in covariates, and build kernels."""

from dataclasses import replace

import numpy as np

from chainmix.algorithms.mixture.building import model_of, with_first_events
from chainmix.algorithms.mixture.covariates.design import Design
from chainmix.algorithms.mixture.covariates.fitting import by_row, fit_shares
from chainmix.algorithms.mixture.fitting import Clusters, Progress, find_clusters
from chainmix.algorithms.mixture.routes import totals_of
from chainmix.algorithms.mixture.sampler.shrinkage import mean_kernels
from chainmix.algorithms.mixture.search import backoff
from chainmix.algorithms.mixture.search.evidence import gather
from chainmix.core.arrays import Floats, log_sum_exp
from chainmix.core.model import Fit, Usual
from chainmix.core.tally import Tally, distinct_rows
from chainmix.core.totals import Smoothing

_ENTRIES_TO_TUNE = 200_000
# A step that is worth more than this counts in full, since chance alone gives a little less.
_NEARLY_INDEPENDENT = 0.8


def fit_model(
    counts: Tally,
    K: int | None,
    rng: np.random.Generator,
    *,
    most: int = 10,
    design: Design | None = None,
    fixed_chains: bool = False,
    staying: float = 0.0,
    keep_empty: bool = False,
    progress: Progress = lambda stage, share: None,
) -> Fit:
    """A row of `counts` is a sequence, with a weight and with a step that counts as evidence.

    `staying` is the share of steps that stay put, where the contexts do not account for it.
    """
    used = counts if counts.contexts.dynamics.first_states else counts.without_starts()
    distinct, row_of, _ = distinct_rows(used, counts.weights)
    found = find_clusters(distinct, K, rng, most, progress, keep_empty)
    tally, memberships = found.tally, found.memberships
    worth = _worth_of_a_step(found, staying)
    by_sequence, logit = memberships[:, row_of], None
    if design:
        # Memberships as vague as a low worth makes them would blur the chains into one.
        fixed = fixed_chains or worth < 1
        by_sequence, logit = fit_shares(found, row_of, design, fixed, worth, rng)
        memberships = memberships if fixed else by_row(by_sequence, row_of, counts.weights)

    smoothing, surprise = _left_out(tally, memberships)
    totals = totals_of(found.route, tally, memberships, smoothing)
    sizes, recipe = memberships @ distinct.weights, totals.recipe._replace(worth=worth)
    model = model_of(with_first_events(replace(totals, sizes=sizes, recipe=recipe), counts))
    if worth < 1 and not design:
        by_sequence = model.memberships(tally)[:, row_of]
    model = replace(model, usual=Usual.of(surprise, distinct.weights))
    return Fit(model, by_sequence.T, found.scores, logit, surprise[row_of], found.limited[row_of])


def _left_out(tally: Tally, memberships: Floats) -> tuple[Smoothing, Floats]:
    """The smoothing that best predicts plain counts, and each row's left-out surprise under it."""
    whole, sample = gather(tally, discount=False), tally.sample(_ENTRIES_TO_TUNE)
    evidence = whole if sample is tally else gather(sample, discount=False)
    smoothing = backoff.tune_smoothing(evidence, memberships[:, : sample.n_rows])
    return smoothing, -log_sum_exp(backoff.log_joint(whole, memberships, smoothing)) / tally.lengths


def _worth_of_a_step(found: Clusters, staying: float) -> float:
    """Draws with a correlation ρ between neighbours are worth (1 − ρ)/(1 + ρ) independent ones."""
    if not staying:
        return 1.0
    tally, n_steps = found.tally, found.tally.totals.sum()
    chances = tally.row_sums(mean_kernels(tally, found.memberships))
    by_chance = np.sum(found.memberships * chances * tally.weights) / n_steps
    if staying <= by_chance:
        return 1.0
    rho = (staying - by_chance) / (1 - by_chance)
    draws = max(n_steps * (1 - rho) / (1 + rho), tally.weights.sum())
    worth = float(draws / found.route.counted.totals.sum())
    return worth if worth < _NEARLY_INDEPENDENT else 1.0
