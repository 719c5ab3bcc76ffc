import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math
from chainmix.replication.thresholds import ABOVE, BELOW, ERROR, THRESHOLD, slope_in_words

_EXACT = {"1/D_pi": (r"$1/\mathcal{D}_\pi$", ":"), "1/Delta_W2": (r"$1/\Delta_W^2$", "--")}
_ARROWS = {ABOVE: r"$\uparrow$", BELOW: r"$\downarrow$"}


def thresholds(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The least H against S, with a panel for each way of setting T, and slopes in the legends."""
    regimes = list(table.groupby("regime", sort=False))
    figure, axes = style.panels([name for name, _ in regimes], height=3.2, sharey=True)
    for ax, (_, rows) in zip(axes, regimes, strict=True):
        is_exact = rows["method"].str.startswith("1/")
        for own, look in curves.looks(rows[~is_exact], settings):
            look["label"] = _with_slope(look["label"], own)
            curves.curve(ax, own[own["metric"] == THRESHOLD], "S", **look)
            for kind, arrow in _ARROWS.items():
                outside = own[own["metric"] == kind]
                label = (
                    None if outside.empty or (own["metric"] == THRESHOLD).any() else look["label"]
                )
                ax.scatter(
                    outside["S"],
                    outside["mean"],
                    70,
                    look["color"],
                    marker=arrow,
                    label=label,
                    linewidths=0.3,
                )
        for name, own in rows[is_exact].groupby("method"):
            label, line = _EXACT.get(name, (name, "-."))
            values = own[own["metric"] == "exact"]
            ax.plot(
                values["S"],
                values["mean"],
                line,
                color="0.45",
                linewidth=1,
                label=math(_with_slope(label, own)),
            )
        sized = table.dropna(subset="S")
        style.plain_log_axis(ax, "x", sized["S"])
        style.plain_log_axis(ax, "y", sized["mean"])
        ax.set_xticks(sized["S"].unique(), [f"{S:g}" for S in sized["S"].unique()])
        ax.set_xlabel(style.AXES["S"])
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    axes[0].set_ylabel(math(f"Least $H$ for an error of {ERROR:.0%}"))
    return figure


def _with_slope(label: str, rows: pd.DataFrame) -> str:
    return f"{label}: slope {slope}" if (slope := slope_in_words(rows)) else label
