"""Compare two sets of errors point by point, allowing for the sampling noise of both."""

import numpy as np
import pandas as pd

from chainmix.replication.experiments.summaries import by_repeat

CURVE_AXES = ["method", "threshold", "c1", "c2", "embedding"]
POINT_AXES = ["instance", "T", "H", "S", "K", "q", "speed", "skew", "tilt"]
STANDARD_ERRORS, FLOOR = 3, 0.01
LEAST_SHARE = 0.98
MOST_BIAS = 0.02
# On a finite sample, labels drawn at random err a little less than 1 − 1/K.
NEAR_CHANCE = 0.9


def means(repeats: pd.DataFrame) -> pd.DataFrame:
    wide = by_repeat(repeats[repeats["metric"] == "error"])
    return pd.DataFrame({"mean": wide.mean(axis=1), "se": wide.sem(axis=1)}).reset_index()


def compare(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """A row for each error that both tables of means hold, and whether the two are `apart`."""
    axes = [axis for axis in CURVE_AXES + POINT_AXES if axis in ours and axis in theirs]
    ours, theirs = (_errors(table, axes) for table in (ours, theirs))
    both = ours.merge(theirs, on=axes, suffixes=("", "_theirs"))
    difference = both["mean"] - both["mean_theirs"]
    se = np.hypot(both["se"].fillna(0), both["se_theirs"].fillna(0))
    # Errors are multiples of 1/T, so a difference can sit exactly on the floor.
    apart = difference.abs() > np.maximum(STANDARD_ERRORS * se, FLOOR) + 1e-9
    return both[axes].assign(
        ours=both["mean"], theirs=both["mean_theirs"], difference=difference, se=se, apart=apart
    )


def is_trivial(points: pd.DataFrame, n_chains: pd.Series) -> pd.Series:
    """Whether both errors are at zero or at chance, where very different methods agree too."""
    errors = points[["ours", "theirs"]]
    return (errors.max(axis=1) < FLOOR) | (errors.min(axis=1) >= NEAR_CHANCE * (1 - 1 / n_chains))


def tally(points: pd.DataFrame) -> dict[str, int]:
    telling = points[~points["trivial"]]
    return {
        "points": len(points),
        "agreeing": int((~points["apart"]).sum()),
        "trivial": len(points) - len(telling),
        "telling": len(telling),
        "telling_agreeing": int((~telling["apart"]).sum()),
    }


def curves(points: pd.DataFrame) -> pd.DataFrame:
    """Each curve's mean signed difference, its standard error, and its share of points apart."""
    groups = points.groupby([axis for axis in CURVE_AXES if axis in points], dropna=False)
    table = groups.agg(
        points=("apart", "size"),
        share_apart=("apart", "mean"),
        difference=("difference", "mean"),
        se=("se", lambda se: np.sqrt(np.sum(se**2)) / len(se)),
    ).reset_index()
    return table.assign(biased=table["difference"].abs() > MOST_BIAS)


def agrees(points: pd.DataFrame) -> bool:
    return 1 - points["apart"].mean() >= LEAST_SHARE and not curves(points)["biased"].any()


def curve_name(row: pd.Series) -> str:
    values = [f"{axis} = {row[axis]:g}" for axis in CURVE_AXES[1:] if pd.notna(row.get(axis))]
    return ", ".join([row["method"], *values])


def _errors(table: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    rows = table[table["metric"] == "error"]
    # A curve with a parameter that the other table lacks has no counterpart there.
    for axis in {*CURVE_AXES} & {*table} - {*axes}:
        rows = rows[rows[axis].isna()]
    return rows[[*axes, "mean", "se"]]
