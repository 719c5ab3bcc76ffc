from math import ceil

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style

_COLUMNS, _ROW_HEIGHT = 5, 1.45


def by_labels(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against the number of labels: the mean over the data sets, and then each one."""
    rows = naming.main_metric(table, settings)
    curve = [name for name in ("method", "metric", "labels", *settings["swept"]) if name in rows]
    means = rows.groupby(curve, dropna=False, as_index=False)["mean"].mean(skipna=False)
    panels = dict(list(rows.groupby("dataset")))
    if len(panels) > 1:
        panels = {f"Mean of {len(panels)} sets": means.assign(low=np.nan, high=np.nan)} | panels
    n_columns = min(len(panels), _COLUMNS)
    n_rows = ceil(len(panels) / n_columns)
    figure, grid = style.canvas(n_rows, n_columns, style.PAGE, _ROW_HEIGHT * n_rows + 0.4)
    for spare in grid.flat[len(panels) :]:
        spare.remove()
    for ax, (title, own) in zip(grid.flat, panels.items(), strict=False):
        for one_curve, look in curves.looks(own, settings):
            curves.curve(ax, one_curve, "labels", band=0.08, **look)
        counts = sorted(own["labels"].unique())
        ax.set(title=title, xticks=counts, ylim=(max(ax.get_ylim()[0], 0), None))
    grid[0, 0].title.set_fontweight("bold")
    figure.supylabel(f"{curves.metric_name(settings)} on the rows with no label", size="medium")
    for ax in grid.flat[max(len(panels) - n_columns, 0) : len(panels)]:
        ax.set_xlabel("Labels")
    style.legend_below(figure)
    return figure
