"""Confidence intervals over repeats.

Each takes `values` with a row for each estimate and the repeats on its last axis, and gives the
low ends and the high ends. An end that the repeats cannot give is NaN.
"""

from collections.abc import Callable

import numpy as np
from scipy import stats

from chainmix.data.arrays import Floats

# With fewer repeats a percentile interval is too narrow: at 5, "95%" covers 84% of the time.
ENOUGH_TO_BOOTSTRAP = 30

Statistic = Callable[..., Floats]


def interval(
    values: Floats,
    statistic: Statistic = np.mean,
    resamples: int = 5000,
    level: float = 0.95,
    seed: int = 0,
) -> Floats:
    """For a smooth statistic: the bootstrap if there are repeats enough, or else Student's t."""
    if values.shape[-1] >= ENOUGH_TO_BOOTSTRAP:
        return bootstrap(values, statistic, resamples, level, seed)
    return student(values, statistic, level)


def bootstrap(
    values: Floats, statistic: Statistic, resamples: int, level: float, seed: int
) -> Floats:
    """Percentile intervals. Every row gets the same resamples, so none depends on the others."""
    n = values.shape[-1]
    drawn = np.random.default_rng(seed).integers(n, size=(resamples, n))
    tails = (1 - level) / 2, (1 + level) / 2

    def ends(row: Floats) -> Floats:
        if np.all(row == row[..., :1]):
            return np.full(2, statistic(row, axis=-1))
        return np.quantile(statistic(row[..., drawn], axis=-1), tails)

    return np.array([ends(row) for row in values], dtype=float).T


def student(values: Floats, statistic: Statistic, level: float) -> Floats:
    """With the jackknife's standard error, which for a mean is the usual one."""
    n = values.shape[-1]
    if n < 2:
        return np.full((2, len(values)), np.nan)
    all_but_one = np.array([np.delete(np.arange(n), left_out) for left_out in range(n)])
    centres = np.array([statistic(row, axis=-1) for row in values])
    spreads = np.array([np.std(statistic(row[..., all_but_one], axis=-1)) for row in values])
    reach = stats.t.ppf((1 + level) / 2, n - 1) * np.sqrt(n - 1) * spreads
    return np.array([centres - reach, centres + reach])


def around_quantile(values: Floats, quantile: float, level: float) -> Floats:
    """Between two order statistics, which keeps its level whatever the distribution."""
    low, high = stats.binom.interval(level, values.shape[-1], quantile)
    ordered = np.pad(np.sort(values), [(0, 0), (1, 1)], constant_values=np.nan)
    return ordered[:, [int(low), int(high) + 1]].T
