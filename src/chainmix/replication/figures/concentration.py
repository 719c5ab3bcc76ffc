import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math


def concentration(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The largest row norm of W − Ŵ (solid) and its bound (dashed), against H."""
    figure, [ax] = style.panels(["Measured (solid) and the lemma's bound (dashed)"])
    groups = table.groupby(["S", "gamma_ps"])
    for ((S, gap), rows), colour in zip(
        groups, sns.color_palette("colorblind", len(groups)), strict=True
    ):
        norms, bounds, least = (
            rows[rows["metric"] == name] for name in ("row_norm", "row_bound", "least_length")
        )
        label = math(f"$S = {S}$, ${style.GAP} = {gap:.2f}$")
        curves.curve(ax, norms, "H", label=label, color=colour)
        curves.curve(ax, bounds, "H", color=colour, linestyle="--", marker="")
        short = norms[norms["H"] < least["mean"].max()]
        ax.plot(short["H"], short["mean"], "o", color=colour, markerfacecolor="white", markersize=3)
    style.plain_log_axis(ax, "x", table["H"])
    style.plain_log_axis(ax, "y", table.loc[table["metric"] != "least_length", "mean"])
    ax.set(xlabel=style.LENGTH, ylabel=math(r"$\|W - \hat W\|_{2 \to \infty}$"))
    style.legend_below(figure)
    return figure
