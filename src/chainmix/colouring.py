"""Some of a set of sequences, with the colours that the whole set gives its states."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError
from chainmix.intake.door import labels_of

_COLOURS = [
    *("#4477AA", "#EE9944", "#55AA66", "#CC5566", "#9977BB", "#66CCEE"),
    *("#996644", "#EE99CC", "#DDCC44", "#227777", "#332288"),
]
_GREY = "#CCCCCC"
# Steps that fewer sequences reach than this share would be mostly noise.
_LEAST_REACH = 0.05


class Selection:
    def __init__(
        self, sequences: Sequences, labels: Any = None, cluster: int | None = None
    ) -> None:
        if labels is None and cluster is not None:
            raise InputError("give `labels` with `cluster`, as in labels=model.labels_")
        self.labels, self.step_names = labels_of(labels, sequences), sequences.step_names
        time = (sequences.options or {}).get("time")
        self.time_name = ",".join(time) if isinstance(time, list) else time
        self._sequences, self._kept = sequences, sequences.event_counts() > 0
        if cluster is not None:
            self._kept &= self.labels == cluster
        self.rows = np.flatnonzero(self._kept)
        if not len(self.rows):
            raise InputError("no sequence with an event is in that cluster")
        self.weights = (
            np.ones(len(self.rows)) if sequences.weights is None else sequences.weights[self.rows]
        )

        uses = np.bincount(sequences.codes + 1, minlength=len(sequences.states) + 1)[1:]
        coloured = np.argsort(-uses, kind="stable")[: len(_COLOURS)]
        self.names = [str(sequences.states[code]) for code in coloured]
        self.colours = _COLOURS[: len(coloured)]
        if rest := len(uses) - len(coloured):
            self.names, self.colours = [*self.names, f"{rest:,} other(s)"], [*self.colours, _GREY]
        self._colour_of = np.append(np.full(len(uses), len(coloured)), MISSING)
        self._colour_of[coloured] = np.arange(len(coloured))

    def steps(self, most: int) -> Ints:
        """Evenly spaced places from the start, as far as enough of the sequences go."""
        length = int(np.quantile(self._lengths[self.rows], 1 - _LEAST_REACH, method="higher"))
        return np.linspace(0, length - 1, min(length, most)).astype(int)

    def colours_at(self, rows: Ints, step: int) -> Ints:
        """Places in `colours`, and MISSING where a sequence has no event."""
        found, reach = np.full(len(rows), MISSING), self._lengths[rows] > step
        found[reach] = self._colour_of[
            self._sequences.codes[self._sequences.offsets[rows[reach]] + step]
        ]
        return found

    def mean_events(self) -> Floats:
        """By colour."""
        colours = self._colour_of[self._sequences.codes[np.repeat(self._kept, self._lengths)]]
        weights = np.repeat(self.weights, self._lengths[self.rows])
        return np.bincount(colours + 1, weights, len(self.colours) + 1)[1:] / self.weights.sum()

    def step_counts(self) -> pd.DataFrame:
        """`from`, `to` and the weighted `amount` of each transition that the sequences take."""
        own = self._sequences.subset(self._kept)
        counts, names = own.counts(), pd.Index(own.states, tupleize_cols=False)
        amounts = self.weights @ counts.matrix
        steps = pd.DataFrame(
            {"from": names[counts.source], "to": names[counts.target], "amount": amounts}
        )
        return steps[amounts > 0]

    @cached_property
    def _lengths(self) -> Ints:
        return np.diff(self._sequences.offsets)
