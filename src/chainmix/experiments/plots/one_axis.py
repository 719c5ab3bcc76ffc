import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style
from chainmix.experiments.plots.families import families


def one_axis(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against the axis of the grid that varies most, with panels for any others."""
    x = max(settings["grid"][0], key=lambda axis: table[axis].nunique())
    return families(table, settings, x)
