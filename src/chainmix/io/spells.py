"""Spell out rows of (begin, end, state) as one event a period."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.limits import require_within
from chainmix.data.options import FLAG
from chainmix.data.sequences import Channel, Layout, Sequences, Timeline, offsets_of
from chainmix.errors import InputError, warn
from chainmix.io import numbers
from chainmix.io.table import Table
from chainmix.io.times import run_together_dates

# How a period is written, by its unit.
_FORMS = {"M": "%Y%m", "D": "%Y%m%d"}


def spelt_out(
    sequences: Sequences, table: Table, owners: Ints, channels: list[Channel]
) -> Sequences:
    """Both ends of a spell count, and periods between spells are gaps."""
    both, period_name = _counted(np.append(_periods(table, "begin"), _periods(table, "end")))
    begin, end = np.split(both, 2)
    order = np.lexsort((end, begin, owners))
    begin, end, owners = begin[order], end[order], owners[order]
    follows = np.diff(owners, prepend=-1) == 0
    if follows.any() and np.all((begin == np.roll(end, 1))[follows]) and np.all(end > begin):
        warn(
            "exclusive-ends",
            f"each spell ends where the next begins, so {FLAG.end} was read as the first period "
            "after it",
        )
        end = end - 1
    lengths, gaps = end - begin + 1, np.where(follows, begin - np.roll(end, 1) - 1, 0)
    for wrong, problem in (
        (lengths < 1, "ends before it begins"),
        (gaps < 0, "overlaps the one before"),
    ):
        if wrong.any():
            raise InputError(
                f"the spell on {table.place(order[wrong.argmax()])} {problem}. Correct its periods",
                "bad-data",
            )
    require_within("events", lengths.sum() + gaps.sum())
    durations = np.column_stack([gaps, lengths]).astype(int).ravel()

    def by_period(channel: Channel) -> Channel:
        states = np.column_stack([np.full(len(order), MISSING), channel.codes[order]])
        return channel._replace(codes=np.repeat(states.astype(np.int32).ravel(), durations))

    totals, firsts = np.bincount(owners, gaps + lengths).astype(int), begin[~follows].astype(int)
    names = None if np.ptp(firsts) else [period_name(firsts[0] + at) for at in range(totals.max())]
    return replace(
        sequences.with_origin(layout=Layout.SPELLS),
        channels=tuple(map(by_period, channels)),
        offsets=offsets_of(totals),
        timeline=Timeline(names, begins=firsts, period_name=period_name),
    )


def _counted(periods: Floats) -> tuple[Floats, Callable[[int], str]]:
    """The periods as consecutive numbers, so that 202001 follows 201912; and how to name them."""
    dates = run_together_dates(periods)
    if dates is None or (unit := np.datetime_data(dates.dtype)[0]) not in _FORMS:
        return periods, str
    return dates.astype(int).astype(float), partial(_date_name, unit, _FORMS[unit])


def _date_name(unit: str, form: str, ordinal: int) -> str:
    return str(pd.Period(ordinal=ordinal, freq=unit).strftime(form))


def _periods(table: Table, role: str) -> np.ndarray:
    readings = numbers.readings(table[role], table.separator)
    if len(readings) == 1 and not np.any(readings[0] % 1):
        return readings[0].astype(float)
    at = int(np.argmax(readings[0] % 1 != 0)) if readings else numbers.first_unreadable(table[role])
    raise table.refusal(
        role, at, "is not a whole number. Count a spell's periods, such as months, from any origin"
    )
