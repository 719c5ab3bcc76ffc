import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math

_SEPARATIONS = {
    "D_pi": (r"$\mathcal{D}_\pi$", "#009E73"),
    "Delta_W2": (r"$\Delta_W^2$", "#D55E00"),
    "alpha_Delta2": (r"$\alpha\Delta^2$", "#2F65A2"),
}


def gaps(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The three separations against S, each with its fitted slope on log axes."""
    figure, [ax] = style.panels([math(r"Cyclic bump at $\zeta = 1/(2S)$")])
    for metric, (name, colour) in _SEPARATIONS.items():
        rows = table[table["metric"] == metric]
        if len(rows) > 1:
            name += f", slope ${np.polyfit(np.log(rows['S']), np.log(rows['mean']), 1)[0]:.2f}$"
        curves.curve(ax, rows, "S", label=math(name), color=colour)
    style.plain_log_axis(ax, "x", table["S"])
    style.plain_log_axis(ax, "y", table["mean"])
    ax.set(xlabel=style.AXES["S"], ylabel="Separation")
    ax.legend()
    return figure
