import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style
from chainmix.replication import rates


def stage_two_rate(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Log error against H, with the two theorems' exponents drawn from its first point."""
    errors = naming.main_metric(table, settings)
    errors = errors[errors["mean"] != 0]
    if settings["curves"] is None:
        errors = errors[~errors["method"].str.fullmatch("em([2-9]|10)")]
    figure, [ax] = style.panels([f"T = {table['T'].iloc[0]}"])
    curves.error_curves(ax, errors, "H", settings)
    H = np.array([table["H"].min(), table["H"].max()])
    start = errors.loc[errors["H"] == H[0], "mean"].min()
    lines = {"Theorem 4.2's exponent": ":", "Theorem 3.1's exponent": "--"}
    for (label, line), exponent in zip(lines.items(), rates.exponents(table.iloc[0]), strict=True):
        ax.plot(H, start * np.exp(-exponent * (H - H[0])), line, color="0.3", label=label)
    if errors["mean"].notna().any():
        limits = errors["mean"].min() / 2, min(2 * errors["mean"].max(), 1)
        style.plain_log_axis(ax, "y", limits)
        ax.set_ylim(*limits)
    style.legend_below(figure)
    return figure
