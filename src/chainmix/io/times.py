"""Read a column of times: numbers, dates, clock times, or labels such as t1."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.data.arrays import Floats
from chainmix.data.options import FLAG, Options
from chainmix.errors import InputError, warn
from chainmix.io import numbers
from chainmix.io.table import Table

_MOMENT = (
    r"(?i)^(?P<date>.*?)(?:(?:^|T|,? +(?:at +)?)(?P<hour>\d{1,4}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?[ \x{202f}]*(?P<half>[ap]\.?m\.?)? *"
    r"(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?)?$"
)
_LABEL = r"^(?P<year>\d{4})?[ -]?(?P<word>\pL+)[ _.-]?(?P<n>\d{1,9})(?:[ /-](?P<after>\d{4}))?$"
_NAMED_DAYS = ["%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y", "%Y %b %d"]
_SETTLED = ["%Y %m %d", "%Y%m%d", "%Y %m", "%m %Y", *_NAMED_DAYS, "%b %Y", "%Y %b", "%b"]
# Each is one way to read what the formats above leave open.
_ORDERS = {
    "dmy": ["%d %m %Y", "%d %m %y"],
    "mdy": ["%m %d %Y", "%m %d %y"],
    "ymd": ["%y %m %d"],
    "no year": ["%b %d", "%d %b"],
}
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_NOISE = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|[-./,年月日]")
_EPOCH = datetime(1970, 1, 1)
_BATCH = 500_000
_DAYS_AND_A_CLOCK = r"^-?\d+ days?(,? \+?\d+:|$)"
# Seconds since 1970, from about 1980 to 2100.
_OUR_ERA, _UNITS = (3e8, 4.2e9), ("seconds", "milliseconds", "microseconds", "nanoseconds")
DAY = 86_400
# Dates whose parts are run together, by their number of digits: NumPy's name for the last part.
_RUN_TOGETHER = {6: "M", 8: "D", 10: "h", 12: "m", 14: "s", 17: "ms"}
_YEARS = 1900, 2100


class Times(NamedTuple):
    """Each way to read the column, and how much of its unit a second is, if that is known."""

    readings: list[np.ndarray]
    a_second: float | None = None
    are_durations: bool = False  # in seconds
    are_only_an_order: bool = False  # as labels are, which have no distance
    tick: float | None = None  # as in `TimeUnit`
    run_together: bool = False
    are_times_of_day: bool = False  # with no date


def read_each_column(table: Table, options: Options) -> Iterator[Times]:
    """A time of day in the second column belongs to the date in the first."""
    names, columns = table.columns["time"].column_names, table.columns["time"].columns
    if columns[1:] and re.match(r"\d{1,2}:\d\d", columns[1][0].as_py()):
        names[:2], columns[:2] = (
            [",".join(names[:2])],
            [pc.binary_join_element_wise(*columns[:2], " ")],
        )
    for name, cells in zip(names, columns, strict=True):
        yield read_times(replace(table, columns={"time": pa.table({name: cells})}), options)
        options = replace(options, time_format=None)


def _as_formatted(table: Table, form: str) -> Times:
    texts = table["time"].to_pandas()
    try:
        moments = pd.to_datetime(texts, format=form, utc=True, errors="coerce")
    except (ValueError, re.error) as error:
        raise InputError(f"{FLAG.time_format} cannot be used: {error}", "bad-option") from None
    if not table.separator:
        # A cell that holds a real date is ISO text by now, however the user sees it.
        dates = texts.where(moments.isna() & texts.str.match(r"\d{4}-\d\d-\d\d"))
        moments = moments.fillna(pd.to_datetime(dates, format="ISO8601", utc=True, errors="coerce"))
    if (unread := moments.isna()).any():
        raise table.refusal("time", int(unread.argmax()), f"does not fit {FLAG.time_format} {form}")
    return Times([(moments.dt.tz_localize(None) - _EPOCH).dt.total_seconds().to_numpy()], 1)


def read_times(table: Table, options: Options) -> Times:
    cells = table["time"]
    if options.time_format:
        return _as_formatted(table, options.time_format)
    kind = table.types.get(table.name_of("time"))
    if readings := numbers.readings(cells, table.separator):
        if kind is not None and pa.types.is_duration(kind):
            return Times(readings, 1, are_durations=True)
        _require_one_unit(table, readings[0])
        return _of_numbers(readings)
    if readings := _labels(cells):
        return Times(readings, are_only_an_order=True)
    if pc.any(pc.match_substring_regex(cells, _DAYS_AND_A_CLOCK)).as_py():
        return Times([_durations(table)], 1, are_durations=True)
    if readings := _iso(cells):
        return Times(readings, 1e9)
    has_no_date = re.match(r"\d{1,2}:\d\d[^/]*$", cells[0].as_py()) is not None
    readings = _dates(table, options)
    return Times(readings, 1, are_times_of_day=has_no_date and readings[0].max() < DAY)


def run_together_dates(values: np.ndarray) -> np.ndarray | None:
    """Numbers such as 202403 or 202403010857 as dates, if every one of them is a date."""
    n_digits = len(str(int(values.min())))
    if n_digits not in _RUN_TOGETHER or values.min() < 0 or np.any(values % 1):
        return None
    year, rest = np.divmod(values.astype(np.int64), 10 ** (n_digits - 4))
    if year.min() < _YEARS[0] or year.max() > _YEARS[1]:
        return None
    dates = (year - 1970).astype("datetime64[Y]")
    for digits, part in _RUN_TOGETHER.items():
        if digits <= n_digits:
            count, rest = np.divmod(rest, 10 ** (n_digits - digits))
            # Months and days count from 1. A part that is too large carries into the one before.
            later = dates + (count - (part in "MD")).astype(f"timedelta64[{part}]")
            if np.any(later.astype(dates.dtype) != dates):
                return None
            dates = later
    return dates


def _of_numbers(readings: list[np.ndarray]) -> Times:
    """Dates and Unix times show their unit. Any other numbers have one of their own."""
    values = readings[0]
    if readings[1:]:
        return Times(readings)
    if (dates := run_together_dates(values)) is not None:
        ticks, part = dates.astype(np.int64), np.datetime_data(dates.dtype)[0]
        if part == "M":  # Months differ in length, so they are counted.
            return Times([ticks])
        tick = float(np.timedelta64(1, part) / np.timedelta64(1, "s"))  # type: ignore[call-overload]
        return Times([ticks], 1 / tick, tick=tick, run_together=True)
    for a_second in 1000.0 ** np.arange(len(_UNITS)):
        if _OUR_ERA[0] * a_second <= values.min() and values.max() < _OUR_ERA[1] * a_second:
            return Times(readings, float(a_second), tick=float(1 / a_second))
    return Times(readings)


def _require_one_unit(table: Table, values: np.ndarray) -> None:
    """Refuse times that are all Unix times of our era, but not all in one unit."""
    if values.min() < _OUR_ERA[0] or values.max() < _OUR_ERA[0] * 1000:
        return
    units = np.log10(values / _OUR_ERA[0]).astype(int) // 3
    if np.ptp(units) and units.max() < len(_UNITS) and np.all(values < _OUR_ERA[1] * 1000.0**units):
        usual = int(np.bincount(units).argmax())
        at = int(np.argmax(units != usual))
        problem = f"is in {_UNITS[units[at]]}, and most are in {_UNITS[usual]}. Give all one unit"
        raise table.refusal("time", at, problem)


def _durations(table: Table) -> Floats:
    """In seconds, from text as pandas and Python write it: 1 days 02:00:00."""
    lengths = pd.to_timedelta(table["time"].to_pandas(), errors="coerce")
    if (unread := lengths.isna()).any():
        raise table.refusal(
            "time", int(unread.argmax()), "is not a duration like the rest. Correct it"
        )
    return lengths.dt.total_seconds().to_numpy()


def _iso(cells: pa.ChunkedArray) -> list[np.ndarray]:
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            # A failing cast is slow, so a few cells go first.
            cells[:100].cast(pa.timestamp("ns", zone))
            return [cells.cast(pa.timestamp("ns", zone)).cast(pa.int64()).to_numpy()]
    return []


def _labels(cells: pa.ChunkedArray) -> list[np.ndarray]:
    """One word and a number, as in `wave 10`, with or without a year, as in 2024-Q1."""
    if not pc.match_substring_regex(cells[:1], _LABEL)[0].as_py():
        return []
    parts = pc.extract_regex(cells, _LABEL).combine_chunks()
    words = pc.unique(pc.utf8_lower(parts.field("word"))).to_pylist()
    if parts.null_count or len(words) > 1 or _MONTH.match(words[0]):
        return []
    year, after, number = (_numbers(parts.field(name)) for name in ("year", "after", "n"))
    return [(year + after) * 1e9 + number]


def _dates(table: Table, options: Options) -> list[np.ndarray]:
    """Seconds under each order of day, month and year that suits every row."""
    cells = table["time"]
    batches = [_split(cells[at : at + _BATCH]) for at in range(0, len(cells), _BATCH)]
    days = pa.chunked_array([day for day, _ in batches]).combine_chunks()
    clock = np.concatenate([seconds for _, seconds in batches])
    texts, day = days.dictionary.to_pylist(), days.indices.to_numpy()
    if not any(texts):
        return [clock]
    spaced = (_NOISE.sub(" ", _MONTH.sub(r" \1 ", text.lower())) for text in texts)
    words = pd.Series([" ".join(text.split()) for text in spaced])
    orders = [options.date_order, "no year"] if options.date_order else list(_ORDERS)
    # Jan 30 may be a month of 2030, unless it has a time of day.
    months = [] if clock.any() else ["%b %y"]
    formats = {order: _ORDERS[order] + (months if order != "no year" else []) for order in orders}
    tried = {order: _day_starts(words, _SETTLED + formats[order]) for order in orders}
    whole = {order: starts for order, starts in tried.items() if not np.isnan(starts).any()}
    # Most day-first dates also fit year first, as absurd years, which would spread them wider.
    if "ymd" in whole and any(np.ptp(whole["ymd"]) > np.ptp(starts) for starts in whole.values()):
        del whole["ymd"]
    if not whole:
        at = max(int(np.isnan(starts)[day].argmax()) for starts in tried.values())
        at = numbers.first_unreadable(cells) if numbers.readings(cells[:1], table.separator) else at
        cure = f"Write times as 2024-01-31 09:30, or give {FLAG.time_format}"
        raise table.refusal("time", at, f"is not a number or date like the rest. {cure}")
    if "no year" in whole and np.isnan(_day_starts(words, _SETTLED)).any():
        warn(
            "no-year",
            f"dates such as {cells[0].as_py()!r} may have no year, and then must not cross one",
        )
    return [starts[day] + clock for starts in np.unique(list(whole.values()), axis=0)]


def _day_starts(words: pd.Series, formats: list[str]) -> Floats:
    """By the first format that fits each date, and NaN where none does."""
    starts = np.full(len(words), np.nan)
    for form in formats:
        texts, left = words[np.isnan(starts)], np.isnan(starts)
        # A date with no year is put in a leap year.
        texts, form = (texts, form) if "%y" in form.lower() else (texts + " 2000", form + " %Y")
        dates = pd.to_datetime(texts, format=form, errors="coerce")
        starts[left] = (dates - _EPOCH).dt.total_seconds()
    return starts


def _split(cells: pa.ChunkedArray) -> tuple[pa.Array, Floats]:
    """Each cell's date, as text, and the seconds since its midnight in UTC."""
    parts = pc.extract_regex(pc.replace_substring(cells, "\n", " "), _MOMENT).combine_chunks()
    hour, minute, second = (_numbers(parts.field(name)) for name in ("hour", "minute", "second"))
    half = pc.utf8_lower(pc.utf8_slice_codeunits(parts.field("half"), 0, 1))
    morning, afternoon = (pc.equal(half, letter).to_numpy(zero_copy_only=False) for letter in "ap")
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    zones = parts.field("zone").dictionary_encode()
    offsets = np.array([_zone_offset(zone) for zone in zones.dictionary.to_pylist()])
    seconds = 3600 * hour + 60 * minute + second - offsets[zones.indices.to_numpy()]
    return parts.field("date").dictionary_encode(), seconds


def _numbers(texts: pa.Array) -> Floats:
    filled = pc.utf8_lpad(pc.replace_substring(texts, ",", "."), 1, "0")
    return filled.cast(pa.float64()).to_numpy()


def _zone_offset(zone: str) -> int:
    match = re.search(r"([+-])(\d\d):?(\d\d)?", zone)
    return int(match[1] + "1") * (3600 * int(match[2]) + 60 * int(match[3] or 0)) if match else 0
