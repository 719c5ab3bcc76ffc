"""A model of several channels: the data that it takes, and each of its chains as a model."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from chainmix.algorithms.mixture.building import rebuilt
from chainmix.core.channels import Channels, pasted
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.core.waits import WAITS, Bands
from chainmix.errors import InputError, listing
from chainmix.intake.encoding import in_channels
from chainmix.intake.simplifying import simplified
from chainmix.options import Options
from chainmix.text import folded


def with_learnt_waits(sequences: Sequences) -> tuple[Sequences, Bands]:
    if WAITS in sequences.channel_names:
        raise InputError(f"a column of states is already called {WAITS!r}. Rename it")
    bands = Bands.learnt_from(sequences)
    return bands.added_to(sequences), bands


def like_the_fit(model: Model, sequences: Sequences) -> Sequences:
    """Simplified as the model's data were, with its channels in their order, and its waits.

    Channels with other names than the model's go by their place.
    """
    channels, reading = model.channels, Options(**model.reading)
    read = list(channels.names[:-1] if channels.bands else channels.names)
    if channels.bands and sequences.channel_names[len(read) :] == [WAITS]:
        return sequences
    sequences = simplified(in_channels(sequences, read), reading.drop_states, reading.collapse)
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


def place_of(names: Sequence[str], channel: Any) -> int:
    """Of a channel that is given by its name or its number. None is the first."""
    if channel is None:
        return 0
    if isinstance(channel, Integral) and 0 <= int(channel) < len(names):
        return int(channel)
    matches = [at for at, name in enumerate(names) if folded(name) == folded(str(channel))]
    if matches:
        return names.index(channel) if channel in names else matches[0]
    has = f"The channels are {listing(names, len(names))}" if names[1:] else "There is only one"
    raise InputError(f"there is no channel {channel!r}. {has}", "no-channel")


def channel_models(model: Model) -> list[Model]:
    return [chain_model(model, place) for place in range(len(model.channels.names))]


def chain_model(model: Model, chain: int) -> Model:
    """One of the model's chains, as a model of one channel with the same clusters."""
    members = model.channels.chains
    if len(members) == 1:
        return model
    if chain not in model.chain_models:
        assert model.totals is not None
        own = np.array([state.chain == chain for state in model.states])
        values = [state.values for state in model.states if state.chain == chain]
        name = " + ".join(model.channels.names[place] for place in members[chain])
        alone = replace(
            model,
            states=values if members[chain][1:] else [state for (state,) in values],
            channels=Channels((name,)),
            subclusters=None,
            reading={},
            params=model.params | {"waits": False},
        )
        model.chain_models[chain] = rebuilt(alone, model.totals.with_marginals().of_states(own))
    return model.chain_models[chain]


def chain_sequences(model: Model, chain: int, sequences: Sequences) -> Sequences:
    """The sequences as that chain's own model takes them."""
    members = [sequences.channels[place] for place in model.channels.chains[chain]]
    return sequences.with_channels([pasted(members)] if members[1:] else members)
