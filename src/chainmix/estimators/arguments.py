"""Check what is passed to an estimator."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.encoding import as_sequences, require_only_states
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn

MOST_CLUSTERS = 100
_MOST_COPIES = 10**15


def training_data(X: Any, y: Any, sample_weight: Any) -> Sequences:
    if isinstance(X, pd.DataFrame):
        require_only_states(X)
    sequences = as_sequences(X, sample_weight)
    one_event_each = len(sequences.codes) == len(sequences) > 1
    if one_event_each and np.ndim(y) == 1 and len(y) != len(sequences):
        raise InputError(
            "X is one column of events, and y looks like hmmlearn's lengths. Pass a list of "
            "sequences: np.split(np.ravel(X), np.cumsum(lengths)[:-1])"
        )
    if one_event_each and getattr(X, "ndim", 1) == 2:
        warn(
            "X has one column, so each row is a sequence of one event. A row should be a whole "
            "sequence"
        )
    return sequences


def with_checked_weights(sequences: Sequences, relative: bool) -> Sequences:
    """Relative weights get a mean of 1, at which they are not taken for copies."""
    weights = sequences.weights
    if weights is None:
        return sequences
    if relative or np.any(weights % 1):
        shrunk = weights / weights.max()
        return replace(sequences, weights=shrunk / shrunk.mean())
    if weights.max() > _MOST_COPIES or weights.sum() > _MOST_COPIES:
        raise InputError(
            f"whole weights count as copies, and these pass the limit of {_MOST_COPIES:,}. Scale "
            "them down"
        )
    return sequences


def with_events(sequences: Sequences) -> np.ndarray:
    filled = sequences.event_counts() > 0
    if not filled.all():
        empty = [sequences.ids[row] for row in np.flatnonzero(~filled)]
        warn(f"{len(empty):,} sequence(s) have no events and get no cluster: {listing(empty)}")
    return filled


def whole_number(name: str, value: Any, most: float = np.inf, otherwise: str = "") -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or not 1 <= int(value) <= most:
        limit = "up" if most == np.inf else f"to {most}"
        raise InputError(f"{name} must be a whole number from 1 {limit}{otherwise}, not {value!r}")
    return int(value)


def generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31)
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        raise InputError(
            f"the seed must be a whole number from 0 up, not {random_state!r}"
        ) from None
