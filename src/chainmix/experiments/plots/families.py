import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import style


def families(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against H, a panel for each combination of the grid's other axes."""
    axes = sorted({axis for grid in settings["grid"] for axis in grid} - {"H"}, reverse=True)
    groups = table.groupby(axes, dropna=False)
    titles = [
        ", ".join(
            str(value).replace("_", " ") if axis == "instance" else f"{axis} = {value}"
            for axis, value in zip(axes, values, strict=True)
        )
        for values, _ in groups
    ]
    figure, panels = style.panels(titles)
    for ax, (_, rows) in zip(panels, groups, strict=True):
        style.error_curves(ax, rows, "H", settings)
    style.legend_below(figure, 5 if len(panels) > 2 else 3)
    return figure
