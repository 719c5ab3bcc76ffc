"""What each job of the DAG is, as plain values that a worker can be sent.

A job's `key` is part of its output's path and ends in a digest of everything that the
result depends on. A changed input therefore names a new file, and a stale one is never read.
"""

from dataclasses import dataclass
from typing import Any, Literal

# The columns of a table that are not axes.
RESULT_COLUMNS = (
    "method",
    "metric",
    "repeat",
    "value",
    "failed",
    "timed_out",
    "mean",
    "low",
    "high",
    "repeats",
    "se",
)


@dataclass(frozen=True)
class InstanceJob:
    key: str
    function: str
    params: dict[str, Any]


@dataclass(frozen=True)
class DatasetJob:
    """`path` is the user's file, or the receipt of a download."""

    key: str
    path: str
    options: dict[str, Any]
    downloaded: bool = False


@dataclass(frozen=True)
class EnvironmentJob:
    """What a conda file asks for."""

    key: str
    file: str
    conda: tuple[str, ...]
    pip: tuple[str, ...]
    variables: dict[str, str]


@dataclass(frozen=True)
class Point:
    """A grid point. `source` is the file of its chains, or of its real sequences."""

    key: str
    kind: Literal["generated", "windows", "labelled"]
    source: str
    options: dict[str, Any]
    entropy: tuple[int, ...]
    # Whether a method that replicates a published run may see the rows in the order drawn.
    published: bool = False


@dataclass(frozen=True)
class MethodJob:
    key: str
    name: str
    function: str
    params: dict[str, Any]
    given: tuple[str, ...]
    columns: dict[str, Any]
    published: bool = False
    time_limit: float | None = None
    mem_mb: int | None = None
    threads: int = 1
    cost: float = 1
    may_time_out: bool = False
    compiles: bool = False
    environment: EnvironmentJob | None = None
    receipt: str | None = None  # of its environment


@dataclass(frozen=True)
class SummaryJob:
    """A point's cells, each a method and a repeat, and what to score them by."""

    key: str
    point: Point
    methods: tuple[tuple[MethodJob, int], ...]  # each with its number of repeats
    metrics: dict[str, str | None]  # the function of each that is computed from labels
    columns: dict[str, Any]

    @property
    def repeats(self) -> int:
        return max((repeats for _, repeats in self.methods), default=0)

    @property
    def receipts(self) -> dict[str, str]:
        """Of the environments that its methods need, by method."""
        return {method.name: method.receipt for method, _ in self.methods if method.receipt}

    @property
    def cells(self) -> list[tuple[MethodJob, int]]:
        return [
            (method, repeat)
            for repeat in range(self.repeats)
            for method, repeats in self.methods
            if repeat < repeats
        ]


@dataclass(frozen=True)
class FigureJob:
    key: str
    name: str
    summaries: tuple[SummaryJob, ...]
    settings: dict[str, Any]  # all of the config that shapes this figure

    @property
    def receipts(self) -> dict[str, str]:
        return {name: file for each in self.summaries for name, file in each.receipts.items()}
