import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math


def lastfm(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against window length on a labelled log."""
    figure, [ax] = style.panels(["Last.fm 1K" if "lastfm" in settings else settings["dataset"]])
    curves.error_curves(ax, table, "H", settings)
    ax.set_xlabel(math("Window length $H$"))
    if "error" in settings["metrics"]:
        ax.set_ylim(0, 1)
    if settings.get("lastfm", {}).get("stand_in"):
        ax.set_title("GENERATED STAND-IN DATA, not Last.fm", color="#B00020", weight="bold")
    style.legend_below(figure)
    return figure
