"""Summarise a figure's repeats into its tidy table."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from chainmix import theory
from chainmix.data.arrays import Floats
from chainmix.errors import InputError, warn
from chainmix.io.files import write_text
from chainmix.replication.experiments import intervals, naming
from chainmix.replication.experiments.functions import load
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.experiments.samples import read_chains
from chainmix.replication.experiments.summaries import (
    by_repeat,
    failed_cells,
    read_repeats,
    timed_out,
)
from chainmix.replication.experiments.tuning import CHOSEN, tuned

_QUANTITIES: dict[str, Callable[..., float]] = {
    "gamma_ps": theory.pseudo_spectral_gap,
    "D_pi": theory.stationary_divergence,
    "Delta_W2": theory.delta_w_squared,
    "alpha_Delta2": theory.alpha_delta_squared,
    "eta_p": theory.eta_p,
    "eta_pi": theory.eta_pi,
    "pi_min": lambda chains: float(theory.stationary_laws(chains).min()),
}
# An interval is cut to the values that its metric can take.
_RANGES = dict.fromkeys(("error", "nmi", "found_k", "scored", "share_right"), (0.0, 1.0)) | {
    "ari": (-0.5, 1.0),
    "clusters_found": (1.0, np.inf),
    "seconds": (0.0, np.inf),
}


def write_table(job: FigureJob, repeats_file: str, path: str) -> list[str]:
    """Write the table, and name the cells that failed."""
    repeats, kind = read_repeats(repeats_file), job.settings["table"]
    kept = tuned(repeats, job.settings)
    table = (_TABLES.get(kind) or load(kind))(job, kept.drop(columns=CHOSEN, errors="ignore"))
    if CHOSEN in kept:
        curve = [name for name in ("dataset", "method", naming.TUNED) if name in kept]
        chosen = kept.groupby(curve)[CHOSEN].unique().map("; ".join)
        table = table.join(chosen, on=curve)
    for metric, possible in (_RANGES | job.settings["ranges"]).items():
        rows = table["metric"] == metric
        table.loc[rows, ["low", "high"]] = table.loc[rows, ["low", "high"]].clip(*possible)
    write_text(path, table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))
    return failed_cells(repeats)


def _means(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    table = _summarised(job, repeats, np.mean, partial(_interval, job, statistic=np.mean))
    if job.settings["datasets"]:
        table = table.sort_values("dataset", kind="stable")
        return table[["dataset", *table.columns.drop(["dataset", "se"])]]
    return _with_quantities(job, table)


def _quantile(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    """The 1 - δ quantile, in the column `mean`."""
    level = 1 - job.settings["delta"]
    statistic = partial(np.quantile, q=level, method="inverted_cdf")

    def ends(values: Floats) -> Floats:
        if values.shape[-1] >= intervals.ENOUGH_TO_BOOTSTRAP:
            return _interval(job, values, statistic)
        return intervals.around_quantile(values, level, job.settings["bootstrap"]["level"])

    table = _summarised(job, repeats, statistic, ends).drop(columns="se")
    return _with_quantities(job, table.assign(metric=table["metric"] + f"_quantile_{level:g}"))


def _summarised(
    job: FigureJob,
    repeats: pd.DataFrame,
    statistic: Callable[..., Any],
    ends: Callable[[Floats], Floats],
) -> pd.DataFrame:
    """A row with a failed repeat has no mean; `repeats` counts those that did finish."""
    wanted = job.settings["metrics"]
    kept = repeats[repeats["metric"].isin([*wanted, "scored"])]
    if absent := sorted(set(wanted) - set(kept["metric"])):
        problem = f"figures.{job.name}.metrics: no method reports {', '.join(absent)}"
        if len(absent) == len(set(wanted)):
            raise InputError(
                f"{problem}. They report {', '.join(repeats['metric'].unique())}", "config"
            )
        warn("metric-not-reported", problem)
    wide = by_repeat(kept)
    planned = by_repeat(kept.assign(value=1.0)).count(axis=1).to_numpy()
    finished = wide.count(axis=1).to_numpy()
    mean, low, high, se = np.full((4, len(wide)), np.nan)
    for count in np.unique(planned[finished == planned]):
        rows = (planned == count) & (finished == count)
        values = wide.iloc[rows, :count]
        mean[rows], se[rows] = statistic(values.to_numpy(), axis=-1), values.sem(axis=1)
        low[rows], high[rows] = ends(values.to_numpy())
    columns = {"mean": mean, "low": low, "high": high, "repeats": finished, "se": se}
    if timed_out(kept).any():
        late = by_repeat(kept.assign(value=timed_out(kept))).eq(True).sum(axis=1).to_numpy()
        columns["timed_out"] = np.where((late > 0) & (finished + late == planned), late, np.nan)
    return wide.index.to_frame(index=False).assign(**columns)


def _calibration(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    """The share right in each bin of stated probability, pooled over the grid."""
    curve = [name for name in ("dataset", "method", *job.settings["swept"]) if name in repeats]
    parts = repeats["metric"].str.extract(r"(?P<total>\w+)@(?P<bin>\d+)")
    rows = []
    for names, own in repeats.join(parts).groupby(curve, dropna=False):
        row = dict(zip(curve, names, strict=True)) | {"stated": np.nan, "metric": "share_right"}
        if failed_cells(own) or timed_out(own).any():
            rows.append(row | dict.fromkeys(("mean", "low", "high"), np.nan) | {"repeats": 0})
            continue
        for _, sums in own.groupby(["bin", "total", "repeat"])["value"].sum().groupby("bin"):
            placed, right, stated = sums.unstack("repeat").to_numpy()
            if placed.any():
                rows.append(row | _one_bin(job, placed, right, stated))
    return pd.DataFrame(rows)


def _one_bin(job: FigureJob, placed: Floats, right: Floats, stated: Floats) -> dict[str, float]:
    share = right.sum() / placed.sum()

    def ratio(resampled: Floats, axis: int) -> Floats:
        right, placed = resampled.sum(axis=axis)
        return np.where(placed > 0, right / np.maximum(placed, 1), share)

    low, high = _interval(job, np.array([[right, placed]]), ratio).ravel()
    summary = {"mean": share, "low": low, "high": high, "repeats": len(placed)}
    return {"stated": stated.sum() / placed.sum(), **summary, "sequences": int(placed.sum())}


def _quantities(job: FigureJob, _: pd.DataFrame) -> pd.DataFrame:
    names = job.settings["quantities"]
    exact = exact_values(job)
    table = exact.melt(exact.columns.drop(names).tolist(), names, "metric", "mean")
    table.insert(0, "method", "exact")
    return table.assign(low=table["mean"], high=table["mean"], repeats=1)


def _interval(job: FigureJob, values: Floats, statistic: Callable[..., Any]) -> Floats:
    return intervals.interval(
        values, statistic, seed=job.settings["seed"], **job.settings["bootstrap"]
    )


def _with_quantities(job: FigureJob, table: pd.DataFrame) -> pd.DataFrame:
    return table.merge(exact_values(job)) if job.settings["quantities"] else table


def exact_values(job: FigureJob) -> pd.DataFrame:
    rows = []
    for summary in job.summaries:
        point, chains = summary.point, read_chains(summary.point.source)
        bound = partial(
            theory.error_lower_bound,
            T=point.options["T"] or 1,
            H=point.options["H"],
            delta=job.settings["delta"],
        )
        functions: dict[str, Callable[..., float]] = {**_QUANTITIES, "lower_bound": bound}
        exact = {name: functions[name](chains) for name in job.settings["quantities"]}
        rows.append(summary.columns | exact)
    return pd.DataFrame(rows)


_TABLES: dict[str, Callable[[FigureJob, pd.DataFrame], pd.DataFrame]] = {
    "means": _means,
    "quantile": _quantile,
    "quantities": _quantities,
    "calibration": _calibration,
}
