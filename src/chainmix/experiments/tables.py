"""Summarise a figure's repeats into its tidy table."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from chainmix import theory
from chainmix.core.arrays import Floats
from chainmix.errors import InputError
from chainmix.experiments.bootstrap import interval
from chainmix.experiments.jobs import FigureJob
from chainmix.experiments.samples import read_instance
from chainmix.experiments.summaries import read_repeats
from chainmix.files import write_text

_QUANTITIES = {
    "gamma_ps": theory.pseudo_spectral_gap,
    "D_pi": theory.stationary_divergence,
    "Delta_W2": theory.delta_w_squared,
    "alpha_Delta2": theory.alpha_delta_squared,
}


def write_table(job: FigureJob, repeats_file: str, path: str) -> None:
    table = _TABLES[job.settings["table"]](job, read_repeats(repeats_file))
    write_text(path, table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))


def by_repeat(repeats: pd.DataFrame) -> pd.DataFrame:
    """A row for each curve, point and metric, and a column for each repeat."""
    axes = [name for name in repeats if name not in ("method", "metric", "repeat", "value")]
    return repeats.set_index(["method", *axes, "metric", "repeat"])["value"].unstack("repeat")


def _means(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    wide = _kept(job, repeats)
    table = _summarised(job, wide, np.mean)
    return _with_quantities(job, table.assign(se=wide.sem(axis=1).to_numpy()))


def _quantile(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    """The 1 - δ quantile, in the column `mean`."""
    level = 1 - job.settings["delta"]
    statistic = partial(np.quantile, q=level, method="inverted_cdf")
    table = _summarised(job, _kept(job, repeats), statistic)
    return _with_quantities(job, table.assign(metric=table["metric"] + f"_quantile_{level:g}"))


def _quantities(job: FigureJob, _: pd.DataFrame) -> pd.DataFrame:
    names = job.settings["quantities"]
    exact = _exact_values(job)
    table = exact.melt(exact.columns.drop(names).tolist(), names, "metric", "mean")
    table.insert(0, "method", "exact")
    return table.assign(low=table["mean"], high=table["mean"], repeats=1)


def _calibration(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    """The share right in each bin of stated probability, pooled over the grid."""
    parts = repeats["metric"].str.extract(r"(?P<total>\w+)@(?P<bin>\d+)")
    totals = repeats.join(parts).groupby(["method", "bin", "total", "repeat"])["value"].sum()
    rows = []
    for (method, _), sums in totals.groupby(["method", "bin"]):
        placed, right, stated = sums.unstack("repeat").to_numpy()
        if placed.any():
            low, high = _interval(job, np.array([[right, placed]]), _ratio).ravel()
            rows.append(
                {
                    "method": method,
                    "stated": stated.sum() / placed.sum(),
                    "metric": "share_right",
                    "mean": right.sum() / placed.sum(),
                    "low": low,
                    "high": high,
                    "repeats": len(placed),
                    "sequences": int(placed.sum()),
                }
            )
    return pd.DataFrame(rows)


def _ratio(resampled: Floats, axis: int) -> Floats:
    right, placed = resampled.sum(axis=axis)
    return right[placed > 0] / placed[placed > 0]


def _kept(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    kept = repeats[repeats["metric"].isin(job.settings["metrics"])]
    if kept.empty:
        reported = ", ".join(repeats["metric"].unique())
        raise InputError(f"figures.{job.name}.metrics: the methods report only {reported}")
    wide = by_repeat(kept)
    if wide.shape[1] != job.settings["repeats"] or wide.isna().any(axis=None):
        raise InputError(f"{job.name}: some repeats are missing. Delete results/points and rerun")
    return wide


def _summarised(job: FigureJob, wide: pd.DataFrame, statistic: Callable[..., Any]) -> pd.DataFrame:
    values = wide.to_numpy()
    low, high = _interval(job, values, statistic)
    columns = {"mean": statistic(values, axis=-1), "low": low, "high": high}
    return wide.index.to_frame(index=False).assign(**columns, repeats=values.shape[1])


def _interval(job: FigureJob, values: Floats, statistic: Callable[..., Any]) -> Floats:
    return interval(values, statistic, seed=job.settings["seed"], **job.settings["bootstrap"])


def _with_quantities(job: FigureJob, table: pd.DataFrame) -> pd.DataFrame:
    return table.merge(_exact_values(job)) if job.settings["quantities"] else table


def _exact_values(job: FigureJob) -> pd.DataFrame:
    rows = []
    for summary in job.summaries:
        point, chains = summary.point, read_instance(summary.point.source)
        bound = partial(
            theory.error_lower_bound, T=point.T or 1, H=point.H, delta=job.settings["delta"]
        )
        functions: dict[str, Callable[..., float]] = {**_QUANTITIES, "lower_bound": bound}
        exact = {name: functions[name](chains) for name in job.settings["quantities"]}
        rows.append(summary.columns | exact)
    return pd.DataFrame(rows)


_TABLES = {
    "means": _means,
    "quantile": _quantile,
    "quantities": _quantities,
    "calibration": _calibration,
}
