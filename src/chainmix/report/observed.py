"""What is counted among each cluster's members. Batches of a large log add up."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, Ints, one_hot
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.core.steps import tally_steps
from chainmix.core.totals import Recipe, Totals
from chainmix.estimators import coding, tables

CERTAINTY_BANDS = {
    "0.99 or more": 0.99,
    "0.9 to 0.99": 0.9,
    "0.7 to 0.9": 0.7,
    "0.5 to 0.7": 0.5,
    "below 0.5": 0.0,
}


@dataclass(frozen=True)
class Observed:
    model: Model
    totals: Totals  # weighted, with each sequence wholly in its likeliest cluster
    sizes: Ints
    probabilities: Floats  # each cluster's sum over its members
    at_least: Ints  # how many reach each of the bands

    @classmethod
    def of(cls, model: Model, sequences: Sequences, assignments: pd.DataFrame) -> "Observed":
        members = one_hot(assignments["cluster"].fillna(-1).to_numpy(dtype=int), len(model.shares))
        recoded = coding.recoded_for(model, sequences, quiet=True)
        counts = tally_steps(recoded, model.dynamics)
        totals = Totals.of(counts, counts, members, Recipe())
        stated = assignments["probability"]
        return cls(
            model,
            replace(totals, reached=(members * counts.weights) @ recoded.visited()),
            members.sum(axis=1).astype(int),
            members @ stated.fillna(0).to_numpy(),
            np.array([np.sum(stated >= low) for low in CERTAINTY_BANDS.values()]),
        )

    def __add__(self, other: "Observed") -> "Observed":
        summed = ("totals", "sizes", "probabilities", "at_least")
        return replace(
            self, **{name: getattr(self, name) + getattr(other, name) for name in summed}
        )

    @property
    def certainty(self) -> Floats:
        return self.probabilities / np.maximum(self.sizes, 1)

    @property
    def bands(self) -> dict[str, int]:
        return dict(zip(CERTAINTY_BANDS, np.diff(self.at_least, prepend=0), strict=True))

    def transitions(self) -> pd.DataFrame:
        """Weighted counts, and their share of all the steps from their context."""
        model, contexts = self.model, self.totals.contexts
        steps = self.totals.where(~contexts.is_start[self.totals.source])
        leaving = np.array([np.bincount(steps.source, row)[steps.source] for row in steps.counts])
        cluster, step = np.nonzero(steps.counts)
        table = tables.step_table(model, contexts.keys[steps.source[step]], steps.target[step])
        table.insert(0, "cluster", cluster)
        count = steps.counts[cluster, step]
        return table.assign(count=count, probability=count / leaving[cluster, step])
