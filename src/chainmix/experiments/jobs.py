"""What each job of the DAG is, as plain values that a worker can be sent.

A job's `key` is part of its output's path and ends in a digest of everything that the
result depends on. A changed input therefore names a new file, and a stale one is never read.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class InstanceJob:
    key: str
    function: str
    params: dict[str, Any]


@dataclass(frozen=True)
class DatasetJob:
    key: str
    path: str
    options: dict[str, Any]


@dataclass(frozen=True)
class Point:
    """A grid point. `source` is the file of its chains or, if T is None, of its real sequences."""

    key: str
    source: str
    T: int | None
    H: int
    options: dict[str, Any]
    entropy: tuple[int, ...]


@dataclass(frozen=True)
class MethodJob:
    key: str
    name: str
    function: str
    params: dict[str, Any]
    given: dict[str, str | None]  # argument -> the function of the true chains that it gets
    columns: dict[str, Any]


@dataclass(frozen=True)
class SummaryJob:
    key: str
    point: Point
    methods: tuple[MethodJob, ...]
    repeats: int
    columns: dict[str, Any]
    megabytes: float
    seconds: float


@dataclass(frozen=True)
class FigureJob:
    key: str
    name: str
    summaries: tuple[SummaryJob, ...]
    settings: dict[str, Any]  # all of the config that shapes this figure
