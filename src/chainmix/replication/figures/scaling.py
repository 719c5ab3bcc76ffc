import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math
from chainmix.replication import timing

_COLOURS = ["#0072B2", "#CC79A7", "#009E73", "#E69F00"]
_VERSIONS = {
    timing.DENSE: ("Dense, full SVD", "-"),
    timing.TRUNCATED: ("Sparse, truncated SVD", "--"),
}


def scaling(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error, time by part and total time, against S and against T."""
    figure, grid = style.canvas(3, 2, style.PAGE, 6.4)
    for (errors, parts, total), axis, other in zip(grid.T, "ST", "TS", strict=True):
        rows = timing.sweep(table, axis)
        errors.set_title(f"{other} = {rows[other].iloc[0]}, H = {rows['H'].iloc[0]}")
        curves.error_curves(errors, rows[rows["method"] != timing.DENSE], axis, settings)
        errors.legend(loc="upper left" if axis == "S" else "lower left")
        for method, (version, line) in _VERSIONS.items():
            own = rows[rows["method"] == method]
            for (metric, name), colour in zip(timing.PARTS.items(), _COLOURS, strict=True):
                label = (
                    name
                    if method == timing.DENSE or timing.DENSE not in set(rows["method"])
                    else None
                )
                curves.curve(
                    parts,
                    own[own["metric"] == metric],
                    axis,
                    label=label,
                    color=colour,
                    linestyle=line,
                )
            _total(total, own[own["metric"] == "total_time"], axis, version, line)
        times = rows[rows["metric"].str.endswith("_time")]
        style.plain_log_axis(parts, "y", times["mean"])
        style.plain_log_axis(total, "y", times.loc[times["metric"] == "total_time", "mean"])
        for ax, label in ((parts, "CPU seconds by part"), (total, "CPU seconds in all")):
            style.plain_log_axis(ax, "x", rows[axis])
            ax.set_xticks(rows[axis].unique(), map(str, rows[axis].unique()))
            ax.set(xlabel=style.AXES[axis], ylabel=label)
            if ax.lines:
                ax.legend(
                    ncols=4 if ax is parts else 1,
                    loc="lower center",
                    bbox_to_anchor=(0.5, 1),
                    columnspacing=0.8,
                    handlelength=1.6,
                )
    return figure


def _total(ax: Axes, rows: pd.DataFrame, axis: str, version: str, line: str) -> None:
    measured = rows.dropna(subset="mean").sort_values(axis)
    if len(measured) > 1:
        x, seconds = measured[axis].to_numpy(), measured["mean"].to_numpy()
        version = math(f"{version}: slope {timing.power(x, seconds):.1f}")
        if len(x) > timing.DEGREES[axis] + 1:
            shape = "quadratic" if axis == "S" else "line"
            version += f"; {shape} with $R^2$ = {timing.r_squared(x, seconds, axis):.3f}"
    curves.curve(ax, rows, axis, label=version, color="#333333", linestyle=line)
