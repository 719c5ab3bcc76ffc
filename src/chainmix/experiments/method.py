"""What a method in the comparison is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import Counts


@dataclass(frozen=True)
class Sample:
    """One repeat's data, without its labels."""

    counts: Counts
    n_clusters: int
    seed: int
    _redraw: Callable[[], tuple[Ints, Ints | None]]

    @property
    def trajectories(self) -> Ints:
        """T by H state numbers; -1 pads the short rows of a ragged sample."""
        return self._drawn[0]

    @property
    def next_states(self) -> Ints | None:
        """The state after each window of a real log; None for generated data."""
        return self._drawn[1]

    @cached_property
    def _drawn(self) -> tuple[Ints, Ints | None]:
        # Most methods need only the counts, and storing every trajectory would take gigabytes.
        return self._redraw()


@dataclass(frozen=True)
class Clustering:
    """One curve's answer, for a method that has more to report than a label for each row."""

    labels: Ints
    skipped: int = 0  # leading trajectories that get no label and are not scored
    confidence: Floats | None = None
    metrics: dict[str, float] = field(default_factory=dict)
