import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.experiments.plots import style

_INSET_UP_TO = 20


def em_iterations(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Each round of Stage II against H, a panel for each T, with the shortest H enlarged."""
    by_size = table[table["metric"] == "error"].groupby("T")
    figure, axes = style.panels([f"T = {T}" for T, _ in by_size], height=3.4, sharey=True)
    for ax, (_, rows) in zip(axes, by_size, strict=True):
        _rounds(ax, rows, settings)
        ax.set(xlabel=style.LENGTH, ylabel=style.ERROR, ylim=(-0.01, 1.5 * table["high"].max()))
        ax.set_xticks(sorted(rows["H"].unique()))
        short = rows[(rows["H"] <= _INSET_UP_TO) & (rows["method"] != "oracle")]
        if short["H"].nunique() > 1:
            inset = ax.inset_axes((0.5, 0.56, 0.48, 0.42))
            _rounds(inset, short, settings)
            inset.set(xlabel="", ylabel="", xticks=sorted(short["H"].unique()))
            inset.tick_params(labelsize=8, pad=0)
            inset.spines[:].set_visible(True)
    style.legend_below(figure, 6)
    return figure


def _rounds(ax: Axes, rows: pd.DataFrame, settings: style.Settings) -> None:
    is_round = rows["method"].str.fullmatch(r"em\d+")
    style.error_curves(ax, rows[~is_round], "H", settings)
    names = sorted(rows.loc[is_round, "method"].unique(), key=lambda name: int(name[2:]))
    reds = sns.blend_palette(["#FCA98B", "#E32F27", "#67000D"], len(names))
    for name, red in zip(names, reds, strict=True):
        style.curve(
            ax,
            rows[rows["method"] == name],
            "H",
            label=name.upper(),
            color=red,
            markersize=3,
            band=0.04,
        )
