"""From named sequences and an estimator's parameters to our estimator's first fit."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.stats import entropy

from chainmix.algorithms.mixture.covariates.design import design_of
from chainmix.algorithms.mixture.linking import linked_channels
from chainmix.algorithms.mixture.study import fit_model
from chainmix.core.channels import Channels
from chainmix.core.contexts import MOST_ORDER, MOST_PERIODS, Dynamics
from chainmix.core.counts import MISSING
from chainmix.core.model import Fit
from chainmix.core.sequences import STICKY, Sequences
from chainmix.core.waits import Bands
from chainmix.errors import InputError
from chainmix.estimators import cautions, coding, steering
from chainmix.estimators.arguments import is_auto, whole_number

_MOST_PERIODS_CHOSEN = 120
# In life courses, knowing in which of this many stretches of time an event lies removes at least
# this share of the entropy of its state.
_STRETCHES, _LEAST_SHIFT = 4, 0.05


def dynamics_for(
    sequences: Sequences, order: Any, periods: Any, ends: Any, first_states: Any
) -> Dynamics:
    """What the next state is to depend on, still without the data's sizes."""
    periods = whole_number("periods", periods, MOST_PERIODS)
    if is_auto(order):
        may_choose = periods == 1 and not ends and sequences.actions is None
        length = _length_of_life_courses(sequences) if may_choose else None
        order, periods = (0, min(length, _MOST_PERIODS_CHOSEN)) if length else (1, periods)
    order = whole_number("order", order, MOST_ORDER, ' or "auto"', least=0)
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
    cautions.of_weights(sequences)
    cautions.of_periods_and_ends(sequences, dynamics)
    cautions.of_contexts(counts, K or 2)
    if sequences.covariates is not None:
        options["design"] = design_of(sequences.covariates, sequences.ids, counts.weights)
    names: list[Any] = []
    if sequences.known:
        options["known"], names = steering.numbered(sequences.known, K)
    if not dynamics.order:
        options["staying"] = np.mean([own.staying for own in sequences.by_channel()])
    fit = fit_model(counts, K, rng, **options)
    cautions.of_limited(sequences, fit.limited)
    has_periods = dynamics.periods > 1 or not dynamics.order
    model = replace(
        fit.model,
        states=states,
        channels=channels,
        period_names=coding.period_names(dynamics, sequences.step_names) if has_periods else [],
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
