"""Percentile bootstrap intervals over repeats."""

from collections.abc import Callable

import numpy as np

from chainmix.core.arrays import Floats


def interval(
    values: Floats,
    statistic: Callable[..., Floats] = np.mean,
    resamples: int = 5000,
    level: float = 0.95,
    seed: int = 0,
) -> Floats:
    """The low and high ends for each row of `values`, whose last axis holds the repeats.

    Every row gets the same resamples, so its interval does not depend on the other rows.
    """
    repeats = values.shape[-1]
    picks = np.random.default_rng(seed).integers(repeats, size=(resamples, repeats))
    tails = [(1 - level) / 2, (1 + level) / 2]
    return np.array([np.quantile(statistic(row[..., picks], axis=-1), tails) for row in values]).T
