import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments.plots import curves, style


def families(
    table: pd.DataFrame, settings: style.Settings, x: str = "H", rounds: tuple[int, ...] = ()
) -> Figure:
    """Error against H, a panel for each combination of the grid's other axes."""
    panels = curves.panels_of(table, x, settings)
    figure, axes = style.panels(list(panels), sharey=True)
    for ax, rows in zip(axes, panels.values(), strict=True):
        curves.error_curves(ax, rows, x, settings, rounds)
        if not ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel("")
    style.legend_below(figure)
    return figure
