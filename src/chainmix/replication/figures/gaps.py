import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style

_SEPARATIONS = {
    "D_pi": ("D_π", "#009E73"),
    "Delta_W2": ("Δ_W²", "#D55E00"),
    "alpha_Delta2": ("αΔ²", "#2F65A2"),
}


def gaps(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The three separations against S, each with its fitted slope on log axes."""
    figure, [[ax]] = style.canvas(1, 1, 6.4, 4.4)
    for metric, (name, colour) in _SEPARATIONS.items():
        rows = table[table["metric"] == metric]
        if len(rows) > 1:
            name += f", slope {np.polyfit(np.log(rows['S']), np.log(rows['mean']), 1)[0]:.2f}"
        style.curve(ax, rows, "S", label=name, color=colour)
    style.plain_log_axis(ax, "x", table["S"])
    style.plain_log_axis(ax, "y", table["mean"])
    ax.set(xlabel=style.AXES["S"], ylabel="Separation", title="Cyclic bump at ζ = 1/(2S)")
    ax.legend()
    return figure
