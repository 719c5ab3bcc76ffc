from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math

_GIVEN_GAP: dict[str, Any] = {
    "label": math(f"${style.GAP}$ given"),
    "color": "#E5864A",
    "linestyle": "--",
    "marker": "^",
}
_ESTIMATED: dict[str, Any] = {"label": math(f"${style.GAP}$ estimated"), "color": "#6A3D9A"}
_THEOREM: dict[str, Any] = {
    "label": math("$c_1 = 64$, $c_2 = 32$"),
    "color": "#333333",
    "marker": "s",
    "linestyle": ":",
}


def parameter_free(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """What it costs to know neither K nor γ_ps, and how close the estimate of γ_ps is."""
    titles = ["Error after EM10", math(r"Repeats with $\hat K = K$"), math(f"${style.GAP}$")]
    figure, axes = style.panels(titles)
    constants = table.get("c1", pd.Series(np.nan, table.index))
    for ax, (stage, metric) in zip(axes, [("em10", "error"), ("stage1", "found_k")], strict=False):
        rows = table["metric"] == metric
        curves.curve(
            ax, table[rows & (table["method"] == stage) & (constants <= 1)], "H", **_GIVEN_GAP
        )
        curves.curve(ax, table[rows & (table["method"] == f"free_{stage}")], "H", **_ESTIMATED)
        curves.curve(
            ax, table[rows & (table["method"] == stage) & (constants > 1)], "H", **_THEOREM
        )
    others = table[constants.isna() & ~table["method"].str.startswith("free_")]
    curves.error_curves(axes[0], others, "H", settings)
    curves.curve(axes[2], table[table["metric"] == "gap_estimate"], "H", **_ESTIMATED)
    exact = table["gamma_ps"].iloc[0]
    axes[2].axhline(exact, color="#009E73", label=math(f"Exact ${style.GAP}$"))
    axes[2].axhline(2 / 3 * exact, color="#009E73", linestyle=":", label="Two thirds of it")
    for ax, label in zip(axes, [style.ERROR, "Share", "Gap"], strict=True):
        style.plain_log_axis(ax, "x", table["H"])
        ax.set(xlabel=style.LENGTH, ylabel=label, ylim=(-0.03, 1.03))
    style.legend_below(figure)
    return figure
