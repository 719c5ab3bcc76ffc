"""The few true labels that a method may be given, or may ask for."""

from typing import Any

import numpy as np

from chainmix.data.arrays import UNKNOWN, Ints
from chainmix.errors import InputError

# A set with more groups than this gets more labels, in proportion. None gets over a third.
_USUAL_GROUPS, _MOST_LABELLED = 6, 1 / 3


def label_budget(labels: int, n_clusters: int, n_rows: int) -> int:
    """At 30, this is five labels a group or 30 in all, whichever is more."""
    return min(max(labels, labels * n_clusters // _USUAL_GROUPS), int(n_rows * _MOST_LABELLED))


class Labeller:
    """Call it with some rows, and it gives the labels that are known so far: -1 for the rest.

    Attributes
    ----------
    budget : int
        How many different rows may be asked for in all.
    """

    def __init__(self, truth: Ints, budget: int) -> None:
        self.budget, self.known = budget, np.full(len(truth), UNKNOWN)
        # Only this function holds the truth, so a method does not come upon it by accident.
        self._label_of = lambda rows: truth[rows]

    def __call__(self, rows: Any) -> Ints:
        rows = np.asarray(rows, dtype=int)
        if (
            len(np.union1d(np.flatnonzero(self.known != UNKNOWN), rows % len(self.known)))
            > self.budget
        ):
            raise InputError(
                f"it asked for more than its {self.budget} labels. See `ask.budget`", "job-failed"
            )
        self.known[rows] = self._label_of(rows)
        return self.known.copy()

    def rounds(self, count: int) -> list[int]:
        """The budget in so many nearly equal parts."""
        return [len(part) for part in np.array_split(range(self.budget), count) if len(part)]
