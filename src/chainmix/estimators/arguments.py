"""Check what is passed to an estimator."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any
from zlib import crc32

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn

MOST_CLUSTERS = 100
_MOST_COPIES = 10**15


@dataclass(frozen=True)
class Given:
    """The weights and covariates of a fit, and a fingerprint by which to know its sequences."""

    fingerprint: tuple[int, int]
    weights: Floats | None
    covariates: pd.DataFrame | None

    @classmethod
    def of(cls, sequences: Sequences) -> "Given":
        return cls(_fingerprint(sequences), sequences.weights, sequences.covariates)

    def is_of(self, sequences: Sequences) -> bool:
        return self.fingerprint == _fingerprint(sequences)

    def restored(self, sequences: Sequences) -> Sequences:
        """If these are the fit's sequences, with its weights and covariates where they lack any."""
        lacking = [name for name in ("weights", "covariates") if getattr(sequences, name) is None]
        own = {name: getattr(self, name) for name in lacking}
        return replace(sequences, **own) if self.is_of(sequences) else sequences


def _fingerprint(sequences: Sequences) -> tuple[int, int]:
    codes, offsets = sequences.codes.astype(np.int32), sequences.offsets.astype(np.int64)
    return crc32(codes.tobytes()), crc32(offsets.tobytes())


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


def whole_number(
    name: str, value: Any, most: float = np.inf, otherwise: str = "", least: int = 1
) -> int:
    if (
        not isinstance(value, Integral)
        or isinstance(value, bool)
        or not least <= int(value) <= most
    ):
        limit = "up" if most == np.inf else f"to {most}"
        raise InputError(
            f"{name} must be a whole number from {least} {limit}{otherwise}, not {value!r}"
        )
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
