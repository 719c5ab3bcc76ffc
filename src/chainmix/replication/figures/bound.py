import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style


def bound(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The 1 - δ quantile of the error beside the least that Theorem 3.1 allows."""
    figure, [[ax]] = style.canvas(1, 1, 7, 5)
    style.error_curves(ax, table.assign(metric="error"), "H", settings)
    T = table["T"].max()
    limit = table[table["lower_bound"] > 0].drop_duplicates("H").sort_values("H")
    ax.plot(limit["H"], limit["lower_bound"], "k.-", label="Lower bound (Theorem 3.1)")
    ax.axhline(1 / T, color="0.5", linestyle=":", label="1/T, below which it says nothing")
    style.plain_log_axis(ax, "y", [1 / T, 1])
    ax.set(
        ylabel=f"{1 - settings['delta']:.0%} quantile of the error rate",
        ylim=(0.7 / T, 1),
        title=f"T = {T}, δ = {settings['delta']:g}",
    )
    style.legend_below(figure, 2)
    return figure
