"""The look that all figures share."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Settings = dict[str, Any]
Styles = dict[str, dict[str, Any]]

THEME: dict[Any, Any] = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper", font_scale=1.2),
    "font.family": "DejaVu Sans",
    "grid.color": "0.92",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}
ERROR = "Error rate"
LENGTH = "Trajectory length H"
AXES = {"H": LENGTH, "S": "States S", "T": "Trajectories T"}

STYLES: Styles = {
    "oracle": {"label": "Oracle", "color": "#009E73", "marker": "*", "markersize": 7},
    "stage1": {"label": "Stage I", "color": "#E5864A", "marker": "^", "linestyle": "--"},
    "em1": {"label": "Stage I + EM1", "color": "#D55E00", "marker": "s", "linestyle": "-."},
    "em10": {"label": "Stage I + EM10", "color": "#C24700", "linewidth": 2},
    "soft_em": {"label": "Soft EM, 10 starts", "color": "#3F87C5", "marker": "s"},
    "mixture": {"label": "MarkovMixture (ours)", "color": "#6A3D9A", "linewidth": 2},
}
_KAUSIK_BLUES = ["#2F65A2", "#3F87C5", "#85C3E9"]
_OTHER_COLOURS = ["#CC79A7", "#333333", "#B8A000", "#8C564B", "#17BECF"]


def canvas(
    rows: int, columns: int, width: float, height: float, **shared: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def panels(titles: list[str], height: float = 3.1, **shared: Any) -> tuple[Figure, list[Axes]]:
    """Up to three panels a row."""
    columns = min(len(titles), 3)
    rows = -(-len(titles) // columns)
    figure, grid = canvas(rows, columns, max(3.8 * columns, 7.6), height * rows + 0.9, **shared)
    for spare in grid.flat[len(titles) :]:
        spare.remove()
    for ax, title in zip(grid.flat, titles, strict=False):
        ax.set_title(title)
    return figure, list(grid.flat[: len(titles)])


def curve(ax: Axes, rows: pd.DataFrame, x: str, **style: Any) -> None:
    """The means against x, with their bootstrap band, whose opacity is the style `band`."""
    if rows.empty:
        return
    rows, band = rows.sort_values(x), style.pop("band", 0.17)
    style = {"marker": "o", "markersize": 4, "markeredgewidth": 0, "linewidth": 1.3} | style
    sns.lineplot(rows, x=x, y="mean", estimator=None, legend=False, ax=ax, **style)
    ax.fill_between(rows[x], rows["low"], rows["high"], color=style["color"], alpha=band, lw=0)


def error_curves(
    ax: Axes, table: pd.DataFrame, x: str, settings: Settings, rounds: Iterable[int] = (10,)
) -> None:
    """Every method in the table, a researcher's own included, but only the given EM rounds."""
    errors = table[table["metric"] == "error"]
    names = set(errors["method"])
    em_rounds = sorted(int(name[2:]) for name in names if name[:2] == "em" and name[2:].isdigit())
    hidden = {f"em{done}" for done in em_rounds[:-1] if done not in rounds}
    for name in STYLES:
        if name not in hidden:
            curve(ax, errors[errors["method"] == name], x, **STYLES[name])
    _kausik_curves(ax, errors, x)
    others = sorted(names - hidden - set(STYLES) - {"kausik", "kausik_em"})
    other_curves(ax, errors[errors["method"].isin(others)], x, settings)
    ax.set(xlabel=AXES.get(x, x), ylabel=ERROR)


def other_curves(ax: Axes, rows: pd.DataFrame, x: str, settings: Settings) -> None:
    swept = {axis for method in settings["methods"].values() for axis in method["sweep"]}
    axes = ["method", *sorted(swept & set(rows.dropna(axis=1, how="all")))]
    groups = rows.groupby(axes, dropna=False)
    for ((name, *values), group), colour in zip(groups, cycle(_OTHER_COLOURS)):
        pairs = zip(axes[1:], values, strict=True)
        label = ", ".join(
            [name, *(f"{axis} = {value}" for axis, value in pairs if pd.notna(value))]
        )
        curve(ax, group, x, label=label, color=colour, marker="D")


def legend_below(figure: Figure, columns: int) -> None:
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, handlelength=3
    )


def plain_log_axis(ax: Axes, name: str, values: Iterable[float]) -> None:
    """A log scale with ticks at 1, 2 and 5 written as ordinary numbers."""
    ax.set(**{f"{name}scale": "log"})
    axis = ax.xaxis if name == "x" else ax.yaxis
    low, high = min(values), max(values)
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    ticks = np.outer(decades, [1] if high / low > 100 else [1, 2, 5]).ravel()
    ticks = ticks[(ticks >= low * 0.99) & (ticks <= high * 1.01)]
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.set_ticks([], minor=True)


def _kausik_curves(ax: Axes, errors: pd.DataFrame, x: str) -> None:
    if "threshold" not in errors:
        return
    thresholds = sorted(errors.loc[errors["method"] == "kausik", "threshold"].unique())
    blues = sns.blend_palette(_KAUSIK_BLUES, len(thresholds))
    for threshold, colour, marker in zip(thresholds, blues, cycle("vPX")):
        for name, label, line in (("kausik", "Kausik", ":"), ("kausik_em", "Kausik + EM", "-")):
            rows = errors[(errors["method"] == name) & (errors["threshold"] == threshold)]
            label = f"{label}, {np.format_float_scientific(threshold, trim='-', exp_digits=1)}"
            curve(ax, rows, x, label=label, color=colour, linestyle=line, marker=marker)
