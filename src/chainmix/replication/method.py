"""What a method in the comparison is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.model.counts import Counts, count_with_actions

# Generated data and windows come as one array, and labelled sets as a list of any lengths.
Rows = Ints | list[Ints]


@dataclass(frozen=True)
class Sample:
    """One repeat's data, without its labels.

    Attributes
    ----------
    counts : Counts
        Each sequence's transitions, as a sparse matrix.
    n_clusters : int
        The true number of groups.
    seed : int
        For any randomness of the method's own.
    n_actions : int
        0 unless the instance has actions.

    Examples
    --------
    >>> from chainmix.replication.method import Sample
    >>> def by_first_state(sample: Sample):
    ...     return sample.counts.first % sample.n_clusters
    """

    counts: Counts
    n_clusters: int
    seed: int
    _redraw: Callable[[], tuple[Rows, Ints | None]]
    n_actions: int = 0
    _redraw_actions: Callable[[], Ints | None] = lambda: None

    @cached_property
    def sequences(self) -> list[Ints]:
        """Each sequence's state numbers, at its own length; -1 is a missing event."""
        rows = self._drawn[0]
        return rows if isinstance(rows, list) else [row[row != MISSING] for row in rows]

    @cached_property
    def trajectories(self) -> Ints:
        """T by H state numbers; -1 pads the short rows of a ragged sample."""
        rows = self._drawn[0]
        if not isinstance(rows, list):
            return rows
        padded = np.full((len(rows), max(map(len, rows))), MISSING, dtype=np.int32)
        for place, row in zip(padded, rows, strict=True):
            place[: len(row)] = row
        return padded

    @cached_property
    def actions(self) -> Ints | None:
        """The action taken in each state of `trajectories`; None if there are no actions."""
        return self._redraw_actions() if self.n_actions else None

    @cached_property
    def counts_by_action(self) -> Counts:
        """`counts`, with s·A + a as the source of action a in state s, if there are actions."""
        if self.actions is None:
            return self.counts
        sizes = self.counts.n_states, self.n_actions
        return count_with_actions(self.trajectories, self.actions, *sizes)

    @property
    def next_states(self) -> Ints | None:
        """The state after each window of a real log; None for other data."""
        return self._drawn[1]

    @cached_property
    def _drawn(self) -> tuple[Rows, Ints | None]:
        # Most methods need only the counts, and storing every trajectory would take gigabytes.
        return self._redraw()


@dataclass(frozen=True)
class Clustering:
    """One curve's answer, for a method that has more to report than a label for each row.

    Parameters
    ----------
    labels : array
        One for each row that was not skipped.
    skipped : int
        How many leading rows get no label and are not scored.
    confidence : array, optional
        The stated probability of each label.
    metrics : dict, optional
        Further numbers for the table.

    Examples
    --------
    >>> import numpy as np
    >>> from chainmix.replication.method import Clustering
    >>> answer = Clustering(np.array([0, 1, 1]), metrics={"rounds": 7})
    >>> answer.skipped
    0
    """

    labels: Ints
    skipped: int = 0
    confidence: Floats | None = None
    metrics: dict[str, float] = field(default_factory=dict)
