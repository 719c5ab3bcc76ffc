from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.experiments import comparison
from chainmix.experiments.plots import curves, style


def by_dataset(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Each method's error on each data set; below, mean ranks and tests against the best."""
    wide, rivals = comparison.side_by_side(table, settings)
    heights = [0.7 + 0.19 * (len(wide) + 1), 0.6 + 0.17 * len(rivals)]
    figure = Figure(figsize=(style.PAGE, sum(heights)), layout="constrained")
    parts = figure.add_gridspec(2, 1, height_ratios=heights)
    above, below = (figure.add_subfigure(parts[row]).subplots() for row in range(2))
    draw_values(above, wide, rivals, settings)
    if len(wide) > 1:
        _ranks(below, wide[rivals], settings)
    else:
        _intervals(below, table, settings)
    return figure


def draw_values(ax: Axes, wide: pd.DataFrame, rivals: list[str], settings: style.Settings) -> None:
    """A cell is shaded by how far it trails the row's best rival, which is bold."""
    if len(wide) > 1:
        wide = pd.concat([wide, wide.mean(skipna=False).to_frame("Mean").T])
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
        yticklabels=wide.index,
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
        f"Mean rank over {len(wide)} sets. "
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
