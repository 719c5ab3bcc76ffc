"""How many sequences each one counts for."""

from dataclasses import replace

import numpy as np

from chainmix.data.arrays import Floats
from chainmix.data.sequences import Sequences
from chainmix.errors import InputError, listing, warn

_MOST_COPIES = 10**15
# Whole weights with a higher mean than this get a warning.
_INFLATING_WEIGHT = 2


def scale_weights(
    sequences: Sequences, unit: float | None, relative: bool
) -> tuple[Sequences, float | None]:
    """With weights as numbers of sequences; and the weight that counts as one.

    If that `unit` is not yet decided, it is 1 for whole weights, and the mean of relative ones.
    """
    weights = sequences.weights
    if weights is None:
        return sequences, unit
    if unit is None:
        is_relative = relative or np.any(weights % 1)
        unit = float(weights.max() * np.mean(weights / weights.max())) if is_relative else 1.0
    if weights.max() / unit > _MOST_COPIES or np.sum(weights / unit) > _MOST_COPIES:
        raise InputError(
            f"whole weights count as copies, and these pass the limit of {_MOST_COPIES:,}. Scale "
            "them down",
            "too-large",
        )
    return replace(sequences, weights=weights / unit), unit


def warn_of_empty(sequences: Sequences) -> np.ndarray:
    filled = sequences.event_counts() > 0
    if not filled.all():
        empty = [sequences.ids[row] for row in np.flatnonzero(~filled)]
        warn(
            "no-events",
            f"{len(empty):,} sequence(s) have no events and get no cluster: {listing(empty)}",
            count=len(empty),
        )
    return filled


def warn_of_whole_weights(sequences: Sequences) -> None:
    if sequences.weights is not None and sequences.weights.mean() > _INFLATING_WEIGHT:
        warn(
            "whole-weights",
            f"whole weights count as copies, so {len(sequences):,} sequences give the "
            f"certainty of {sequences.weights.sum():,.0f}. If they are relative, as survey "
            "weights are, add --relative-weights (relative_weights=True in Python)",
        )


def copies_of(weights: Floats, unit: float | None) -> Floats:
    """How many independent sequences each stands for, given the weight that counts as one."""
    are_copies = unit in (None, 1) and not np.any(weights % 1)
    return weights if are_copies else (weights > 0).astype(float)
