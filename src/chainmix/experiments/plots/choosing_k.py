import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style


def choosing_k(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """How often the number of chains is found, and the error that follows."""
    metrics = {"found_k": "Share of repeats with K̂ = K", "error": style.ERROR}
    figure, axes = style.panels([f"T = {table['T'].iloc[0]}, H = {table['H'].iloc[0]}"] * 2)
    for ax, (metric, label) in zip(axes, metrics.items(), strict=True):
        style.curve(ax, table[table["metric"] == metric], "K", **style.STYLES["mixture"])
        ax.set(xlabel="Chains K", ylabel=label, xticks=sorted(table["K"].unique()))
    axes[0].set_ylim(0, 1.05)
    style.legend_below(figure, 1)
    return figure
