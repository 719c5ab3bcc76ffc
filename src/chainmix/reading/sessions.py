"""Cut each id's events into sessions, wherever they pause for too long."""

from contextlib import suppress

import numpy as np
import pandas as pd

from chainmix.core.arrays import Ints
from chainmix.errors import InputError
from chainmix.reading.times import Times


def cut_into_sessions(
    owners: Ints, ids: list[str], order: Ints, times: Times, gap: str | float
) -> tuple[Ints, list[str]]:
    """Each row's session, and their names: the id, # and a count from 1."""
    longest = _in_units(gap, times.a_second)
    new_owner = np.diff(owners[order], prepend=-1) != 0
    begins, *others = (
        new_owner | (np.diff(reading[order], prepend=0) > longest) for reading in times.readings
    )
    if any((begins != other).any() for other in others):
        raise InputError(
            "the dates can be read two ways, which give different sessions. "
            "Add --date-order or --time-format"
        )
    sessions = np.empty_like(owners)
    sessions[order] = np.cumsum(begins) - 1
    owner = owners[order][begins]
    count = np.arange(len(owner)) - np.searchsorted(owner, owner) + 1
    return sessions, [f"{ids[who]}#{which}" for who, which in zip(owner, count, strict=True)]


def _in_units(gap: str | float, a_second: float | None) -> float:
    number = None
    with suppress(ValueError, TypeError):
        number = float(gap)
    if a_second is None:
        if number is None or not number > 0:
            raise InputError(
                "the times are plain numbers, so --session-gap must be a number above 0 in their "
                f"unit, such as 1800 for half an hour in seconds, not {gap!r}"
            )
        return number
    with suppress(ValueError):
        if number is None and (seconds := pd.Timedelta(gap).total_seconds()) > 0:
            return seconds * a_second
    raise InputError(f"--session-gap must be a length of time, such as 30min or 2h, not {gap!r}")
