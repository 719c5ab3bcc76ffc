import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chainmix.experiments.plots import style

_SPLIT = 1000


def unknown_k(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error without K: a column for each c1, a colour for each c2, a row for short and long H."""
    errors = table[table["metric"] == "error"].dropna(subset="c1")
    c1s, c2s = (sorted(errors[name].unique()) for name in ("c1", "c2"))
    figure, grid = style.canvas(2, len(c1s), max(3.8 * len(c1s), 7.6), 7.1, sharey=True)
    for axes, part in zip(grid, (errors["H"] <= _SPLIT, errors["H"] >= _SPLIT), strict=True):
        for ax, c1 in zip(axes, c1s, strict=True):
            for c2, colour in zip(c2s, sns.color_palette("colorblind", len(c2s)), strict=True):
                rows = errors[part & (errors["c1"] == c1) & (errors["c2"] == c2)]
                for method, name, line in (("stage1", "Stage I", "--"), ("em10", "EM10", "-")):
                    look = {
                        "label": f"{name}, c₂ = {c2:g}",
                        "color": colour,
                        "linestyle": line,
                    }
                    style.curve(ax, rows[rows["method"] == method], "H", band=0.07, **look)
            ax.set(title=f"c₁ = {c1:g}", xlabel=style.LENGTH, ylabel=style.ERROR)
            ax.locator_params(axis="x", nbins=5)
    style.legend_below(figure, len(c2s))
    return figure
