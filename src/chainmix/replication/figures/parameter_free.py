import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style

_GIVEN_GAP = {"label": "γ_ps given", "color": "#E5864A", "linestyle": "--", "marker": "^"}
_ESTIMATED = {"label": "γ_ps estimated (parameter-free)", "color": "#6A3D9A"}
_THEOREM = {"label": "γ_ps given, c₁ = 64, c₂ = 32", "color": "#333333", "marker": "s"}


def parameter_free(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """What it costs to know neither K nor γ_ps, and how close the estimate of γ_ps is."""
    figure, axes = style.panels(["Error after EM10", "Share of repeats with K̂ = K", "γ_ps"])
    theorem = table["c1"] > 1
    for ax, (stage, metric) in zip(axes, [("em10", "error"), ("stage1", "found_k")], strict=False):
        rows = table["metric"] == metric
        style.curve(ax, table[rows & (table["method"] == stage) & ~theorem], "H", **_GIVEN_GAP)
        style.curve(ax, table[rows & (table["method"] == f"free_{stage}")], "H", **_ESTIMATED)
        style.curve(ax, table[rows & (table["method"] == stage) & theorem], "H", **_THEOREM)
    style.curve(axes[2], table[table["metric"] == "gap_estimate"], "H", **_ESTIMATED)
    exact = table["gamma_ps"].iloc[0]
    axes[2].axhline(exact, color="#009E73", label="Exact γ_ps")
    axes[2].axhline(2 / 3 * exact, color="#009E73", linestyle=":", label="Two thirds of it")
    for ax, label in zip(axes, [style.ERROR, "Share", "Gap"], strict=True):
        style.plain_log_axis(ax, "x", table["H"])
        ax.set(xlabel=style.LENGTH, ylabel=label, ylim=(-0.03, 1.03))
    style.legend_below(figure, 5)
    return figure
