"""Each chain of a model of several channels, as a model of its own."""

from dataclasses import replace

import numpy as np

from chainmix.data.sequences import Sequences
from chainmix.data.transforms import combine_channels
from chainmix.model.channels import Channels
from chainmix.model.model import Model
from chainmix.model.smoothing import resmooth


def channel_models(model: Model) -> list[Model]:
    return [chain_model(model, place) for place in range(len(model.channels.names))]


def chain_model(model: Model, chain: int) -> Model:
    """One of the model's chains, as a model of one channel with the same clusters."""
    members = model.channels.chains
    if len(members) == 1:
        return model
    if chain not in model.chain_models:
        assert model.statistics is not None
        own = np.array([state.chain == chain for state in model.states])
        values = [state.values for state in model.states if state.chain == chain]
        name = " + ".join(model.channels.names[place] for place in members[chain])
        alone = replace(model, subclusters=None, oddness=None).with_vocabulary(
            states=values if members[chain][1:] else [state for (state,) in values],
            channels=Channels((name,)),
        )
        alone = alone.with_history(reading={}, params=model.history.params | {"waits": False})
        model.chain_models[chain] = resmooth(
            alone, model.statistics.with_marginals().of_states(own)
        )
    return model.chain_models[chain]


def chain_sequences(model: Model, chain: int, sequences: Sequences) -> Sequences:
    """The sequences as that chain's own model takes them."""
    members = [sequences.channels[place] for place in model.channels.chains[chain]]
    return sequences.with_channels([combine_channels(members)] if members[1:] else members)
