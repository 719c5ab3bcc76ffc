"""Fit a model to an analyst's counts: find the clusters, bring in what else is known, and build
kernels. docs/fit.md follows one fit through these steps.
"""

from dataclasses import replace

import numpy as np

from chainmix.algorithms.mixture.backed_off import BackedOff
from chainmix.algorithms.mixture.building import model_of, totals_of, with_first_events
from chainmix.algorithms.mixture.covariates.design import Design
from chainmix.algorithms.mixture.covariates.fitting import by_row, fit_shares
from chainmix.algorithms.mixture.fitting import Clusters, find_clusters
from chainmix.algorithms.mixture.influence import influence_limit, with_influence_limited
from chainmix.algorithms.mixture.interfaces import Prior, Progress, no_progress
from chainmix.algorithms.mixture.shrunk import mean_kernels
from chainmix.algorithms.mixture.steering.steering import steered
from chainmix.algorithms.mixture.subclusters import first_subclusters
from chainmix.core.arrays import Floats, Ints, floored_log, hardened, normalised
from chainmix.core.history import History
from chainmix.core.model import Fit, Usual, largest_first
from chainmix.core.tally import Tally, distinct_rows
from chainmix.core.totals import Smoothing

_ENTRIES_TO_TUNE = 200_000
# A step with more weight than this counts in full, since chance alone gives a little less than 1.
_NEARLY_INDEPENDENT = 0.8


def fit_model(
    counts: Tally,
    K: int | None,
    rng: np.random.Generator,
    *,
    most: int = 10,
    known: Ints | None = None,
    design: Design | None = None,
    fixed_chains: bool = False,
    staying: float = 0.0,
    keep_all: bool = False,
    progress: Progress = no_progress,
) -> Fit:
    """A row of `counts` is a sequence, with a weight and with a step that counts as evidence.

    `known` numbers the name of each sequence that has one. `staying` is the share of steps that
    stay put, where the contexts do not account for it. `keep_all` keeps clusters that are
    empty, for later data to fill.
    """
    used = counts.as_evidence()
    distinct, row_of, examples = distinct_rows(used, counts.weights, known)
    limit = None if K == 1 else influence_limit(distinct)
    tally, limited = with_influence_limited(distinct, limit)
    found = _in_order(tally, find_clusters(tally, K, rng, most, progress), keep_all)
    if known is None:
        # The search's probabilities mix rival groupings, and the chains must be those of one.
        memberships = (
            hardened(found.memberships) if found.likelihood.smoothing else found.memberships
        )
        step_weight = _step_weight(tally, found, staying)
        scores, left_out, groups = found.likelihood.drawn_scores, None, None
    else:
        found, memberships, left_out, groups = steered(
            tally, found, known[examples], K is None, rng
        )
        evidence = floored_log(found.memberships / (found.memberships @ tally.weights)[:, None])
        step_weight, scores = 1.0, lambda *_: evidence
    by_sequence, logit = found.memberships[:, row_of], None
    if design:
        # Memberships as vague as a low step weight makes them would blur the chains into one.
        fixed = fixed_chains or step_weight < 1 or known is not None
        sizes = by_sequence, tally.matrix.nnz
        by_sequence, logit = fit_shares(scores, *sizes, row_of, design, fixed, step_weight, rng)
        memberships = memberships if fixed else by_row(by_sequence, row_of, counts.weights)

    smoothing, surprise = _left_out(tally, memberships)
    totals = totals_of(found.likelihood, tally, memberships, smoothing)
    recipe = totals.recipe._replace(step_weight=step_weight)
    totals = replace(totals, sizes=memberships @ distinct.weights, recipe=recipe)
    model = model_of(with_first_events(totals, counts))
    if step_weight < 1 and not design:
        by_sequence = model.memberships(tally)[:, row_of]
    can_regroup = known is None and not design and step_weight == 1
    model = replace(
        model,
        usual=Usual.of(surprise, distinct.weights),
        history=History(influence_limit=limit, founders=int(distinct.copies.sum())),
        logit=logit,
        scores=found.scores,
        subclusters=first_subclusters(tally, memberships, K, totals.recipe)
        if can_regroup
        else None,
    )
    if left_out is not None:
        left_out = left_out[:, row_of].T
    return Fit(model, by_sequence.T, surprise[row_of], limited[row_of], left_out, groups)


def _in_order(tally: Tally, found: Clusters, keep_all: bool) -> Clusters:
    """With clusters from the largest, less any that are no row's likeliest."""
    memberships, searched = found.memberships, found.likelihood.smoothing is not None
    kept = largest_first(memberships, tally.weights)
    if keep_all and not searched:
        kept = np.append(kept, np.setdiff1d(np.flatnonzero(memberships.any(axis=1)), kept))
    return replace(found, memberships=normalised(memberships[kept], axis=0))


def _left_out(tally: Tally, memberships: Floats) -> tuple[Smoothing, Floats]:
    """The smoothing that best predicts plain counts, and each row's left-out surprise under it."""
    K, sample = len(memberships), tally.sample(_ENTRIES_TO_TUNE)
    whole = BackedOff.of(tally, discount=False, blend=False)
    part = whole if sample is tally else BackedOff.of(sample, discount=False, blend=False)
    smoothing = part.tuned(memberships[:, : sample.n_rows], Prior.free(K, sample.weights)).smoothing
    scores = replace(whole, smoothing=smoothing).left_out(memberships, Prior.free(K, tally.weights))
    return smoothing, -scores / tally.lengths


def _step_weight(tally: Tally, found: Clusters, staying: float) -> float:
    """Draws with a correlation ρ between neighbours are worth (1 − ρ)/(1 + ρ) independent ones."""
    if not staying:
        return 1.0
    n_steps = tally.totals.sum()
    chances = tally.row_sums(mean_kernels(tally, found.memberships))
    by_chance = np.sum(found.memberships * chances * tally.weights) / n_steps
    if staying <= by_chance:
        return 1.0
    rho = (staying - by_chance) / (1 - by_chance)
    draws = max(n_steps * (1 - rho) / (1 + rho), tally.weights.sum())
    step_weight = float(draws / found.likelihood.counted.totals.sum())
    return step_weight if step_weight < _NEARLY_INDEPENDENT else 1.0
