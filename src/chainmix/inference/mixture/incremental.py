"""Add sequences to a fitted model's totals."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from chainmix.data.arrays import UNKNOWN, Floats, Ints, clamped, log_sum_exp, normalised
from chainmix.inference.mixture import subclusters
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.engines import find_clusters
from chainmix.inference.mixture.influence import influence_limit, limit_influence
from chainmix.inference.mixture.interfaces import Likelihood, Prior, after_sweeps, mean_of_sweeps
from chainmix.inference.mixture.selection import choose_n_clusters
from chainmix.inference.mixture.shrinkage import ShrinkageLikelihood
from chainmix.model.model import Estimate, Model, Outdated, SurpriseBaseline
from chainmix.model.priors import backoff_kernels
from chainmix.model.smoothing import resmooth, with_other_steps
from chainmix.model.statistics import BackoffStrengths, Engine, SufficientStatistics
from chainmix.model.transition_counts import TransitionCounts, merge_identical_rows

# Sweeps are fewer on large batches, which the model's own assignment already suits.
_LEAST_SWEEPS, _MOST_SWEEPS, _ENTRIES_IN_ALL = 2, 30, 10_000_000
# K is chosen again on a batch with this many times the sequences that it was chosen on.
_TIMES_THE_INITIAL = 2


def add_counts(
    model: Model, counts: TransitionCounts, rng: np.random.Generator, most: int, k_is_free: bool
) -> tuple[Estimate, np.ndarray]:
    """`counts` has the model's dynamics, and any contexts. Also says which rows were weighed down.

    Clusters keep their numbers, and new ones may follow them, up to `most` in all.
    """
    assert model.statistics is not None
    assert model.baseline is not None
    used = counts.as_evidence()
    distinct, row_of, _ = merge_identical_rows(used, counts.weights)
    past = model.statistics
    if Outdated.NO_INFLUENCE_LIMIT in model.history.outdated and not model.history.influence_limit:
        model = model.with_history(influence_limit=influence_limit(distinct))
    batch, limited = limit_influence(distinct, model.history.influence_limit, model.statistics)
    known = batch.in_contexts(model.contexts)
    surprise = -log_sum_exp(model.log_joint(known)) / batch.lengths
    shares = normalised(np.array([past.sizes.sum(), distinct.weights.sum()]))
    usual = SurpriseBaseline(
        *(shares @ [model.baseline, SurpriseBaseline.of(surprise, distinct.weights)]).tolist()
    )

    memberships = model.memberships(known)
    if (
        len(memberships) < most
        and 0 < model.history.n_initial_sequences * _TIMES_THE_INITIAL <= batch.copies.sum()
    ):
        model, memberships = _with_further_clusters(model, batch, memberships, most, rng)
    K = len(memberships) if k_is_free else max(most, len(memberships))
    finer = None if model.names else model.subclusters
    if finer and subclusters.can_regroup(finer, batch, len(memberships)):
        statistics, memberships, finer = subclusters.regroup(
            finer, past, batch, memberships, K, rng
        )
    else:
        (statistics, memberships), finer = _added(model, batch, memberships, rng), None
    # A row that was weighed down still counts in full in the shares.
    statistics = replace(
        statistics, sizes=statistics.sizes + memberships @ (distinct.weights - batch.weights)
    )
    names = [*model.names, *[None] * (len(memberships) - len(model.names))] if model.names else ()
    grown = replace(model, baseline=usual, names=names, subclusters=finer)
    grown = resmooth(grown, with_other_steps(statistics, counts, memberships[:, row_of]))
    return Estimate(grown, memberships.T[row_of], surprise[row_of]), limited[row_of]


def sum_as_assigned(
    model: Model, counts: TransitionCounts, known: Ints
) -> tuple[SufficientStatistics, np.ndarray]:
    """One batch's part of a step of EM in passes, and which of its rows were weighed down."""
    assert model.statistics is not None
    used = counts.as_evidence()
    batch, limited = limit_influence(used, model.history.influence_limit, model.statistics)
    memberships = clamped(model.memberships(batch.in_contexts(model.contexts)), known)
    statistics = SufficientStatistics.of(
        batch, _counted(model, batch), memberships, model.statistics.settings
    )
    statistics = replace(statistics, sizes=memberships @ counts.weights)
    return with_other_steps(statistics, counts, memberships), limited


def _counted(model: Model, batch: TransitionCounts) -> TransitionCounts:
    """The batch with its repeats discounted as the model's own were."""
    known = batch.in_contexts(model.contexts)
    return batch.with_values(model.with_repeats_discounted(known).matrix.data)


def _with_further_clusters(
    model: Model, batch: TransitionCounts, memberships: Floats, most: int, rng: np.random.Generator
) -> tuple[Model, Floats]:
    """Choose K on the batch alone. If it is higher, start from the batch's own clusters."""
    choice = choose_n_clusters(batch, None, most, rng)
    own = find_clusters(batch, choice, rng).memberships
    model = model.with_history(n_initial_sequences=int(batch.copies.sum()))
    if len(own) <= len(memberships) or model.names:
        return model, memberships
    scores = choice.scores if model.history.k_scores else {}
    return model.with_history(k_scores=scores), _numbered_like(model, batch, own)


def _numbered_like(model: Model, batch: TransitionCounts, memberships: Floats) -> Floats:
    """Each old cluster's number goes to the new one whose chain best explains its totals."""
    assert model.statistics is not None
    past = model.statistics.as_evidence().over_steps_of(batch)
    new = past.regrouped(np.zeros((len(memberships), len(past.sizes))))
    new += SufficientStatistics.of(batch, batch, memberships, past.settings)
    chances = backoff_kernels(new.as_counts(new.counts), BackoffStrengths()).at(
        past.source, past.target
    )
    _, kept = linear_sum_assignment(past.counts @ np.log(chances).T, maximize=True)
    return memberships[np.append(kept, np.setdiff1d(np.arange(len(memberships)), kept))]


def _added(
    model: Model, batch: TransitionCounts, memberships: Floats, rng: np.random.Generator
) -> tuple[SufficientStatistics, Floats]:
    """The totals with the batch, and its memberships. The past stays put."""
    assert model.statistics is not None
    past, counted = model.statistics, _counted(model, batch)
    # Names mean what the old model says, and sweeps would drift to the batch's own grouping.
    if len(memberships) > 1 and past.settings.step_weight == 1 and not model.names:
        memberships = gibbs_with_fixed_totals(past, counted, memberships, rng)
    past = past.regrouped(np.eye(len(memberships), len(past.sizes)))
    return past + SufficientStatistics.of(batch, counted, memberships, past.settings), memberships


def gibbs_with_fixed_totals(
    past: SufficientStatistics,
    batch: TransitionCounts,
    memberships: Floats,
    rng: np.random.Generator,
) -> Floats:
    """The batch's mean memberships over sweeps in which each cluster's past is one known row."""
    (K, n_rows), n_past = memberships.shape, len(past.sizes)
    past = past.as_evidence().over_steps_of(batch)
    both, settings = (
        subclusters.stack_past_and_batch(past, past.discounted / past.sizes[:, None], batch),
        past.settings,
    )
    both = replace(both, weights=np.append(past.sizes, batch.weights))
    likelihood: Likelihood = ShrinkageLikelihood(both)
    if settings.engine is Engine.SEARCH and settings.discounted_smoothing:
        likelihood = replace(
            BackoffLikelihood.of(both, discount=False), smoothing=settings.discounted_smoothing
        )
    prior = Prior(K, both.weights, np.append(np.arange(n_past), np.full(n_rows, UNKNOWN)))
    n_sweeps = int(np.clip(_ENTRIES_IN_ALL // both.matrix.nnz, _LEAST_SWEEPS, _MOST_SWEEPS))
    runs = np.hstack([np.eye(K, n_past), memberships])[:, None]
    runs, _ = after_sweeps(likelihood, prior, runs, n_sweeps, rng)
    return mean_of_sweeps(likelihood, prior, runs, n_sweeps, rng)[:, n_past:]
