"""The memory and time that a cluster is asked for. They are rough fits to measured jobs."""

from collections.abc import Sequence
from math import ceil, isqrt
from pathlib import Path
from typing import NamedTuple

from chainmix.replication.experiments.cache import Damaged, load_arrays
from chainmix.replication.experiments.jobs import MethodJob, Point

_BASE_MEGABYTES, _SNAKEMAKES_MEGABYTES = 700, 300
# A job is given time to start, and this many times its expected work.
_MINUTES_TO_START, _SAFETY = 2, 5
_BYTES_AN_EVENT, _EVENTS_A_SEQUENCE = 2.5, 10
_COMPRESSED, _COMPRESSION = (".gz", ".bz2", ".xz", ".zst", ".xlsx", ".parquet"), 5
# Methods that compare all pairs stop at about this many sequences.
_MOST_PAIRED = 20_000


class Size(NamedTuple):
    sequences: int
    events: int
    states: int


def of_file(size: int, suffix: str = "") -> Size:
    """A guess from a file's bytes, for as long as it has not been read."""
    events = ceil(size * (_COMPRESSION if suffix.lower() in _COMPRESSED else 1) / _BYTES_AN_EVENT)
    return Size(events // _EVENTS_A_SEQUENCE + 1, events, min(isqrt(events) + 1, 200))


def of_point(point: Point, source: Size) -> Size:
    if point.kind == "generated":
        return Size(point.options["T"], point.options["T"] * point.options["H"], source.states)
    source = _measured(point.source) or source
    if point.kind == "labelled":
        return source
    H = point.options["H"]
    T = min(source.sequences * point.options["windows"], source.events // H or 10**9)
    return Size(T, T * H, source.states)


class Limits(NamedTuple):
    mem_mb: int
    runtime: int  # in minutes
    threads: int


def limits(point: Point, runs: Sequence[tuple[MethodJob, int]], size: Size) -> Limits:
    """For one submission, which runs each of those methods that many times."""
    T, events, S = size
    pairs = min(T, _MOST_PAIRED) ** 2
    if point.kind == "labelled":
        megabytes, work = 400e-6 * events + 16e-6 * pairs, 4e-7 * events
    else:
        megabytes, work = 40e-6 * (events + pairs + T * S * S), 4e-9 * T * S * S
    stated = [_SNAKEMAKES_MEGABYTES + method.mem_mb for method, _ in runs if method.mem_mb]
    seconds = _SAFETY * 1e-7 * events * max(count for _, count in runs)
    for method, count in runs:
        seconds += count * (method.time_limit or _SAFETY * method.cost * (0.02 + work))
    return Limits(
        max([ceil(_BASE_MEGABYTES + megabytes), *stated]),
        _MINUTES_TO_START + ceil(seconds / 60),
        max(method.threads for method, _ in runs),
    )


def to_prepare(size: Size) -> tuple[int, int]:
    """Megabytes and minutes to read a file."""
    return ceil(_BASE_MEGABYTES + 100e-6 * size.events), 5 + ceil(size.events / 10**7)


def _measured(path: str) -> Size | None:
    if not Path(path).exists():
        return None
    try:
        data = load_arrays(path)
    except Damaged:
        return None
    return Size(len(data["offsets"]) - 1, len(data["codes"]), len(data["states"]))
