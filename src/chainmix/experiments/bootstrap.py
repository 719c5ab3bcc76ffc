"""Percentile bootstrap intervals over repeats."""

from collections.abc import Callable

import numpy as np
from scipy import stats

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

    def ends(row: Floats) -> tuple[float, float]:
        if np.all(row == row[..., :1]):
            return (float(statistic(row, axis=-1)),) * 2
        return stats.bootstrap(
            [row],
            statistic,
            n_resamples=resamples,
            confidence_level=level,
            axis=-1,
            method="percentile",
            rng=seed,
        ).confidence_interval

    return np.array([ends(row) for row in values], dtype=float).T
