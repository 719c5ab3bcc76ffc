"""The least H at which each method misplaces 5% of the trajectories, and how it grows with S."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats
from chainmix.errors import InputError
from chainmix.replication.experiments import naming
from chainmix.replication.experiments.intervals import interval
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.experiments.tables import exact_values

ERROR = 0.05
# The metrics. Those for a threshold outside the grid give the grid's end, which only bounds it.
THRESHOLD, ABOVE, BELOW = "least_H", "least_H_is_above", "least_H_is_below"
SLOPE, SLOPE_AT_LEAST = "slope", "slope_is_at_least"
_LEAST_ERROR = 1e-3  # This keeps a logarithm finite.
_COLUMNS = ["method", "regime", "S", "T", "metric", "mean", "low", "high", "repeats"]


def thresholds_table(job: FigureJob, repeats: pd.DataFrame) -> pd.DataFrame:
    """For a fixed T, and for T in proportion to S. The slopes are of log H on log S."""
    if "S" not in repeats or repeats["S"].nunique() < 2:
        raise InputError(
            f"figures.{job.name}.grid: thresholds need two or more values of S", "config"
        )
    errors, rows = naming.main_metric(naming.shown(repeats, job.settings), job.settings), []
    for regime, own in _regimes(errors):
        for method, _, curve in naming.curves(own, job.settings):
            rows += [{"method": method, "regime": regime} | row for row in _of_curve(curve, job)]
        exact = exact_values(job).merge(own[["S", "T"]]).drop_duplicates("S").sort_values("S")
        for name in job.settings["quantities"]:
            place, values = {"method": f"1/{name}", "regime": regime, "repeats": 1}, 1 / exact[name]
            rows += [
                place | {"S": S, "metric": "exact", "mean": value}
                for S, value in zip(exact["S"], values, strict=True)
            ]
            rows.append(
                place | {"metric": SLOPE, "mean": _slope(exact["S"].to_numpy(), np.log(values))}
            )
    return pd.DataFrame(rows, columns=_COLUMNS)


def _regimes(errors: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The value of T, and that of T/S, which the most values of S have."""
    for form, values in (("T = {:g}", errors["T"]), ("T = {:g}·S", errors["T"] / errors["S"])):
        sizes = errors.groupby(values)["S"].nunique()
        if sizes.max() > 1:
            yield form.format(sizes.idxmax()), errors[values == sizes.idxmax()]


def _of_curve(curve: pd.DataFrame, job: FigureJob) -> Iterator[dict[str, Any]]:
    wide = curve.set_index(["S", "H", "repeat"])["value"].unstack().sort_index()
    states, lengths = (wide.index.get_level_values(axis).to_numpy() for axis in ("S", "H"))
    errors, sizes = wide.to_numpy(), np.unique(states)
    if np.isnan(errors).any():
        yield {"metric": THRESHOLD, "repeats": 0}
        return

    def estimated(weights: Floats) -> Floats:
        """A weighted sum of the log thresholds, and the ends of its interval."""

        def of_means(means: Floats) -> float:
            by_size = [_log_threshold(lengths[states == S], means[states == S]) for S in sizes]
            return float(weights @ by_size)

        def statistic(repeats: Floats, axis: int) -> Floats:
            return np.apply_along_axis(of_means, 0, repeats.mean(axis=axis))

        ends = interval(
            errors[None], statistic, seed=job.settings["seed"], **job.settings["bootstrap"]
        )
        return np.append(statistic(errors, -1), ends)

    kinds = [_kind(errors[states == S].mean(axis=1)) for S in sizes]
    for S, kind, unit in zip(sizes, kinds, np.eye(len(sizes)), strict=True):
        T = curve.loc[curve["S"] == S, "T"].iloc[0]
        yield {"S": S, "T": T} | _row(kind, np.exp(estimated(unit)), kind == THRESHOLD, errors)
    weights, outside = _slope(sizes, np.eye(len(sizes))), np.array(kinds) != THRESHOLD
    # The slope has a lower bound only if each true threshold would make it steeper.
    if np.all(np.where(np.array(kinds) == ABOVE, weights, -weights)[outside] >= 0):
        kind = SLOPE_AT_LEAST if outside.any() else SLOPE
        yield _row(kind, estimated(weights), kind == SLOPE, errors)


def _row(metric: str, figures: Floats, has_interval: bool, errors: Floats) -> dict[str, Any]:
    mean, low, high = figures if has_interval else (figures[0], np.nan, np.nan)
    return {"metric": metric, "mean": mean, "low": low, "high": high, "repeats": errors.shape[1]}


def _kind(means: Floats) -> str:
    return ABOVE if means[-1] > ERROR else BELOW if means.max() <= ERROR else THRESHOLD


def _log_threshold(lengths: np.ndarray, means: Floats) -> float:
    """Where the mean error last falls through 5%, on log scales; or else the nearer end."""
    too_high = np.flatnonzero(means > ERROR)
    if _kind(means) != THRESHOLD:
        return float(np.log(lengths[-1 if len(too_high) else 0]))
    around = [too_high[-1] + 1, too_high[-1]]
    log_errors = np.log(np.maximum(means[around], _LEAST_ERROR))
    return float(np.interp(np.log(ERROR), log_errors, np.log(lengths[around])))


def _slope(sizes: np.ndarray, log_values: Any) -> Any:
    return np.polyfit(np.log(sizes), log_values, 1)[0]


def slope_in_words(rows: pd.DataFrame) -> str | None:
    """From one curve's rows. It is None if thresholds outside the grid leave the slope open."""
    for row in rows[rows["metric"].isin([SLOPE, SLOPE_AT_LEAST])].itertuples():
        interval = f" [{row.low:.2f}, {row.high:.2f}]" if pd.notna(row.low) else ""
        return f"{'at least ' * (row.metric == SLOPE_AT_LEAST)}{row.mean:.2f}{interval}"
    return None
