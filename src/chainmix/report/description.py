"""Say in words what a set of sequences holds."""

import numpy as np

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences
from chainmix.text import shortened

_PREVIEWED, _EVENTS_SHOWN = 2, 8


def describe(sequences: Sequences) -> str:
    lengths = sequences.event_counts()
    span = " to ".join(f"{length:,}" for length in sorted({lengths.min(), lengths.max()}))
    text = (
        f"{sequences.layout}: {len(sequences):,} sequences, {len(sequences.states):,} states, "
        f"{lengths.sum():,} events ({span} a sequence)"
    )
    if sequences.action_names:
        text += f", {len(sequences.action_names):,} actions"
    if sequences.weights is not None:
        text += f", total weight {np.sum(sequences.weights):,.10g}"
    return text


def preview(sequences: Sequences) -> list[str]:
    """The start of the first sequences, with each state in brackets to show where it ends."""
    lines = []
    for row, name in enumerate(sequences.ids[:_PREVIEWED]):
        codes = sequences.codes[sequences.offsets[row] : sequences.offsets[row + 1]]
        states = [
            "(gap)" if code == MISSING else f"[{shortened(str(sequences.states[code]), 30)}]"
            for code in codes[:_EVENTS_SHOWN]
        ]
        more = [f"and {len(codes) - _EVENTS_SHOWN:,} more"] if len(codes) > _EVENTS_SHOWN else []
        lines.append(f"{shortened(str(name), 30)}: {' '.join(states + more) or 'no events'}")
    return lines
