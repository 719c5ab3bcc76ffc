"""Between the user's names and a model's numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chainmix.data.arrays import MISSING, UNSEEN, Ints
from chainmix.data.encoding import in_channels
from chainmix.data.options import Options
from chainmix.data.sequences import ChainState, Channel, Sequences, in_sorted_order, numbers_of
from chainmix.data.spelling import folded
from chainmix.data.transforms import simplify
from chainmix.data.waits import WAITS
from chainmix.errors import InputError, listing, warn
from chainmix.model.channel_models import channel_models
from chainmix.model.model import Model
from chainmix.model.smoothing import resmooth
from chainmix.model.steps import count_steps
from chainmix.model.transition_counts import TransitionCounts


def recode(model: Model, sequences: Sequences, quiet: bool = False) -> Sequences:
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
    assert model.statistics is not None
    states, state_places = _widened(model.states, model.channels.as_chains(sequences).states)
    actions, action_places = _widened(
        model.actions, sequences.action_names if model.actions else []
    )
    if (states, actions) == (model.states, list(model.actions)):
        return model
    dynamics = model.channels.sized(model.dynamics, states, len(actions))
    statistics = model.statistics.renumbered(dynamics, state_places, action_places)
    if finer := model.subclusters:
        finer = finer._replace(
            statistics=finer.statistics.renumbered(dynamics, state_places, action_places)
        )
    wider = replace(model, subclusters=finer).with_vocabulary(states=states, actions=actions)
    return resmooth(wider, statistics)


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


def like_the_fit(model: Model, sequences: Sequences) -> Sequences:
    """Simplified as the model's data were, with its channels in their order, and its waits.

    Channels with other names than the model's go by their place.
    """
    channels, reading = model.channels, Options(**model.history.reading)
    read = list(channels.names[:-1] if channels.bands else channels.names)
    if channels.bands and sequences.channel_names[len(read) :] == [WAITS]:
        return sequences
    # Sequences that were read with an empty value have taken the option back.
    is_withdrawn = not sequences.origin.options.get("drop_states", True)
    reading = replace(reading, drop_states=None) if is_withdrawn else reading
    sequences = simplify(in_channels(sequences, read), reading.drop_states, reading.collapse)
    by_name = {folded(channel.name): channel for channel in sequences.channels}
    if len(sequences.channels) != len(read):
        wanted = f"the channels {listing(read, len(read))}" if read[1:] else "one channel"
        raise InputError(
            f"the model was fitted to {wanted}, and these sequences have "
            f"{len(sequences.channels)}. Read them with the same columns",
            "other-channels",
        )
    if read[1:] and sorted(by_name) == sorted(map(folded, read)):
        sequences = sequences.with_channels([by_name[folded(name)] for name in read])
    return channels.bands.added_to(sequences) if channels.bands else sequences


def count_each_channel(model: Model, sequences: Sequences) -> list[TransitionCounts]:
    """Each channel's steps under its own chain, as the fit counted them."""
    pairs = zip(channel_models(model), sequences.by_channel(), strict=True)
    return [
        count_steps(recode(own, events, quiet=True), own.dynamics, within=sequences)
        for own, events in pairs
    ]
