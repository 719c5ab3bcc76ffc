"""Order an event log by its time column: numbers, dates, clock times, or labels such as t1."""

import re
from contextlib import suppress
from datetime import datetime
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.core.arrays import Floats, Ints
from chainmix.errors import InputError, warn
from chainmix.reading import numbers
from chainmix.reading.options import Options
from chainmix.reading.tables import Table

_MOMENT = (
    r"(?i)^(?P<date>.*?)(?:(?:^|T|,? +(?:at +)?)(?P<hour>\d{1,4}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?[ \x{202f}]*(?P<half>[ap]\.?m\.?)? *"
    r"(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?)?$"
)
_NAMED_MONTHS = [
    "%d %b %Y",
    "%b %d %Y",
    "%d %b %y",
    "%b %d %y",
    "%Y %b %d",
    "%b %Y",
    "%Y %b",
    "%b %y",
    "%b",
]
_SETTLED = ["%Y %m %d", "%Y %m", "%m %Y", *_NAMED_MONTHS]
_ORDERS = {"dmy": ["%d %m %Y", "%d %m %y"], "mdy": ["%m %d %Y", "%m %d %y"], "ymd": ["%y %m %d"]}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_BATCH = 500_000


def order_by_time(table: Table, owners: Ints, states: Ints, options: Options) -> Ints:
    """The rows by sequence and then time. Ties keep their order in the file."""
    cells = table["time"]
    readings = numbers.readings(cells, table.separator)
    cure = "Write numbers as 1234 or as 1.2340"
    if not readings:
        readings = _iso(cells) or _labels(cells) or _dates(table, options)
        cure = "Add --date-order dmy if the day comes first, or --date-order mdy"
    order, *others = (np.lexsort((reading, owners)) for reading in readings)
    for other in others:
        for at in np.flatnonzero(order != other)[:1]:
            first, second = (
                f"{cells[row].as_py()!r} (row {table.rows[row]:,})"
                for row in (order[at], other[at])
            )
            raise InputError(
                f"{options.time!r} can be read two ways, which put {first} and {second} in "
                f"different orders. {cure}"
            )
    tied = np.diff(owners[order]) == 0
    tied &= (np.diff(readings[0][order]) == 0) & (np.diff(states[order]) != 0)
    if tied.any():
        warn(f"{tied.sum():,} event(s) share their time with the one before, and keep file order")
    return order


def _iso(cells: pa.ChunkedArray) -> list[np.ndarray]:
    for zone in (None, "UTC"):
        with suppress(pa.ArrowInvalid):
            # A failing cast is slow, so a few cells go first.
            cells[:100].cast(pa.timestamp("ns", zone))
            return [cells.cast(pa.timestamp("ns", zone)).cast(pa.int64()).to_numpy()]
    return []


def _labels(cells: pa.ChunkedArray) -> list[np.ndarray]:
    """One word and a number, as in `wave 10`, with or without a year, as in 2024-Q1."""
    form = (
        r"^(?P<year>\d{4})?[ -]?(?P<word>\pL+)[ _.-]?(?P<number>\d{1,9})(?:[ /-](?P<after>\d{4}))?$"
    )
    if not pc.match_substring_regex(cells[:1], form)[0].as_py():
        return []
    parts = pc.extract_regex(cells, form).combine_chunks()
    words = pc.unique(pc.utf8_lower(parts.field("word"))).to_pylist()
    if parts.null_count or len(words) > 1 or _MONTH.match(words[0]):
        return []
    year, after, number = (_numbers(parts.field(name)) for name in ("year", "after", "number"))
    return [(year + after) * 1e9 + number]


def _dates(table: Table, options: Options) -> list[np.ndarray]:
    """Seconds under each order of day, month and year that suits every row."""
    cells = table["time"]
    batches = [_split(cells[at : at + _BATCH]) for at in range(0, len(cells), _BATCH)]
    days = pa.chunked_array([day for day, _ in batches]).combine_chunks()
    clock = np.concatenate([seconds for _, seconds in batches])
    texts, day_of = days.dictionary.to_pylist(), days.indices.to_numpy()

    def reading(order: str) -> Floats:
        starts = np.full(len(texts), np.nan)
        for index, text in enumerate(texts):
            starts[index] = _day_start(text, order) if texts != [""] else 0
            if np.isnan(starts[index]):
                break
        return starts[day_of] + clock

    tried = [reading(order) for order in ([options.date_order] if options.date_order else _ORDERS)]
    whole = [seconds for seconds in tried[:2] if not np.isnan(seconds).any()]
    whole = whole or [seconds for seconds in tried[2:] if not np.isnan(seconds).any()]
    if not whole:
        at = max(int(np.isnan(seconds).argmax()) for seconds in tried)
        if np.isnan(tried[0][0]) and numbers.readings(cells[:1], table.separator):
            at = numbers.first_unreadable(cells)
        kind = (
            f"{options.date_order} date" if options.date_order else "number or date like the rest"
        )
        raise InputError(
            f"{options.time!r} on row {table.rows[at]:,}, {cells[at].as_py()!r}, is not a {kind}. "
            "Write times as numbers, or as 2024-01-31 09:30"
        )
    return whole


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


@cache
def _day_start(text: str, order: str) -> float:
    words = _MONTH.sub(r" \1 ", _WEEKDAY.sub("", text.lower()))
    words = " ".join(re.sub(r"(?<=\d)(st|nd|rd|th)\b|[-./,年月日]", " ", words).split())
    for form in (*_SETTLED, *_ORDERS[order]):
        with suppress(ValueError):
            return 86400.0 * datetime.strptime(words, form).toordinal()
    return np.nan
