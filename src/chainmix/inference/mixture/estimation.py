"""The steps of a fit that follow the clustering: known labels, covariates and smoothing."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from chainmix.data.arrays import Floats, Ints, floored_log, hardened
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.design import Design
from chainmix.inference.mixture.engines import Clusters
from chainmix.inference.mixture.influence import influence_limit, limit_influence
from chainmix.inference.mixture.interfaces import Likelihood, Prior, sum_statistics
from chainmix.inference.mixture.logit import DrawnScores, by_row, fit_shares
from chainmix.inference.mixture.semi_supervised import fit_known_labels
from chainmix.inference.mixture.subclusters import first_subclusters
from chainmix.model.covariates import Logit
from chainmix.model.model import Estimate, SurpriseBaseline
from chainmix.model.priors import mean_kernels
from chainmix.model.smoothing import smooth, with_other_steps
from chainmix.model.statistics import BackoffStrengths, Engine
from chainmix.model.transition_counts import TransitionCounts, merge_identical_rows

_ENTRIES_TO_TUNE = 200_000
# A step with more weight than this counts in full, since chance alone gives a little less than 1.
_NEARLY_INDEPENDENT = 0.8


class DistinctRows(NamedTuple):
    """The evidence that the clusters are found on, with identical sequences as one row."""

    by_sequence: TransitionCounts  # every step, whether it is evidence or not
    counts: TransitionCounts  # with any row of too much influence weighed down
    full_weights: Floats
    row_of: Ints  # for each sequence
    known: Ints | None  # the number of each row's name
    influence_limit: float | None
    limited: np.ndarray

    @classmethod
    def of(cls, counts: TransitionCounts, K: int | None, known: Ints | None = None) -> Self:
        """Each sequence must have a weight, and a step that counts as evidence."""
        distinct, row_of, examples = merge_identical_rows(
            counts.as_evidence(), counts.weights, known
        )
        limit = None if K == 1 else influence_limit(distinct)
        weighed_down, limited = limit_influence(distinct, limit)
        names = None if known is None else known[examples]
        return cls(counts, weighed_down, distinct.weights, row_of, names, limit, limited)


@dataclass(frozen=True)
class Assignment:
    """Who is in which cluster. Arrays are (clusters, rows), unless they say otherwise."""

    likelihood: Likelihood
    members: Floats  # what the chains are fitted to
    probabilities: Floats  # (clusters, sequences)
    drawn_scores: DrawnScores
    step_weight: float = 1.0
    logit: Logit | None = None
    # With known labels: the probabilities when each row's own label is left out, and the number
    # of each cluster's name, or UNKNOWN.
    left_out: Floats | None = None
    names: Ints | None = None


def assign_as_found(rows: DistinctRows, found: Clusters, staying: float = 0.0) -> Assignment:
    """`staying` is the share of steps that stay put, where the contexts do not account for it."""
    likelihood, members = found
    if likelihood.engine is Engine.SEARCH:
        # Its probabilities mix rival groupings, and the chains must be those of one.
        members = hardened(members)
    probabilities = found.memberships[:, rows.row_of]
    step_weight = _step_weight(rows.counts, found, staying)
    return Assignment(likelihood, members, probabilities, likelihood.drawn_scores, step_weight)


def assign_by_labels(
    rows: DistinctRows, found: Clusters, k_is_free: bool, rng: np.random.Generator
) -> Assignment:
    assert rows.known is not None
    (likelihood, probabilities), members, left_out, names = fit_known_labels(
        rows.counts, found, rows.known, k_is_free, rng
    )
    scores = floored_log(probabilities / (probabilities @ rows.counts.weights)[:, None])
    by_sequence = probabilities[:, rows.row_of]
    return Assignment(
        likelihood, members, by_sequence, lambda *_: scores, left_out=left_out, names=names
    )


def add_covariates(
    rows: DistinctRows,
    without: Assignment,
    design: Design,
    fixed_chains: bool,
    rng: np.random.Generator,
) -> Assignment:
    """At order 0 a sequence's probabilities are only rough, so covariates must not tip them."""
    only_describes = not rows.counts.contexts.dynamics.order
    fixed = fixed_chains or only_describes or rows.known is not None
    probabilities, logit = fit_shares(
        without.drawn_scores,
        without.probabilities,
        rows.counts.matrix.nnz,
        rows.row_of,
        design,
        fixed,
        without.step_weight,
        rng,
    )
    if only_describes:
        return replace(without, logit=replace(logit, assigns=False))
    members = without.members if fixed else by_row(probabilities, rows.row_of, design.weights)
    return replace(without, members=members, probabilities=probabilities, logit=logit)


def estimate_model(rows: DistinctRows, assignment: Assignment, K: int | None) -> Estimate:
    """Sum each cluster's counts, and smooth them. The model's states are still numbers."""
    members, step_weight, logit = assignment.members, assignment.step_weight, assignment.logit
    strengths, surprise = _left_out(rows.counts, members)
    statistics = sum_statistics(assignment.likelihood, rows.counts, members, strengths)
    settings = statistics.settings._replace(step_weight=step_weight)
    statistics = replace(statistics, sizes=members @ rows.full_weights, settings=settings)
    model = smooth(with_other_steps(statistics, rows.by_sequence, members[:, rows.row_of]))
    probabilities = assignment.probabilities
    if step_weight < 1:
        probabilities = model.memberships(rows.counts)[:, rows.row_of]
    can_regroup = rows.known is None and not logit and step_weight == 1
    model = replace(
        model,
        logit=logit,
        baseline=SurpriseBaseline.of(surprise, rows.full_weights),
        subclusters=first_subclusters(rows.counts, members, K, settings) if can_regroup else None,
    ).with_history(
        influence_limit=rows.influence_limit, n_initial_sequences=int(rows.counts.copies.sum())
    )
    return Estimate(model, probabilities.T, surprise[rows.row_of])


def _left_out(counts: TransitionCounts, memberships: Floats) -> tuple[BackoffStrengths, Floats]:
    """The smoothing that best predicts plain counts, and each row's left-out surprise under it."""
    K, sample = len(memberships), counts.sample(_ENTRIES_TO_TUNE)
    whole = BackoffLikelihood.of(counts, discount=False, blend=False)
    part = whole if sample is counts else BackoffLikelihood.of(sample, discount=False, blend=False)
    smoothing = part.tuned(memberships[:, : sample.n_rows], Prior.free(K, sample.weights)).smoothing
    scores = replace(whole, smoothing=smoothing).left_out(
        memberships, Prior.free(K, counts.weights)
    )
    return smoothing, -scores / counts.lengths


def _step_weight(counts: TransitionCounts, found: Clusters, staying: float) -> float:
    """Draws with a correlation ρ between neighbours are worth (1 − ρ)/(1 + ρ) independent ones."""
    if not staying:
        return 1.0
    n_steps = counts.totals.sum()
    chances = counts.row_sums(mean_kernels(counts, found.memberships))
    by_chance = np.sum(found.memberships * chances * counts.weights) / n_steps
    if staying <= by_chance:
        return 1.0
    rho = (staying - by_chance) / (1 - by_chance)
    draws = max(n_steps * (1 - rho) / (1 + rho), counts.weights.sum())
    step_weight = float(draws / found.likelihood.counted.totals.sum())
    return step_weight if step_weight < _NEARLY_INDEPENDENT else 1.0
