import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style


def lastfm(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against window length on a labelled log."""
    figure, [[ax]] = style.canvas(1, 1, 9.4, 5.8)
    style.error_curves(ax, table, "H", settings)
    ax.set(xlabel="Window length H", ylim=(0, 1))
    if "lastfm" not in settings:
        ax.set_title(settings["dataset"])
    elif settings["lastfm"]["stand_in"]:
        ax.set_title("GENERATED STAND-IN DATA, not Last.fm", color="#B00020", weight="bold")
    else:
        ax.set_title("Last.fm 1K")
    style.legend_below(figure, 4)
    return figure
