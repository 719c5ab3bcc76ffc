import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math


def bound(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The 1 - δ quantile of the error beside the least that Theorem 3.1 allows."""
    T, delta = table["T"].max(), settings["delta"]
    figure, [ax] = style.panels([math(rf"$T = {T}$, $\delta = {delta:g}$")])
    curves.error_curves(ax, table, "H", settings)
    limit = table[table["lower_bound"] > 0].drop_duplicates("H").sort_values("H")
    ax.plot(limit["H"], limit["lower_bound"], "k.-", label="Theorem 3.1's bound")
    ax.axhline(1 / T, color="0.5", linestyle=":", label=math("$1/T$, where it ends"))
    style.plain_log_axis(ax, "y", [1 / T, 1])
    ax.set(ylabel=f"{1 - delta:.0%} quantile of the error", ylim=(0.7 / T, 1))
    style.legend_below(figure)
    return figure
