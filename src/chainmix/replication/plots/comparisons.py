"""Plots that compare any methods, on generated or labelled data."""

from math import ceil
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.replication.experiments import comparison, naming
from chainmix.replication.plots import curves, style
from chainmix.replication.plots.style import math

_COLUMNS, _ROW_HEIGHT = 5, 1.45
_LOOKS: dict[str, curves.Look] = {
    "exact": {"color": "#333333", "marker": "D", "markersize": 4.5},
    "sample": {"color": "#E5864A", "marker": "^"},
    "sketch": {"color": "#3F87C5", "marker": "s"},
    "partial_fit": {"color": "#6A3D9A", "linewidth": 1.4},
}


def by_labels(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against the number of labels: the mean over the data sets, and then each one."""
    rows = naming.main_metric(table, settings)
    curve = [name for name in ("method", "metric", "labels", *settings["swept"]) if name in rows]
    means = rows.groupby(curve, dropna=False, as_index=False)["mean"].mean(skipna=False)
    panels = dict(list(rows.groupby("dataset")))
    if len(panels) > 1:
        panels = {f"Mean of {len(panels)} sets": means.assign(low=np.nan, high=np.nan)} | panels
    n_columns = min(len(panels), _COLUMNS)
    n_rows = ceil(len(panels) / n_columns)
    figure, grid = style.canvas(n_rows, n_columns, style.PAGE, _ROW_HEIGHT * n_rows + 0.4)
    for spare in grid.flat[len(panels) :]:
        spare.remove()
    for ax, (title, own) in zip(grid.flat, panels.items(), strict=False):
        for one_curve, look in curves.looks(own, settings):
            curves.curve(ax, one_curve, "labels", band=0.08, **look)
        counts = sorted(own["labels"].unique())
        ax.set(title=title, xticks=counts, ylim=(max(ax.get_ylim()[0], 0), None))
    grid[0, 0].title.set_fontweight("bold")
    figure.supylabel(f"{curves.metric_name(settings)} on the rows with no label", size="medium")
    for ax in grid.flat[max(len(panels) - n_columns, 0) : len(panels)]:
        ax.set_xlabel("Labels")
    style.legend_below(figure)
    return figure


def by_memory(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against the `numbers` that a method holds. One that reports none is a level line."""
    panels = curves.panels_of(naming.shown(table, settings), "", settings)
    figure, axes = style.panels(list(panels), height=2.5, sharey=True)
    for ax, panel in zip(axes, panels.values(), strict=True):
        for name, rows in panel.groupby("method", sort=False):
            errors, held = (rows[rows["metric"] == metric] for metric in ("error", "numbers"))
            kind, label = name.removesuffix("_refined"), naming.label(name, {}, settings)
            look: curves.Look = {
                "color": "#009E73",
                **_LOOKS.get(kind, {}),
                "label": style.verbatim(label),
            }
            if held.empty:
                ax.axhline(errors["mean"].mean(), linestyle=":", **look)
                continue
            if f"{name}_refined" in set(panel["method"]):
                look |= {"linestyle": "--", "markerfacecolor": "white", "markeredgewidth": 0.8}
            curves.curve(ax, errors.assign(numbers=held["mean"].to_numpy()), "numbers", **look)
        style.plain_log_axis(ax, "x", panel.loc[panel["metric"] == "numbers", "mean"])
        ax.set_xlabel("Numbers held in memory")
    axes[0].set_ylabel(style.ERROR)
    style.legend_below(figure)
    return figure


def by_metric(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Each method on each data set, in a table for each metric."""
    height = 0.7 + 0.19 * (table["dataset"].nunique() + 1)
    metrics = settings["metrics"]
    figure, axes = style.canvas(len(metrics), 1, style.PAGE, height * len(metrics))
    for ax, metric in zip(axes.flat, metrics, strict=True):
        own = settings | {"metrics": [metric]}
        _draw_values(ax, *comparison.side_by_side(table, own), own)
    return figure


def ranked_by_metric(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """As `by_metric`; below, mean ranks by the main metric, and tests against the best."""
    wide, rivals = comparison.side_by_side(table, settings)
    metrics = settings["metrics"]
    heights = [0.7 + 0.17 * (len(wide) + 2)] * len(metrics) + [0.6 + 0.15 * len(rivals)]
    figure = Figure(figsize=(style.PAGE, sum(heights)), layout="constrained")
    parts = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    *above, below = (figure.add_subfigure(parts[row]).subplots() for row in range(len(heights)))
    for ax, metric in zip(above, metrics, strict=True):
        own = settings | {"metrics": [metric]}
        _draw_values(ax, *comparison.side_by_side(table, own), own)
    _ranks(below, wide[rivals], settings)
    return figure


def calibration(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The share placed rightly against the probability stated."""
    table = naming.shown(table, settings)
    panels = dict(list(table.groupby("dataset"))) if "dataset" in table else {"": table}
    figure, axes = style.panels(list(panels), height=1.5, sharex=True, sharey=True)
    for ax, panel in zip(axes, panels.values(), strict=True):
        ax.plot([0.3, 1], [0.3, 1], ":", color="0.4", label="Perfect calibration")
        for rows, look in curves.looks(panel, settings):
            curves.curve(ax, rows, "stated", **look)
    for ax in axes[-3:]:
        ax.set_xlabel("Stated probability")
        ax.tick_params(labelbottom=True)
    for ax in axes[::3]:
        ax.set_ylabel("Share placed rightly")
    style.legend_below(figure)
    return figure


def choosing_k(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """How often the number of chains is found, and the error that follows."""
    metrics = {"found_k": math(r"Share of repeats with $\hat K = K$"), "error": style.ERROR}
    figure, axes = style.panels([f"T = {table['T'].iloc[0]}, H = {table['H'].iloc[0]}"] * 2)
    for rows, look in curves.looks(naming.shown(table, settings), settings):
        for ax, metric in zip(axes, metrics, strict=True):
            curves.curve(ax, rows[rows["metric"] == metric], "K", **look)
    for ax, label in zip(axes, metrics.values(), strict=True):
        ax.set(xlabel=style.AXES["K"], ylabel=label, xticks=sorted(table["K"].unique()))
    axes[0].set_ylim(0, 1.05)
    axes[1].set_ylim(-0.002, max(axes[1].get_ylim()[1], 0.05))
    style.legend_below(figure)
    return figure


def clusters_found(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """By data set: the number of clusters found beside the true one, and the ARI that follows."""
    names = list(table["dataset"].unique())
    figure, [[found, ari]] = style.canvas(1, 2, style.PAGE, 0.7 + 0.2 * len(names), sharey=True)
    table = naming.shown(table, settings).assign(row=table["dataset"].map(names.index))
    true = table[table["metric"] == "clusters_true"]
    found.plot(
        true["mean"], true["row"], "k|", markersize=9, markeredgewidth=1.2, label="Labelled groups"
    )
    for rows, look in curves.looks(table, settings):
        for ax, metric in ((found, "clusters_found"), (ari, "ari")):
            own = rows[rows["metric"] == metric]
            ax.hlines(own["row"], own["low"], own["high"], look["color"])
            ax.plot(
                own["mean"], own["row"], "o", color=look["color"], markersize=4, label=look["label"]
            )
    found.set(
        xlabel="Clusters",
        yticks=range(len(names)),
        yticklabels=names,
        ylim=(len(names) - 0.5, -0.5),
    )
    ari.set_xlabel(style.METRICS["ari"])
    style.legend_below(figure)
    return figure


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


def one_axis(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against the axis of the grid that varies most, with panels for any others."""
    x = max(settings["grid"][0], key=lambda axis: table[axis].nunique())
    return families(table, settings, x)


def by_dataset(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Each method's error on each data set; below, mean ranks and tests against the best."""
    wide, rivals = comparison.side_by_side(table, settings)
    heights = [0.7 + 0.19 * (len(wide) + 1), 0.6 + 0.17 * len(rivals)]
    figure = Figure(figsize=(style.PAGE, sum(heights)), layout="constrained")
    parts = figure.add_gridspec(2, 1, height_ratios=heights)
    above, below = (figure.add_subfigure(parts[row]).subplots() for row in range(2))
    _draw_values(above, wide, rivals, settings)
    if len(wide) > 1:
        _ranks(below, wide[rivals], settings)
    else:
        _intervals(below, table, settings)
    return figure


def _draw_values(ax: Axes, wide: pd.DataFrame, rivals: list[str], settings: style.Settings) -> None:
    """A cell is shaded by how far it trails the row's best rival, which is bold."""
    if len(wide) > 1:
        wide = pd.concat([wide, comparison.summary_rows(wide)])
    signed = wide if comparison.lower_is_better(settings) else -wide
    behind = signed.sub(signed[rivals].min(axis=1), axis=0)
    shade = behind[rivals].reindex(columns=wide.columns)
    deepest = 1.6 * max(shade.fillna(0).to_numpy().max(initial=0), 1e-9)
    ax.imshow(shade, cmap="Oranges", vmin=0, vmax=deepest, aspect="auto")
    for (row, column), value in np.ndenumerate(wide.to_numpy()):
        rival = wide.columns[column] in rivals
        ax.text(
            column,
            row,
            "missing" if np.isnan(value) else f"{value:.3f}",
            ha="center",
            va="center",
            fontsize=7,
            weight="bold" if rival and behind.iloc[row, column] < 5e-4 else "normal",
            style="normal" if rival else "italic",
        )
    # A formula must not be broken over two lines.
    labels = [name if "$" in name else fill(name, 13, break_long_words=False) for name in wide]
    ax.set(
        xticks=range(wide.shape[1]),
        xticklabels=labels,
        yticks=range(len(wide)),
        yticklabels=[fill(str(name), 16) for name in wide.index],
    )
    ax.set_title(
        f"{curves.metric_name(settings)}: the best rival is bold, and darker is further behind"
    )
    ax.tick_params(axis="x", labelsize=6.5, labelrotation=90 if wide.shape[1] > 10 else 0)
    ax.grid(False)
    ax.spines[:].set_visible(False)


def _ranks(ax: Axes, wide: pd.DataFrame, settings: style.Settings) -> None:
    ranks = comparison.mean_ranks(wide, settings).dropna().sort_values()
    tests = comparison.paired_tests(wide, settings)
    ax.plot(ranks, range(len(ranks)), "o", color="#333333", markersize=4)
    for row, (name, rank) in enumerate(ranks.items()):
        pair = [ranks.index[0], name]
        p = tests.loc[tests["first"].isin(pair) & tests["second"].isin(pair), "p_holm"]
        text = f"{rank:.2f}" + (f",  p = {p.iloc[0]:.2g}" if len(p) else "")
        ax.annotate(text, (rank, row), (6, 0), textcoords="offset points", va="center", fontsize=7)
    ax.set(yticks=range(len(ranks)), yticklabels=ranks.index, ylim=(len(ranks) - 0.5, -0.6))
    ax.set_xlim(0.9, len(ranks) + 0.8)
    ax.set_xlabel(
        f"Mean rank over {len(comparison.finished_by_all(wide))} sets. "
        "p is against the first: Wilcoxon, Holm-corrected over all pairs"
    )


def _intervals(ax: Axes, table: pd.DataFrame, settings: style.Settings) -> None:
    mean, low, high = (
        comparison.side_by_side(table, settings, column)[0].iloc[0]
        for column in ("mean", "low", "high")
    )
    ax.hlines(mean.index, low, high, "#333333")
    ax.plot(mean, mean.index, "o", color="#333333", markersize=4)
    ax.invert_yaxis()
    ax.set_xlabel(f"{curves.metric_name(settings)}, with its interval over repeats")
