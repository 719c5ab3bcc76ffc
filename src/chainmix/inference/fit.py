"""Fit a model to an analyst's counts: find the clusters, bring in what else is known, and build
kernels. docs/fit.md follows one fit through these steps.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.stats import entropy

from chainmix.data.arrays import MISSING, Floats, Ints, floored_log, hardened, normalised
from chainmix.data.sequences import STICKY, Sequences
from chainmix.data.validation import check_whole_number, is_auto
from chainmix.data.waits import Bands
from chainmix.data.weights import warn_of_whole_weights
from chainmix.errors import InputError
from chainmix.inference.cautions import (
    warn_of_limited_influence,
    warn_of_periods_and_ends,
    warn_of_rare_contexts,
)
from chainmix.inference.known_labels import number_labels
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.design import Design, design_of
from chainmix.inference.mixture.engines import Clusters, find_clusters
from chainmix.inference.mixture.influence import influence_limit, limit_influence
from chainmix.inference.mixture.interfaces import Prior, sum_statistics
from chainmix.inference.mixture.linking import linked_channels
from chainmix.inference.mixture.logit import by_row, fit_shares
from chainmix.inference.mixture.semi_supervised import fit_known_labels
from chainmix.inference.mixture.subclusters import first_subclusters
from chainmix.inference.progress import Progress, no_progress
from chainmix.model.channels import Channels
from chainmix.model.coding import period_names
from chainmix.model.contexts import MOST_ORDER, MOST_PERIODS, Dynamics
from chainmix.model.model import Fit, History, SurpriseBaseline, largest_first
from chainmix.model.priors import mean_kernels
from chainmix.model.smoothing import smooth, with_first_events
from chainmix.model.statistics import BackoffStrengths
from chainmix.model.transition_counts import TransitionCounts, merge_identical_rows

_ENTRIES_TO_TUNE = 200_000
# A step with more weight than this counts in full, since chance alone gives a little less than 1.
_NEARLY_INDEPENDENT = 0.8
_MOST_PERIODS_CHOSEN = 120
# In life courses, knowing in which of this many stretches of time an event lies removes at least
# this share of the entropy of its state.
_STRETCHES, _LEAST_SHIFT = 4, 0.05


def fit_model(
    counts: TransitionCounts,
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
    distinct, row_of, examples = merge_identical_rows(used, counts.weights, known)
    limit = None if K == 1 else influence_limit(distinct)
    tally, limited = limit_influence(distinct, limit)
    found = _in_order(tally, find_clusters(tally, K, rng, most, progress), keep_all)
    if known is None:
        # The search's probabilities mix rival groupings, and the chains must be those of one.
        memberships = (
            hardened(found.memberships) if found.likelihood.smoothing else found.memberships
        )
        step_weight = _step_weight(tally, found, staying)
        scores, left_out, groups = found.likelihood.drawn_scores, None, None
    else:
        found, memberships, left_out, groups = fit_known_labels(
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
    totals = sum_statistics(found.likelihood, tally, memberships, smoothing)
    recipe = totals.recipe._replace(step_weight=step_weight)
    totals = replace(totals, sizes=memberships @ distinct.weights, recipe=recipe)
    model = smooth(with_first_events(totals, counts))
    if step_weight < 1 and not design:
        by_sequence = model.memberships(tally)[:, row_of]
    can_regroup = known is None and not design and step_weight == 1
    model = replace(
        model,
        usual=SurpriseBaseline.of(surprise, distinct.weights),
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


def _in_order(tally: TransitionCounts, found: Clusters, keep_all: bool) -> Clusters:
    """With clusters from the largest, less any that are no row's likeliest."""
    memberships, searched = found.memberships, found.likelihood.smoothing is not None
    kept = largest_first(memberships, tally.weights)
    if keep_all and not searched:
        kept = np.append(kept, np.setdiff1d(np.flatnonzero(memberships.any(axis=1)), kept))
    return replace(found, memberships=normalised(memberships[kept], axis=0))


def _left_out(tally: TransitionCounts, memberships: Floats) -> tuple[BackoffStrengths, Floats]:
    """The smoothing that best predicts plain counts, and each row's left-out surprise under it."""
    K, sample = len(memberships), tally.sample(_ENTRIES_TO_TUNE)
    whole = BackoffLikelihood.of(tally, discount=False, blend=False)
    part = whole if sample is tally else BackoffLikelihood.of(sample, discount=False, blend=False)
    smoothing = part.tuned(memberships[:, : sample.n_rows], Prior.free(K, sample.weights)).smoothing
    scores = replace(whole, smoothing=smoothing).left_out(memberships, Prior.free(K, tally.weights))
    return smoothing, -scores / tally.lengths


def _step_weight(tally: TransitionCounts, found: Clusters, staying: float) -> float:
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


def dynamics_for(
    sequences: Sequences, order: Any, periods: Any, ends: Any, first_states: Any
) -> Dynamics:
    """What the next state is to depend on, still without the data's sizes."""
    periods = check_whole_number("periods", periods, MOST_PERIODS)
    if is_auto(order):
        may_choose = periods == 1 and not ends and sequences.actions is None
        length = _length_of_life_courses(sequences) if may_choose else None
        order, periods = (0, min(length, _MOST_PERIODS_CHOSEN)) if length else (1, periods)
    order = check_whole_number("order", order, MOST_ORDER, ' or "auto"', least=0)
    return Dynamics(0, order, periods, bool(ends), first_states=bool(first_states))


def _length_of_life_courses(sequences: Sequences) -> int | None:
    """Their number of steps, if they share a time axis, mostly stay put, and shift with time."""
    begins = 0 if sequences.begins is None else sequences.begins - sequences.begins.min()
    lengths = np.diff(sequences.offsets)
    if np.ptp(begins + lengths) or sequences.staying <= STICKY:
        return None
    at = np.flatnonzero(sequences.codes != MISSING)
    length, S = int(np.max(begins + lengths)), len(sequences.states)
    places = at - np.repeat(sequences.offsets[:-1] - begins, lengths)[at]
    stretches = places * _STRETCHES // length
    joint = np.bincount(stretches * S + sequences.codes[at], minlength=_STRETCHES * S).reshape(
        -1, S
    )
    of_states = entropy(joint.sum(axis=0))
    information = of_states + entropy(joint.sum(axis=1)) - entropy(joint.ravel())
    # Chance alone gives this much, if each sequence has one independent state in a stretch.
    by_chance = (_STRETCHES - 1) * (S - 1) / (2 * _STRETCHES * len(sequences))
    return length if information - by_chance > _LEAST_SHIFT * of_states else None


def first_fit(
    sequences: Sequences,
    K: int | None,
    rng: np.random.Generator,
    asked: Dynamics,
    first_period: int | None,
    bands: Bands | None,
    **options: Any,
) -> Fit:
    """Count the sequences' steps, warn of what does not suit the model, and fit it."""
    _require_channels_to_suit(sequences, asked)
    span = max(int(sequences.lengths.max()), sequences.longest) - asked.first_step
    asked = replace(asked, span=max(span, 1))
    linked = linked_channels(sequences, asked, K, rng)
    channels = Channels(tuple(sequences.channel_names), linked, bands)
    counts, states = channels.tally(sequences, asked)
    dynamics = counts.contexts.dynamics
    warn_of_whole_weights(sequences)
    warn_of_periods_and_ends(sequences, dynamics)
    warn_of_rare_contexts(counts, K or 2)
    if sequences.covariates is not None:
        options["design"] = design_of(sequences.covariates, sequences.ids, counts.weights)
    names: list[Any] = []
    if sequences.known:
        options["known"], names = number_labels(sequences.known, K)
    if not dynamics.order:
        options["staying"] = np.mean([own.staying for own in sequences.by_channel()])
    fit = fit_model(counts, K, rng, **options)
    warn_of_limited_influence(sequences, fit.limited)
    has_periods = dynamics.periods > 1 or not dynamics.order
    model = replace(
        fit.model,
        states=states,
        channels=channels,
        period_names=period_names(dynamics, sequences.step_names) if has_periods else [],
        first_period=first_period,
        names=() if fit.groups is None else [[*names, None][group] for group in fit.groups],
    )
    return replace(fit, model=model)


def _require_channels_to_suit(sequences: Sequences, asked: Dynamics) -> None:
    if not sequences.further_channels:
        return
    if asked.ends and not asked.order:
        raise InputError(
            "with several channels, or waits, ends need an order of 1 or more, so that each end "
            "follows a state of its own channel. Raise the order, or leave out the ends"
        )
    if empty := [own.channel_name for own in sequences.by_channel() if not own.counts().matrix.nnz]:
        raise InputError(
            f"the channel {empty[0]!r} never has two states in a row, so it has no step to learn "
            "from. Leave it out"
        )
