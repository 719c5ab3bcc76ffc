import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style


def calibration(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The share placed rightly against the probability stated."""
    table = naming.shown(table, settings)
    panels = dict(list(table.groupby("dataset"))) if "dataset" in table else {"": table}
    figure, axes = style.panels(list(panels), height=1.5, sharex=True, sharey=True)
    for ax, panel in zip(axes, panels.values(), strict=True):
        ax.plot([0.3, 1], [0.3, 1], ":", color="0.4", label="Perfect calibration")
        for rows, look in curves.looks(panel, settings):
            curves.curve(ax, rows, "stated", **look)
    for ax in axes[-3:]:
        ax.set_xlabel("Stated probability")
        ax.tick_params(labelbottom=True)
    for ax in axes[::3]:
        ax.set_ylabel("Share placed rightly")
    style.legend_below(figure)
    return figure
