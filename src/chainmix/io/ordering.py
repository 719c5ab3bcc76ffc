"""Put an event log in order of time, and say what its times measure."""

from dataclasses import replace
from itertools import product
from math import ceil

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats, Ints
from chainmix.data.options import FLAG, Options
from chainmix.data.sequences import Timeline, TimeUnit
from chainmix.errors import InputError, warn
from chainmix.io import numbers
from chainmix.io.table import Table
from chainmix.io.times import DAY, Times, read_each_column

_DIGITS_OF_A_FLOAT = 15
# A log with more different times than this is no panel.
_MOST_WAVES, _ROWS_TRIED_FIRST = 1000, 5000
# A later column of times, such as the month, has whole numbers below this.
_PARTS_OF_A_WAVE = 10_000


def order_by_time(
    table: Table, owners: Ints, channels: list[Ints], options: Options
) -> tuple[Ints, Times]:
    """The rows by sequence and then time, if every reading of the times gives the same order.

    Further columns of times break the ties of the first.
    """
    cells, parts = table["time"], list(read_each_column(table, options))
    if parts[0].are_times_of_day:
        parts[0] = _past_midnight(parts[0], owners, table)
    times, readings = parts[0], product(*(part.readings for part in reversed(parts)))
    order, *others = (np.lexsort((*reading, owners)) for reading in readings)
    for other in others:
        if (differs := order != other).any():
            rows = order[differs.argmax()], other[differs.argmax()]
            first, second = (f"{cells[row].as_py()!r} ({table.place(row)})" for row in rows)
            cure = "Say which part is the day, month or year, "
            cure += f"with {FLAG.date_order} or {FLAG.time_format}"
            raise InputError(
                f"{table.name_of('time')!r} can be read two ways, which put {first} and {second} "
                f"in different orders. {cure if times.a_second else numbers.ONE_WAY}",
                "ambiguous",
            )
    moments = [part.readings[0] for part in parts]
    tied = np.all([np.diff(each[order]) == 0 for each in (owners, *moments)], axis=0)
    ties = np.sum(tied & np.any([np.diff(codes[order]) != 0 for codes in channels], axis=0))
    reverse = options.ties == "reversed"
    if ties and not options.ties:
        reverse = _is_newest_first(moments[0], owners, is_batch=bool(table.vocabulary))
        rule = "are reversed, as the log is newest first" if reverse else "keep file order"
        warn(
            "tied-times",
            f"{ties:,} event(s) share their time with the one before, and {rule}",
            count=int(ties),
        )
    if reverse:
        order = np.lexsort((-np.arange(len(owners)), *reversed(moments), owners))
    return order, _whole_time(parts, order, owners)


def timeline_of(
    table: Table, times: Times, order: Ints, offsets: Ints, has_waves: bool
) -> Timeline:
    unit = TimeUnit(times.a_second is not None, times.tick, times.run_together)
    timeline = Timeline(elapsed=_elapsed(times, order, offsets), unit=unit)
    moments, *others = times.readings
    if not has_waves or others or len(np.unique(moments[:_ROWS_TRIED_FIRST])) > _MOST_WAVES:
        return timeline
    moments = moments / (times.a_second or 1)
    distinct, examples = np.unique(moments, return_index=True)
    repeats = np.setdiff1d(np.flatnonzero(np.diff(moments[order]) == 0) + 1, offsets)
    if len(distinct) > _MOST_WAVES or len(repeats):
        return timeline
    written = (own.to_pylist() for own in table.columns["time"].take(examples).columns)
    names = dict(zip(distinct.tolist(), map(" ".join, zip(*written, strict=True)), strict=True))
    return replace(timeline, waves=moments[order], wave_names=names)


def _whole_time(parts: list[Times], order: Ints, owners: Ints) -> Times:
    """Of several columns, the last that is a time by itself, as a timestamp beside its day is.

    If the others decide most of the order, as months do beside years, there is only an order.
    """
    if len(parts) == 1:
        return parts[0]
    goes_on = np.diff(owners[order]) == 0
    steps = [np.diff(part.readings[0][order])[goes_on] for part in parts]
    are_whole = [at for at, part in enumerate(parts) if part.a_second and not np.any(steps[at] < 0)]
    chosen = max(are_whole, default=0)
    decided_by_others = (steps[chosen] == 0) & np.any(steps, axis=0)
    if 2 * decided_by_others.sum() <= len(decided_by_others):
        return parts[chosen]
    first, *later = (part.readings[0] for part in parts)
    are_counted = (np.isin(own, range(_PARTS_OF_A_WAVE)).all() for own in later)
    if parts[0].a_second is None and all(are_counted):
        fractions = (own / _PARTS_OF_A_WAVE**depth for depth, own in enumerate(later, 1))
        return Times([first + sum(fractions)], are_only_an_order=True)
    return parts[chosen]._replace(are_only_an_order=True)


def _past_midnight(times: Times, owners: Ints, table: Table) -> Times:
    """Times of day that run on in the file's order, but for a fall at midnight, begin a new day."""
    clock, in_file = times.readings[0], np.argsort(owners, kind="stable")
    goes_on = np.diff(owners[in_file], prepend=-1) == 0
    steps = np.diff(clock[in_file], prepend=0) * goes_on
    if np.abs(steps).max() <= DAY / 2:
        return times
    name, falls = table.name_of("time"), steps < -DAY / 2
    cure = f"Add a column of dates to {FLAG.time}"
    if not falls.any() or np.any((steps < 0) & ~falls):
        warn("no-date", f"{name!r} has no date, so no sequence may run past midnight. {cure}")
        return times
    warn(
        "no-date",
        f"{name!r} has no date, so {falls.sum():,} step(s) that go back by over 12 hours were "
        f"taken to pass midnight. {cure} to be sure",
    )
    days = pd.Series(falls).groupby(owners[in_file]).cumsum().to_numpy()
    return times._replace(readings=[clock + DAY * days[np.argsort(in_file)]])


def _elapsed(times: Times, order: Ints, offsets: Ints) -> Floats | None:
    """In that order, the time since each sequence began; or None unless all readings agree."""
    if times.are_only_an_order:
        return None
    firsts = np.repeat(order[offsets[:-1]], np.diff(offsets))
    found, *others = ((own[order] - own[firsts]) / (times.a_second or 1) for own in times.readings)
    if any(not np.array_equal(found, other) for other in others):
        return None
    if times.readings[0].dtype.kind != "f":
        return found
    # Large times leave few digits for a fraction, and the last of those is only rounding.
    return found.round(_DIGITS_OF_A_FLOAT - ceil(np.log10(np.abs(times.readings[0]).max() + 1)))


def _is_newest_first(moments: np.ndarray, owners: Ints, is_batch: bool) -> bool:
    in_file = np.argsort(owners, kind="stable")
    steps = np.diff(moments[in_file])[np.diff(owners[in_file]) == 0]
    if is_batch and steps.max() <= 0:
        raise InputError(
            "some events share their time, and a log that is read in passes does not show if it is "
            f"newest first. Add {FLAG.ties} file or {FLAG.ties} reversed, or a second column to "
            f"{FLAG.time}",
            "ambiguous",
        )
    steps = steps if steps.any() else np.diff(moments)
    return bool(steps.min() < 0 and steps.max() <= 0)
