"""Refuse what no model could be learnt from, though one could be applied to it."""

import numpy as np

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing


def require_clusterable(sequences: Sequences, path: object) -> None:
    events, states = np.count_nonzero(sequences.codes != MISSING), len(sequences.states)
    if sequences.event_counts().max() < 2:
        raise InputError(
            f"{path}: no sequence has two events; the states read are "
            f"{listing(sequences.states, 3)}. Check the --id column, or say how states are "
            "separated with --split or --letters"
        )
    if events == states >= 5 or states > 0.9 * events >= 45:
        raise InputError(
            f"{path}: {events:,} events hold {states:,} different states, such as "
            f"{listing(sequences.states, 3)}. These are unique values, like ids or times: "
            "choose a column whose values repeat"
        )
