"""Refuse what no model could be learnt from, though one could be applied to it."""

import numpy as np

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Channel, Sequences
from chainmix.errors import InputError, listing

# With fewer events than these, states may differ by chance.
_EVENTS_TO_ALL_DIFFER, _EVENTS_TO_NEARLY_ALL_DIFFER = 5, 50
_NEARLY_ALL = 0.9


def require_clusterable(sequences: Sequences, path: object) -> None:
    if sequences.event_counts().max() < 2:
        raise InputError(
            f"{path}: no sequence has two events; the states read are "
            f"{listing(sequences.states, 3)}. Check the --id column, or say how states are "
            "separated with --split or --letters"
        )
    for channel in sequences.channels:
        _require_repeats(channel, path)


def _require_repeats(channel: Channel, path: object) -> None:
    events, states = np.count_nonzero(channel.codes != MISSING), len(channel.states)
    none_repeats = events == states and events >= _EVENTS_TO_ALL_DIFFER
    few_repeat = states > _NEARLY_ALL * events and events >= _EVENTS_TO_NEARLY_ALL_DIFFER
    if none_repeats or few_repeat:
        raise InputError(
            f"{path}: {events:,} events hold {states:,} different states, such as "
            f"{listing(channel.states, 3)}. These are unique values, like ids or times: "
            "choose a column whose values repeat"
        )
