"""Names, shares and sets of sequences, in words for a reader."""

from typing import Any

import numpy as np

from chainmix.data.sequences import Sequences

_PREVIEWED, _EVENTS_SHOWN = 2, 8


def describe(sequences: Sequences) -> str:
    lengths = sequences.event_counts()
    span = " to ".join(f"{length:,}" for length in sorted({lengths.min(), lengths.max()}))
    states = f"{len(sequences.states):,} states"
    if sequences.channels[1:]:
        each = (f"{own.name}: {len(own.states):,} states" for own in sequences.channels)
        states = f"{len(sequences.channels)} channels ({', '.join(each)})"
    text = (
        f"{sequences.layout}: {len(sequences):,} sequences, {states}, "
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
        events = sequences[row]
        shown = [
            "(gap)" if event is None else f"[{event_in_words(event, sequences, 30)}]"
            for event in events[:_EVENTS_SHOWN]
        ]
        more = [f"and {len(events) - _EVENTS_SHOWN:,} more"] if events[_EVENTS_SHOWN:] else []
        lines.append(f"{shortened(str(name), 30)}: {' '.join(shown + more) or 'no events'}")
    return lines


def event_in_words(event: Any, sequences: Sequences, longest: int) -> str:
    """Its state in each channel."""
    states = event if sequences.channels[1:] else [event]
    return " + ".join("(gap)" if each is None else shortened(str(each), longest) for each in states)


def shortened(name: str, most: int) -> str:
    """Cut from the middle, since addresses and codes tend to differ at their ends."""
    head = most // 3
    return name if len(name) <= most else f"{name[:head]}…{name[head + 1 - most :]}"


def percent(share: float) -> str:
    if 0.995 <= share < 0.9995:
        return f"{share:.1%}"
    return "<0.1%" if 0 < share < 0.001 else f"{share:.{1 if 0 < share < 0.1 else 0}%}"
