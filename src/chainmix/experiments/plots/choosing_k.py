import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math


def choosing_k(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """How often the number of chains is found, and the error that follows."""
    metrics = {"found_k": math(r"Share of repeats with $\hat K = K$"), "error": style.ERROR}
    figure, axes = style.panels([f"T = {table['T'].iloc[0]}, H = {table['H'].iloc[0]}"] * 2)
    for rows, look in curves.looks(naming.shown(table, settings), settings):
        for ax, metric in zip(axes, metrics, strict=True):
            curves.curve(ax, rows[rows["metric"] == metric], "K", **look)
    for ax, label in zip(axes, metrics.values(), strict=True):
        ax.set(xlabel=style.AXES["K"], ylabel=label, xticks=sorted(table["K"].unique()))
    axes[0].set_ylim(0, 1.05)
    axes[1].set_ylim(-0.002, max(axes[1].get_ylim()[1], 0.05))
    style.legend_below(figure)
    return figure
