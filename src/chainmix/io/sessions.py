"""Cut each id's events into sessions; and hash ids, so that a model knows one that it has met."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from chainmix.data.arrays import Floats, Ints
from chainmix.data.options import FLAG
from chainmix.errors import InputError
from chainmix.io.times import Times

_STEPS_TO_JUDGE, _NEARLY_ALL = 50, 0.8
# JSON readers keep whole numbers exactly up to this many bits.
_BITS = 53
# A session's end is known to within its gap over this.
_SLOTS_A_GAP = 4


def cut_into_sessions(
    owners: Ints, ids: list[str], order: Ints, times: Times, gap: str | float
) -> tuple[Ints, list[str]]:
    """Each row's session, and their names: the id, # and a count from 1."""
    longest = in_units(gap, times)
    new_owner = np.diff(owners[order], prepend=-1) != 0
    begins, *others = (
        new_owner | (np.diff(reading[order], prepend=0) > longest) for reading in times.readings
    )
    if any((begins != other).any() for other in others):
        raise InputError(
            "the dates can be read two ways, which give different sessions. "
            f"Add {FLAG.date_order} or {FLAG.time_format}",
            "ambiguous",
        )
    n_steps, n_cut = np.sum(~new_owner), np.sum(begins & ~new_owner)
    if n_steps >= _STEPS_TO_JUDGE and n_cut > _NEARLY_ALL * n_steps:
        usual = np.median(np.diff(times.readings[0][order])[~new_owner[1:]])
        raise InputError(
            f"{FLAG.session_gap} {gap} cuts {n_cut / n_steps:.0%} of the steps, since the median "
            f"pause is {usual / (times.a_second or 1):,.10g}{' seconds' * bool(times.a_second)}. "
            "Give a longer gap, in the unit of the times",
            "session-gap",
        )
    sessions = np.empty_like(owners)
    sessions[order] = np.cumsum(begins) - 1
    owner = owners[order][begins]
    count = np.arange(len(owner)) - np.searchsorted(owner, owner) + 1
    return sessions, [f"{ids[who]}#{which}" for who, which in zip(owner, count, strict=True)]


def in_units(gap: Any, times: Times) -> float:
    """The gap in the unit of the times."""
    number, a_second = None, times.a_second
    with suppress(ValueError, TypeError):
        number = float(gap)
    if a_second is None or (number is not None and (times.are_durations or times.tick)):
        if number is None or not number > 0:
            raise InputError(
                f"the times are plain numbers, so {FLAG.session_gap} must be a number above 0 in "
                f"their unit, such as 1800 for half an hour in seconds, not {gap!r}",
                "bad-option",
            )
        return number
    with suppress(ValueError):
        if number is None and (seconds := pd.Timedelta(gap).total_seconds()) > 0:
            return seconds * a_second
    raise InputError(
        f"{FLAG.session_gap} must be a length of time, such as 30min or 2h, not {gap!r}",
        "bad-option",
    )


def keys_of(ids: pa.ChunkedArray | pa.Array) -> Ints:
    """One hash for each id: (sequences, 1)."""
    return _hashed(ids.to_numpy(zero_copy_only=False))[:, None]


def session_keys(owner_keys: Ints, starts: Floats, ends: Floats, gap: float) -> Ints:
    """A hash of each session's owner and end; and those of the ends that it could go on from."""
    start, end = (np.floor(each / gap * _SLOTS_A_GAP).astype(np.int64) for each in (starts, ends))
    slots = [end, *(start - back for back in range(_SLOTS_A_GAP))]
    return np.column_stack([_hashed(owner_keys[:, 0] + slot) for slot in slots])


def _hashed(values: np.ndarray) -> Ints:
    return (pd.util.hash_array(values, categorize=False) >> (64 - _BITS)).astype(np.int64)
