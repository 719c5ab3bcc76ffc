"""Say in words what a set of sequences holds."""

import numpy as np

from chainmix.core.sequences import Sequences


def describe(sequences: Sequences) -> str:
    lengths = sequences.event_counts()
    span = " to ".join(f"{length:,}" for length in sorted({lengths.min(), lengths.max()}))
    text = (
        f"{sequences.layout}: {len(sequences):,} sequences, {len(sequences.states):,} states, "
        f"{lengths.sum():,} events ({span} a sequence)"
    )
    if sequences.weights is not None:
        text += f", total weight {np.sum(sequences.weights):,.10g}"
    return text
