import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style

# The inset shows this share of the range of H, on each side of its point.
_INSET_REACH = 0.006


def em_iterations(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Each round of Stage II against H, a panel for each T, magnified where they differ most."""
    table = naming.main_metric(table, settings)
    panels = curves.panels_of(table, "H", settings)
    figure, axes = style.panels(list(panels), height=2.2, sharey=True)
    for ax, rows in zip(axes, panels.values(), strict=True):
        is_round = rows["method"].str.fullmatch(r"em\d+") & rows[settings["swept"]].isna().all(
            axis=1
        )
        curves.error_curves(ax, rows[~is_round], "H", settings)
        _rounds(ax, rows[is_round], settings)
        _magnify(ax, rows[is_round].dropna(subset="mean"), settings)
        ax.set_ylabel(ax.get_ylabel() if ax in axes[::3] else "")
        ax.set_xticks(sorted(rows["H"].unique()))
    # The curves' right halves stay in the lower half of a panel, below the inset.
    heights = table["high"].fillna(1) * np.where(table["H"] >= table["H"].median(), 2, 1.05)
    axes[0].set_ylim(-0.01, min(heights.max(), 1.2) + 0.01)
    style.legend_below(figure)
    return figure


def _rounds(ax: Axes, rows: pd.DataFrame, settings: style.Settings, band: float = 0.04) -> None:
    found = naming.curves(rows, settings)
    reds = sns.blend_palette(["#FCA98B", "#E32F27", "#67000D"], len(found))
    for (name, _, own), red in zip(found, reds, strict=True):
        label = settings["legend"].get(name, name.upper())
        curves.curve(ax, own, "H", band, label=label, color=red, markersize=2, linewidth=0.7)


def _magnify(ax: Axes, rows: pd.DataFrame, settings: style.Settings) -> None:
    by_length = rows.groupby("H")["mean"].agg(["min", "max"])
    spread = by_length["max"] - by_length["min"]
    if len(by_length) < 2 or not spread.any():
        return
    H, reach = spread.idxmax(), _INSET_REACH * np.ptp(by_length.index)
    low, high = by_length.loc[H]
    inset = ax.inset_axes((0.58, 0.58, 0.4, 0.4))
    _rounds(inset, rows, settings, band=0)
    margin = 0.15 * (high - low)
    inset.set(xlim=(H - reach, H + reach), ylim=(low - margin, high + margin), xticks=[H])
    inset.tick_params(labelsize=6, pad=1)
    inset.locator_params(axis="y", nbins=3)
    inset.spines[:].set_visible(True)
    box = ax.indicate_inset_zoom(inset, edgecolor="0.2", linewidth=0.6, alpha=1)
    for connector in box.connectors or ():
        connector.set_visible(False)
