import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math
from chainmix.replication import rates


def stage_one_rate(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Stage I's error against Theorem 4.1's rate, a curve an S and a panel a method."""
    errors = naming.main_metric(naming.shown(table, settings), settings)
    if settings["curves"] is None:
        errors = errors[errors["method"] != "em10"]
    errors = errors[errors["mean"] > 0].assign(rate=rates.stage_one_rate)
    found = naming.curves(errors, settings)
    figure, axes = style.panels(
        [naming.label(name, values, settings) for name, values, _ in found] or [""]
    )
    for ax, (_, _, own) in zip(axes, found, strict=False):
        groups = own.groupby("S")
        for (S, rows), colour in zip(
            groups, sns.color_palette("colorblind", len(groups)), strict=True
        ):
            curves.curve(ax, rows, "rate", label=math(f"$S = {S}$"), color=colour)
        ends = np.array([own["rate"].min(), own["rate"].max()])
        ax.plot(ends, ends * (own["mean"] / own["rate"]).max(), ":", color="0.4", label="Slope 1")
        style.plain_log_axis(ax, "x", own["rate"])
        style.plain_log_axis(ax, "y", [*own["mean"], 1])
        formula = rf"$R S \log(TH/\delta) \,/\, (H {style.GAP} \Delta_W^2)$"
        ax.set(xlabel=math(f"Theorem 4.1's rate, {formula}"), ylabel=style.ERROR)
        ax.set_ylim(own["mean"].min() / 2, 1)
    style.legend_below(figure)
    return figure
