"""Check what is passed to an estimator."""

from dataclasses import replace
from numbers import Integral
from typing import Any
from zlib import crc32

import numpy as np

from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn

MOST_CLUSTERS = 100
_MOST_COPIES = 10**15


def record_of(sequences: Sequences) -> dict[str, Any]:
    """What a fit was given beside its sequences, and a fingerprint by which to know those."""
    beside = {
        "weights": sequences.weights,
        "covariates": sequences.covariates,
        "known": sequences.known,
    }
    return {"fingerprint": _fingerprint(sequences), "beside": beside}


def were_fitted(estimator: Any, sequences: Sequences) -> bool:
    """Whether these are the estimator's training sequences, in their order."""
    return getattr(estimator, "training_", {}).get("fingerprint") == _fingerprint(sequences)


def as_fitted(estimator: Any, sequences: Sequences) -> Sequences:
    """The training sequences get back what `fit` was given apart from them."""
    beside = estimator.training_["beside"] if were_fitted(estimator, sequences) else {}
    lacking = {name: own for name, own in beside.items() if getattr(sequences, name) is None}
    return replace(sequences, **lacking)


def _fingerprint(sequences: Sequences) -> tuple[int, int]:
    codes = np.concatenate([channel.codes for channel in sequences.channels], dtype=np.int32)
    return crc32(codes.tobytes()), crc32(sequences.offsets.astype(np.int64).tobytes())


def in_units(
    sequences: Sequences, unit: float | None, relative: bool
) -> tuple[Sequences, float | None]:
    """With weights as numbers of sequences; and the weight that counts as one.

    If that `unit` is not yet decided, it is 1 for whole weights, and the mean of relative ones.
    """
    weights = sequences.weights
    if weights is None:
        return sequences, unit
    unit = unit or sequences.weight_unit
    if unit is None:
        is_relative = relative or np.any(weights % 1)
        unit = float(weights.max() * np.mean(weights / weights.max())) if is_relative else 1.0
    if weights.max() / unit > _MOST_COPIES or np.sum(weights / unit) > _MOST_COPIES:
        raise InputError(
            f"whole weights count as copies, and these pass the limit of {_MOST_COPIES:,}. Scale "
            "them down"
        )
    return replace(sequences, weights=weights / unit), unit


def informative(sequences: Sequences, one_event_counts: bool) -> np.ndarray:
    """Which sequences can be learnt from."""
    used = sequences.event_counts() > 0
    if not one_event_counts:
        used = np.any([own.counts().lengths > 1 for own in sequences.by_channel()], axis=0)
    return used if sequences.weights is None else used & (sequences.weights > 0)


def usable(sequences: Sequences, one_event_counts: bool) -> np.ndarray:
    """The informative sequences, with a warning of empty ones, and an error if there are none."""
    with_events(sequences)
    if not (used := informative(sequences, one_event_counts)).any():
        raise InputError(
            f"no sequence has both {'an event' if one_event_counts else 'a step'} and a "
            "weight above 0"
        )
    return used


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def number_of_clusters(value: Any) -> int | None:
    """None if it is to be chosen."""
    return (
        None if is_auto(value) else whole_number("n_clusters", value, MOST_CLUSTERS, ' or "auto"')
    )


def with_events(sequences: Sequences) -> np.ndarray:
    filled = sequences.event_counts() > 0
    if not filled.all():
        empty = [sequences.ids[row] for row in np.flatnonzero(~filled)]
        warn(
            "no-events",
            f"{len(empty):,} sequence(s) have no events and get no cluster: {listing(empty)}",
            count=len(empty),
        )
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
