import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style
from chainmix.experiments.plots.style import math

_SPLIT = 1000
_STAGES = {"stage1": ("Stage I", "--"), "em10": ("EM10", "-")}


def unknown_k(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error without K: a column for each c1, a colour for each c2, a row for short and long H."""
    errors = naming.main_metric(naming.shown(table, settings), settings).copy()
    for constant in {"c1", "c2"} - set(errors):
        errors[constant] = np.nan
    swept = errors["c1"].notna() & errors["method"].isin(list(_STAGES))
    others = errors[~swept]
    if settings["curves"] is None:
        others = others[~others["method"].isin(["oracle", *_STAGES])]
    c1s, c2s = (sorted(errors.loc[swept, name].unique()) for name in ("c1", "c2"))
    figure, grid = style.canvas(2, max(len(c1s), 1), style.PAGE, 4.0, sharey=True)
    for axes, (least, most) in zip(grid, [(0, _SPLIT), (_SPLIT, np.inf)], strict=True):
        for ax, c1 in zip(axes, c1s or [None], strict=True):
            rows = errors[swept & (errors["c1"] == c1) & errors["H"].between(least, most)]
            for c2, colour in zip(c2s, sns.color_palette("colorblind", len(c2s)), strict=True):
                _stages(ax, rows[rows["c2"] == c2], c2, colour, settings)
            curves.error_curves(ax, others[others["H"].between(least, most)], "H", settings)
            ax.set_title(math(f"$c_1 = {c1:g}$") if c1 else "")
            ax.locator_params(axis="x", nbins=4)
    style.legend_below(figure)
    return figure


def _stages(
    ax: Axes, rows: pd.DataFrame, c2: float, colour: object, settings: style.Settings
) -> None:
    for method, (name, line) in _STAGES.items():
        own_name = settings["legend"].get(method)
        label = f"{own_name}, c₂ = {c2:g}" if own_name else math(f"{name}, $c_2 = {c2:g}$")
        look = {"label": label, "color": colour, "linestyle": line, "markersize": 2}
        curves.curve(ax, rows[rows["method"] == method], "H", 0.07, **look)
