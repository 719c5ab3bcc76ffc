import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments import comparison
from chainmix.experiments.plots import style
from chainmix.experiments.plots.by_dataset import draw_values


def by_metric(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Each method on each data set, in a table for each metric."""
    height = 0.7 + 0.19 * (table["dataset"].nunique() + 1)
    metrics = settings["metrics"]
    figure, axes = style.canvas(len(metrics), 1, style.PAGE, height * len(metrics))
    for ax, metric in zip(axes.flat, metrics, strict=True):
        own = settings | {"metrics": [metric]}
        draw_values(ax, *comparison.side_by_side(table, own), own)
    return figure
