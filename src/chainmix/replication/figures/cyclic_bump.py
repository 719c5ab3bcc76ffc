import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots.style import Settings, error_curves, legend_below, panels


def cyclic_bump(table: pd.DataFrame, settings: Settings) -> Figure:
    """Error against H, a panel for each T."""
    by_size = table.groupby("T")
    figure, axes = panels([f"T = {T}" for T, _ in by_size], sharey=True)
    for ax, (_, rows) in zip(axes, by_size, strict=True):
        error_curves(ax, rows, "H", settings, rounds=(1, 10) if "threshold" in table else (10,))
    legend_below(figure, 5 if len(axes) > 2 else 3)
    return figure
