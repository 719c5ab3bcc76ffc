import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.experiments.plots import style
from chainmix.replication import timing

_PARTS = {
    "embedding_time": ("Embedding", "#0072B2"),
    "svd_time": ("Truncated SVD", "#CC79A7"),
    "kmeans_time": ("k-means", "#009E73"),
    "refinement_time": ("Refinement", "#E69F00"),
}


def scaling(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error, time by part and total time, against S and against T."""
    figure, grid = style.canvas(3, 2, 9.5, 10)
    for (errors, parts, total), axis, other in zip(grid.T, "ST", "TS", strict=True):
        rows = timing.sweep(table, axis)
        errors.set_title(f"{other} = {rows[other].iloc[0]}, H = {rows['H'].iloc[0]}")
        style.error_curves(errors, rows, axis, settings)
        for metric, (label, colour) in _PARTS.items():
            style.curve(parts, rows[rows["metric"] == metric], axis, label=label, color=colour)
        _total(total, rows[rows["metric"] == "total_time"], axis)
        parts.set(ylabel="CPU seconds by part", ylim=(0, 1.35 * parts.get_ylim()[1]))
        total.set(ylabel="CPU seconds in all", ylim=(0, 1.15 * total.get_ylim()[1]))
        for ax in (errors, parts, total):
            ax.set_xlabel(style.AXES[axis])
            ax.legend(ncols=2 if ax is parts else 1, loc="best" if ax is errors else "upper left")
    return figure


def _total(ax: Axes, rows: pd.DataFrame, axis: str) -> None:
    style.curve(ax, rows, axis, label="Measured", color="#333333")
    degree = timing.FIT_DEGREES[axis]
    if len(rows) > degree:
        polynomial, r_squared = timing.fit(rows[axis], rows["mean"], degree)
        x = np.linspace(rows[axis].min(), rows[axis].max())
        label = f"{'Quadratic' if degree == 2 else 'Linear'} fit, R² = {r_squared:.3f}"
        ax.plot(x, polynomial(x), "--", color="#C24700", label=label)
