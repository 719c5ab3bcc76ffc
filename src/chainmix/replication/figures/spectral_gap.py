import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math


def spectral_gap(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against H, a colour for each pseudo-spectral gap and a panel for each method."""
    errors = naming.main_metric(naming.shown(table, settings), settings)
    if settings["curves"] is None:
        errors = errors[~errors["method"].isin(["oracle", "stage1"])]
    found = naming.curves(errors, settings)
    titles = [naming.label(name, values, settings) for name, values, _ in found]
    figure, axes = style.panels(titles or [""], sharey=True)
    for ax, (_, _, own) in zip(axes, found, strict=False):
        by_gap = own.groupby("gamma_ps")
        for (gap, rows), colour in zip(
            by_gap, sns.color_palette("viridis", len(by_gap)), strict=True
        ):
            curves.curve(ax, rows, "H", label=f"{gap:.4f}", color=colour, markersize=2)
        ax.set(xlabel=style.LENGTH, ylabel=curves.metric_name(settings))
    style.legend_below(figure, math(f"Pseudo-spectral gap ${style.GAP}$"))
    return figure
