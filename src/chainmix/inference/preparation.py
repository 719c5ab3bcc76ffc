"""Settle what our model's contexts and channels are, and count the sequences' steps in them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.stats import entropy

from chainmix.data.arrays import MISSING
from chainmix.data.sequences import STICKY, Sequences
from chainmix.data.transforms import align_periods, find_waves
from chainmix.data.validation import is_auto
from chainmix.data.waits import with_learnt_waits
from chainmix.data.weights import warn_of_whole_weights
from chainmix.errors import InputError
from chainmix.inference.cautions import FEW_STEPS, warn_of_periods_and_ends, warn_of_rare_contexts
from chainmix.inference.mixture.linking import linked_channels
from chainmix.inference.settings import MixtureSettings
from chainmix.model.channels import Channels
from chainmix.model.contexts import Dynamics
from chainmix.model.model import Vocabulary
from chainmix.model.transition_counts import TransitionCounts

_MOST_PERIODS_CHOSEN = 120
# In life courses, knowing in which of this many stretches of time an event lies removes at least
# this share of the entropy of its state.
_STRETCHES, _LEAST_SHIFT = 4, 0.05


class Prepared(NamedTuple):
    """The dynamics still lack the data's sizes, and the vocabulary its states."""

    sequences: Sequences  # with any waits as a channel, and lined up in time if periods need it
    dynamics: Dynamics
    vocabulary: Vocabulary


def prepare(sequences: Sequences, settings: MixtureSettings) -> Prepared:
    begins = sequences.timeline.begins
    clock = None if begins is None else int(begins.min()), find_waves(sequences)
    dynamics, bands = _choose_dynamics(sequences, clock[1], settings), None
    if settings.waits:
        sequences, bands = with_learnt_waits(sequences)
    first_period, waves = clock if dynamics.periods > 1 else (None, ())
    channels = Channels(tuple(sequences.channel_names), bands=bands)
    vocabulary = Vocabulary([], channels=channels, first_period=first_period, waves=waves)
    return Prepared(align_periods(sequences, first_period, waves), dynamics, vocabulary)


def count_training_steps(
    training: Sequences, prepared: Prepared, longest: int, K: int | None, rng: np.random.Generator
) -> tuple[TransitionCounts, Vocabulary]:
    """The periods divide `longest` events, or those of the longest sequence if it has more."""
    _require_channels_to_suit(training, prepared.dynamics)
    span = max(int(training.lengths.max()), longest) - prepared.dynamics.first_step
    asked = replace(prepared.dynamics, span=max(span, 1))
    linked = linked_channels(training, asked, K, rng)
    channels = replace(prepared.vocabulary.channels, linked=linked)
    counts, states = channels.count(training, asked)
    dynamics = counts.contexts.dynamics
    warn_of_whole_weights(training)
    warn_of_periods_and_ends(training, dynamics)
    warn_of_rare_contexts(counts, K or 2)
    has_periods = dynamics.periods > 1 or not dynamics.order
    return counts, replace(
        prepared.vocabulary,
        states=states,
        actions=training.action_names,
        channels=channels,
        period_names=_period_names(dynamics, training.step_names) if has_periods else [],
    )


def _choose_dynamics(
    sequences: Sequences, waves: Sequence[float], settings: MixtureSettings
) -> Dynamics:
    order, periods = settings.order, int(settings.periods)
    if is_auto(order):
        may_choose = periods == 1 and not settings.ends and sequences.actions is None
        # With fewer sequences, each period would be a context that is too rare to learn.
        may_choose &= bool(len(sequences) >= FEW_STEPS * (settings.K or 2))
        length = (
            _length_of_life_courses(align_periods(sequences, None, waves)) if may_choose else None
        )
        order, periods = (0, min(length, _MOST_PERIODS_CHOSEN)) if length else (1, periods)
    ends, first_states = bool(settings.ends), bool(settings.first_states)
    return Dynamics(0, int(order), periods, ends, first_states=first_states)


def _length_of_life_courses(sequences: Sequences) -> int | None:
    """Their number of steps, if they share a time axis, mostly stay put, and shift with time."""
    begins = (
        0
        if sequences.timeline.begins is None
        else sequences.timeline.begins - sequences.timeline.begins.min()
    )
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


def _require_channels_to_suit(sequences: Sequences, asked: Dynamics) -> None:
    if not sequences.channels[1:]:
        return
    if asked.ends and not asked.order:
        raise InputError(
            "with several channels, or waits, ends need an order of 1 or more, so that each end "
            "follows a state of its own channel. Raise the order, or leave out the ends",
            "conflicting-options",
        )
    if empty := [
        own.channel_names[0] for own in sequences.by_channel() if not own.step_counts().any()
    ]:
        raise InputError(
            f"the channel {empty[0]!r} never has two states in a row, so it has no step to learn "
            "from. Leave it out",
            "bad-data",
        )


def _period_names(dynamics: Dynamics, step_names: Sequence[str] | None) -> list[str]:
    """By the first and last event that each holds: their columns, or else their places from 1."""
    places = dynamics.first_step + np.arange(dynamics.span)
    periods, firsts, sizes = np.unique(
        dynamics.period_at(places), return_index=True, return_counts=True
    )
    names = [""] * dynamics.periods
    for period, first, size in zip(periods, places[firsts], sizes, strict=True):
        ends = dict.fromkeys([first, first + size - 1])
        if step_names and max(ends) < len(step_names):
            names[period] = " to ".join(step_names[end] for end in ends)
        else:
            names[period] = f"event{'s' * (len(ends) > 1)} " + " to ".join(
                str(end + 1) for end in ends
            )
    return names
