"""What is counted among each cluster's members. Batches of a large log add up."""

from dataclasses import dataclass, replace
from operator import add
from typing import Self

import numpy as np
import pandas as pd

from chainmix.analysis.significance import wilson_interval
from chainmix.data.arrays import Floats, Ints, one_hot
from chainmix.data.weights import copies_of
from chainmix.model import tables
from chainmix.model.channel_models import channel_models
from chainmix.model.model import Model
from chainmix.model.statistics import SmoothingSettings, SufficientStatistics
from chainmix.model.transition_counts import TransitionCounts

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
    by_channel: list[
        SufficientStatistics
    ]  # weighted, with each sequence wholly in its likeliest cluster
    sizes: Ints
    squared_weights: Floats  # of each cluster's independent sequences
    probabilities: Floats  # each cluster's sum over its members
    at_least: Ints  # how many reach each of the bands

    @classmethod
    def of(
        cls, model: Model, by_channel: list[TransitionCounts], assignments: pd.DataFrame
    ) -> Self:
        weights = by_channel[0].weights
        copies = np.maximum(copies_of(weights, model.history.weight_unit), 1)
        members = one_hot(assignments["cluster"].fillna(-1).to_numpy(dtype=int), len(model.shares))
        stated = assignments["probability"]
        return cls(
            model,
            [SufficientStatistics.of(own, own, members, SmoothingSettings()) for own in by_channel],
            members.sum(axis=1).astype(int),
            members @ (weights**2 / copies),
            members @ stated.fillna(0).to_numpy(),
            np.array([np.sum(stated >= low) for low in CERTAINTY_BANDS.values()]),
        )

    def __add__(self, other: "Observed") -> "Observed":
        summed = ("sizes", "squared_weights", "probabilities", "at_least")
        return replace(
            self,
            by_channel=list(map(add, self.by_channel, other.by_channel)),
            **{name: getattr(self, name) + getattr(other, name) for name in summed},
        )

    @property
    def weights(self) -> Floats:
        """Of each cluster's members together."""
        return self.by_channel[0].sizes

    def reaching(self, goal: int, channel: int) -> dict[str, Floats]:
        """Each cluster's rate, with Wilson's interval on Kish's effective number of sequences."""
        reached = self.by_channel[channel].reached
        assert reached is not None
        weights = np.where(self.weights > 0, self.weights, np.nan)
        rates = np.minimum(reached[:, goal] / weights, 1)
        low, high = wilson_interval(rates, weights**2 / self.squared_weights)
        return {"observed_reached": rates, "reached_low": low, "reached_high": high}

    @property
    def certainty(self) -> Floats:
        return self.probabilities / np.maximum(self.sizes, 1)

    @property
    def bands(self) -> dict[str, int]:
        return dict(zip(CERTAINTY_BANDS, np.diff(self.at_least, prepend=0), strict=True))

    def transitions(self) -> pd.DataFrame:
        """Weighted counts, and their share of all the steps from their context."""
        return tables.by_channel(
            self.model, map(_transitions, channel_models(self.model), self.by_channel)
        )


def _transitions(model: Model, statistics: SufficientStatistics) -> pd.DataFrame:
    steps = statistics.where(~statistics.contexts.is_start[statistics.source])
    leaving = np.array([np.bincount(steps.source, row)[steps.source] for row in steps.counts])
    cluster, step = np.nonzero(steps.counts)
    table = tables.step_table(
        model, statistics.contexts.keys[steps.source[step]], steps.target[step]
    )
    table.insert(0, "cluster", cluster)
    count = steps.counts[cluster, step]
    return table.assign(count=count, probability=count / leaving[cluster, step])
