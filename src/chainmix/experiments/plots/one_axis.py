import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style


def one_axis(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against the axis of the grid that varies most."""
    figure, [[ax]] = style.canvas(1, 1, 7.6, 5)
    axes = list(settings["grid"][0])
    x = max(axes, key=lambda axis: table[axis].nunique())
    style.error_curves(ax, table, x, settings)
    ax.set_title(", ".join(f"{axis} = {table[axis].iloc[0]}" for axis in axes if axis != x))
    style.legend_below(figure, 3)
    return figure
