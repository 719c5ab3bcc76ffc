"""The paper's six figures."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainmix.replication import timing
from chainmix.replication.experiments import naming
from chainmix.replication.plots import curves, style
from chainmix.replication.plots.comparisons import families
from chainmix.replication.plots.style import math

_COLOURS = ["#0072B2", "#CC79A7", "#009E73", "#E69F00"]
_VERSIONS: dict[str, curves.Look] = {
    timing.DENSE: {"label": "Full SVD", "color": "#333333"},
    timing.TRUNCATED: {"label": "Truncated SVD", "color": "#999999", "marker": "s"},
}
_POINTS_OF_A_FIT = 50
_SPLIT = 1000
_STAGES = {"stage1": ("Stage I", "--"), "em10": ("EM10", "-")}


def cyclic_bump(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against H, a panel for each T. Beside the baseline it shows EM1 too."""
    return families(table, settings, rounds=(1,) if "threshold" in table else ())


def em_iterations(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Each round of Stage II against H, a panel for each T, with an inset of the least H."""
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
    heights = table["high"].fillna(1) * np.where(table["H"] >= table["H"].median(), 2.3, 1.05)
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
    """The rounds alone, between the two least values of H."""
    lengths = sorted(rows["H"].unique())[:2]
    if len(lengths) < 2:
        return
    inset = ax.inset_axes((0.56, 0.54, 0.42, 0.44))
    _rounds(inset, rows[rows["H"].isin(lengths)], settings, band=0)
    inset.set_xticks(lengths)
    inset.tick_params(labelsize=6, pad=1)
    inset.locator_params(axis="y", nbins=3)
    inset.spines[:].set_visible(True)


def scaling(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error, time by part and total time with the paper's fit, against S and against T."""
    figure, grid = style.canvas(3, 2, style.PAGE, 5.6)
    for (errors, parts, total), axis, other in zip(grid.T, "ST", "TS", strict=True):
        rows = timing.sweep(table, axis)
        errors.set_title(f"{other} = {rows[other].iloc[0]}, H = {rows['H'].iloc[0]}")
        curves.error_curves(errors, rows[rows["method"] != timing.DENSE], axis, settings)
        errors.legend(loc="upper left" if axis == "S" else "lower left")
        timed = [method for method in _VERSIONS if method in set(rows["method"])]
        for method in timed:
            own = rows[(rows["method"] == method) & (rows["metric"] == "total_time")]
            curves.curve(total, own, axis, **_VERSIONS[method])
            # On linear axes, only the slower version's parts can be told apart.
            if method == timed[0]:
                _parts(parts, rows[rows["method"] == method], axis)
                _fit(total, own.dropna(subset="mean"), axis)
        for ax, label in ((parts, "CPU seconds by part"), (total, "CPU seconds in all")):
            ax.set(xlabel=style.AXES[axis], ylabel=label, xticks=rows[axis].unique())
            if ax.lines:
                ax.legend(loc="upper left", ncols=2 if ax is parts else 1)
                ax.set_ylim(top=ax.get_ylim()[1] * (1.25 if axis == "T" else 1))
    return figure


def _parts(ax: Axes, rows: pd.DataFrame, axis: str) -> None:
    for (metric, name), colour in zip(timing.PARTS.items(), _COLOURS, strict=True):
        curves.curve(ax, rows[rows["metric"] == metric], axis, label=name, color=colour)


def _fit(ax: Axes, rows: pd.DataFrame, axis: str) -> None:
    if len(rows) <= timing.DEGREES[axis] + 1:  # So few points would fit exactly.
        return
    x, seconds = rows[axis].to_numpy(), rows["mean"].to_numpy()
    along = np.linspace(x.min(), x.max(), _POINTS_OF_A_FIT)
    shape = "Quadratic" if axis == "S" else "Linear"
    label = math(f"{shape} fit, $R^2$ = {timing.r_squared(x, seconds, axis):.3f}")
    ax.plot(along, timing.fitted(x, seconds, axis, along), "--", color="#C24700", lw=1, label=label)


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


def spectral_gap(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against H, a colour for each pseudo-spectral gap and a panel for each method."""
    errors = naming.main_metric(naming.shown(table, settings), settings)
    if settings["curves"] is None:
        errors = errors[~errors["method"].isin(["oracle", "stage1"])]
    found = naming.curves(errors, settings)
    titles = [naming.label(name, values, settings) for name, values, _ in found]
    figure, axes = style.panels(titles or [""], sharey=True)
    for ax, (_, _, own) in zip(axes, found, strict=False):
        by_gap = own.groupby("gamma_ps")
        for (gap, rows), colour in zip(
            by_gap, sns.color_palette("viridis", len(by_gap)), strict=True
        ):
            curves.curve(ax, rows, "H", label=f"{gap:.4f}", color=colour, markersize=2)
        ax.set(xlabel=style.LENGTH, ylabel=curves.metric_name(settings))
    style.legend_below(figure, math(f"Pseudo-spectral gap ${style.GAP}$"))
    return figure


def lastfm(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Error against window length on a labelled log."""
    figure, [ax] = style.panels(["Last.fm 1K" if "lastfm" in settings else settings["dataset"]])
    curves.error_curves(ax, table, "H", settings)
    ax.set_xlabel(math("Window length $H$"))
    if "error" in settings["metrics"]:
        ax.set_ylim(0, 1)
    if settings.get("lastfm", {}).get("stand_in"):
        ax.set_title("GENERATED STAND-IN DATA, not Last.fm", color="#B00020", weight="bold")
    style.legend_below(figure)
    return figure
