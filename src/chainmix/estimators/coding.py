"""Between the user's names and a model's numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chainmix.algorithms.mixture.building import rebuilt
from chainmix.core.arrays import Ints
from chainmix.core.contexts import UNSEEN, Dynamics
from chainmix.core.counts import MISSING
from chainmix.core.model import Model
from chainmix.core.sequences import ChainState, Channel, Sequences, in_sorted_order, offsets_of
from chainmix.errors import InputError, listing, warn
from chainmix.reading.limits import require_within
from chainmix.text import plain_value


def numbers_of(names: Sequence[Any], known: Sequence[Any]) -> Ints:
    """Each name's place among the known ones, or UNSEEN.

    Files give text and arrays give numbers, so 1 stands for "1" or "1.0" where there is no 1.
    """
    place = {name: at for at, name in enumerate(known)}
    by_text = {_as_text(name): at for name, at in place.items()}
    found = [place.get(name, by_text.get(_as_text(name), UNSEEN)) for name in names]
    return np.array(found, dtype=np.int32)


def _as_text(name: Any) -> Any:
    return tuple(map(_as_text, name)) if isinstance(name, tuple) else plain_value(name)


def recoded_for(model: Model, sequences: Sequences, quiet: bool = False) -> Sequences:
    """With the model's numbers for states and actions, and UNSEEN for any that it lacks."""
    chains, recoded = model.channels.as_chains(sequences), []
    numbers = np.append(numbers_of(chains.states, model.states), np.int32(MISSING))
    for chain, (name, codes, _) in enumerate(chains.channels):
        # A new combination of known states is left to those states' own chains.
        is_combination = len(model.channels.chains[chain]) > 1
        own = np.maximum(numbers, MISSING) if is_combination else numbers
        recoded.append(Channel(name, own[codes], model.states))
    new_states = single_states([chains.states[at] for at in np.flatnonzero(numbers == UNSEEN)])
    if new_states and not quiet:
        warn(
            "unseen-states",
            f"the model never saw {listing(new_states)}; steps into and out of them say nothing of "
            "the cluster, and raise the surprise",
        )
    actions = None
    if sequences.actions is not None and model.actions:
        actions, new_actions = _recoded(sequences.actions, sequences.action_names, model.actions)
        if new_actions and not quiet:
            message = f"the model never saw the action(s) {listing(new_actions)}"
            warn("unseen-actions", f"{message}, and goes by the states")
    return replace(sequences.with_channels(recoded), actions=actions, action_names=model.actions)


def single_states(states: Sequence[Any]) -> list[Any]:
    """The states of channels by the user's names for them, without any combinations."""
    values = (state.values if isinstance(state, ChainState) else (state,) for state in states)
    return [own[0] for own in values if len(own) == 1]


def with_new_names(model: Model, sequences: Sequences) -> Model:
    """The model with room for any states and actions of these sequences that it lacks."""
    assert model.totals is not None
    states, state_places = _widened(model.states, model.channels.as_chains(sequences).states)
    actions, action_places = _widened(
        model.actions, sequences.action_names if model.actions else []
    )
    if (states, actions) == (model.states, list(model.actions)):
        return model
    dynamics = replace(model.dynamics, n_states=len(states), n_actions=len(actions))
    dynamics = replace(dynamics, marginals=model.channels.marginals(states))
    totals = model.totals.renumbered(dynamics, state_places, action_places)
    if finer := model.subclusters:
        finer = finer._replace(
            totals=finer.totals.renumbered(dynamics, state_places, action_places)
        )
    return rebuilt(replace(model, states=states, actions=actions, subclusters=finer), totals)


def in_periods(sequences: Sequences, first_period: int | None) -> Sequences:
    """Spells with gaps in front, so that each one's first place is that period."""
    if first_period is None or sequences.begins is None:
        return sequences
    late = sequences.begins - first_period
    if (late < 0).any():
        raise InputError(
            f"the spells of {listing([sequences.ids[row] for row in np.flatnonzero(late < 0)])} "
            f"begin before {sequences.period_name(first_period)}, the model's first period. Cut "
            "them there, or fit again"
        )
    offsets = offsets_of(np.diff(sequences.offsets) + late)
    require_within("events", offsets[-1])
    gaps = np.repeat(sequences.offsets[:-1], late)
    channels = [
        own._replace(codes=np.insert(own.codes, gaps, MISSING)) for own in sequences.channels
    ]
    names = [sequences.period_name(first_period + place) for place in range(np.diff(offsets).max())]
    return replace(
        sequences.with_channels(channels),
        offsets=offsets,
        begins=sequences.begins - late,
        step_names=names,
    )


def period_names(dynamics: Dynamics, step_names: Sequence[str] | None) -> list[str]:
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


def _recoded(codes: Ints, names: Sequence[Any], known: Sequence[Any]) -> tuple[Ints, list[Any]]:
    numbers = numbers_of(names, known)
    unseen = [names[at] for at in np.flatnonzero(numbers == UNSEEN).tolist()]
    return np.append(numbers, np.int32(MISSING))[codes], unseen


def _widened(known: Sequence[Any], names: Sequence[Any]) -> tuple[list[Any], Ints]:
    """All the names in order, and where the known ones now are."""
    every = [
        *known,
        *(names[at] for at in np.flatnonzero(numbers_of(names, known) == UNSEEN).tolist()),
    ]
    places, ordered = in_sorted_order(np.arange(len(every)), every)
    return ordered, places[: len(known)]
