"""Leave out states that say nothing, and repeats that say no more than their first event."""

from dataclasses import replace

import numpy as np

from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn
from chainmix.options import FLAG, Names
from chainmix.text import plain_value


def simplified(sequences: Sequences, drop_states: Names, collapse: bool) -> Sequences:
    """States are dropped first, so a run may form where they were. A second call does nothing."""
    if not (drop_states or collapse):
        return sequences
    own_case = sequences.in_own_case and simplified(sequences.in_own_case, drop_states, collapse)
    if drop_states:
        unwanted = _unwanted(sequences, drop_states)
        dropped = [
            np.array([*(plain_value(state) in unwanted for state in states), False])[codes]
            for _, codes, states in sequences.channels
        ]
        sequences = _keeping(sequences, ~np.any(dropped, axis=0))
    if collapse:
        same = [np.diff(channel.codes, prepend=0) == 0 for channel in sequences.channels]
        repeats = np.all(same, axis=0) & sequences.is_event & (sequences.places > 0)
        if sequences.actions is not None and repeats.any():
            # A run is left by the action of its last event.
            lasts = np.flatnonzero(np.append(~repeats[1:], True))
            sequences = replace(
                sequences, actions=sequences.actions[lasts][np.cumsum(~repeats) - 1]
            )
        sequences = _keeping(sequences, ~repeats)
    return replace(sequences, in_own_case=own_case)


def review_dropped(sequences: Sequences, drop_states: Names) -> None:
    """Before they are dropped, since a misspelt name would otherwise pass unnoticed."""
    unwanted, states = _unwanted(sequences, drop_states), _states_of(sequences)
    if absent := sorted(unwanted - states):
        warn(
            "no-such-state",
            f"{FLAG.drop_states} names {listing(absent)}, which the data do not have. The states "
            f"are {listing(sorted(states), 20)}",
        )
    if states <= unwanted:
        raise InputError(f"{FLAG.drop_states} names every state. Keep some")


def _unwanted(sequences: Sequences, names: Names) -> set[str]:
    """A state whose own name has a comma wins over a list."""
    if isinstance(names, str):
        names = [names] if names in _states_of(sequences) else names.split(",")
    return {plain_value(name.strip()) for name in names or ()}


def _states_of(sequences: Sequences) -> set[str]:
    return {plain_value(state) for channel in sequences.channels for state in channel.states}


def _keeping(sequences: Sequences, kept: np.ndarray) -> Sequences:
    """Once events have moved up, their places no longer stand for a column or a period."""
    if kept.all():
        return sequences
    offsets = np.append(0, np.cumsum(kept))[sequences.offsets]
    return replace(sequences.of_events(kept, offsets), step_names=None, begins=None)
