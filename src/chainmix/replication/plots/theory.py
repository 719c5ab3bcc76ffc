"""The figures that test the paper's theory."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chainmix.replication import rates
from chainmix.replication.experiments import naming
from chainmix.replication.plots import curves, style
from chainmix.replication.plots.style import math
from chainmix.replication.thresholds import ABOVE, BELOW, ERROR, THRESHOLD, slope_in_words

_SEPARATIONS = {
    "D_pi": (r"$\mathcal{D}_\pi$", "#009E73"),
    "Delta_W2": (r"$\Delta_W^2$", "#D55E00"),
    "alpha_Delta2": (r"$\alpha\Delta^2$", "#2F65A2"),
}
_TITLES = {
    "a": r"(a) $\alpha\Delta^2$ under $\mathcal{D}_\pi$",
    "b": r"(b) $\Delta_W^2$ under $\mathcal{D}_\pi$",
    "b_relaxed": "(b), relaxed",
    "c": r"(c) $\alpha\Delta^2$ under $\Delta_W^2$",
}
_GIVEN_GAP: dict[str, Any] = {
    "label": math(f"${style.GAP}$ given"),
    "color": "#E5864A",
    "linestyle": "--",
    "marker": "^",
}
_ESTIMATED: dict[str, Any] = {"label": math(f"${style.GAP}$ estimated"), "color": "#6A3D9A"}
_THEOREM: dict[str, Any] = {
    "label": math("$c_1 = 64$, $c_2 = 32$"),
    "color": "#333333",
    "marker": "s",
    "linestyle": ":",
}
_EXACT = {"1/D_pi": (r"$1/\mathcal{D}_\pi$", ":"), "1/Delta_W2": (r"$1/\Delta_W^2$", "--")}
_ARROWS = {ABOVE: r"$\uparrow$", BELOW: r"$\downarrow$"}


def bound(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The 1 - δ quantile of the error beside the least that Theorem 3.1 allows."""
    T, delta = table["T"].max(), settings["delta"]
    figure, [ax] = style.panels([math(rf"$T = {T}$, $\delta = {delta:g}$")])
    curves.error_curves(ax, table, "H", settings)
    limit = table[table["lower_bound"] > 0].drop_duplicates("H").sort_values("H")
    ax.plot(limit["H"], limit["lower_bound"], "k.-", label="Theorem 3.1's bound")
    ax.axhline(1 / T, color="0.5", linestyle=":", label=math("$1/T$, where it ends"))
    style.plain_log_axis(ax, "y", [1 / T, 1])
    ax.set(ylabel=f"{1 - delta:.0%} quantile of the error", ylim=(0.7 / T, 1))
    style.legend_below(figure)
    return figure


def concentration(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The largest row norm of W − Ŵ (solid) and its bound (dashed), against H."""
    figure, [ax] = style.panels(["Measured (solid) and the lemma's bound (dashed)"])
    groups = table.groupby(["S", "gamma_ps"])
    for ((S, gap), rows), colour in zip(
        groups, sns.color_palette("colorblind", len(groups)), strict=True
    ):
        norms, bounds, least = (
            rows[rows["metric"] == name] for name in ("row_norm", "row_bound", "least_length")
        )
        label = math(f"$S = {S}$, ${style.GAP} = {gap:.2f}$")
        curves.curve(ax, norms, "H", label=label, color=colour)
        curves.curve(ax, bounds, "H", color=colour, linestyle="--", marker="")
        short = norms[norms["H"] < least["mean"].max()]
        ax.plot(short["H"], short["mean"], "o", color=colour, markerfacecolor="white", markersize=3)
    style.plain_log_axis(ax, "x", table["H"])
    style.plain_log_axis(ax, "y", table.loc[table["metric"] != "least_length", "mean"])
    ax.set(xlabel=style.LENGTH, ylabel=math(r"$\|W - \hat W\|_{2 \to \infty}$"))
    style.legend_below(figure)
    return figure


def gaps(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The three separations against S, each with its fitted slope on log axes."""
    figure, [ax] = style.panels([math(r"Cyclic bump at $\zeta = 1/(2S)$")])
    for metric, (name, colour) in _SEPARATIONS.items():
        rows = table[table["metric"] == metric]
        if len(rows) > 1:
            name += f", slope ${np.polyfit(np.log(rows['S']), np.log(rows['mean']), 1)[0]:.2f}$"
        curves.curve(ax, rows, "S", label=math(name), color=colour)
    style.plain_log_axis(ax, "x", table["S"])
    style.plain_log_axis(ax, "y", table["mean"])
    ax.set(xlabel=style.AXES["S"], ylabel="Separation")
    ax.legend()
    return figure


def inequalities(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """How near each inequality of Proposition 5.1 comes to equality, by family and S."""
    figure, [axes] = style.canvas(1, len(_TITLES), style.PAGE, 2.2, sharey=True)
    largest = table[table["metric"] == "largest_ratio"]
    for ax, (name, title) in zip(axes, _TITLES.items(), strict=True):
        groups = largest[largest["method"] == name].groupby("family")
        colours = sns.color_palette("colorblind", len(groups))
        for (family, rows), colour, marker in zip(groups, colours, "osv^", strict=False):
            ratios = rows.groupby("S")["mean"].max().clip(lower=0)
            ax.plot(
                ratios, marker=marker, markersize=3, color=colour, label=family.replace("_", " ")
            )
        ax.axhline(1, color="0.3", linestyle=":", label="Equality")
        ax.set(title=math(title), xlabel=style.AXES["S"], xticks=sorted(table["S"].unique()))
    axes[0].set_ylabel("Largest ratio of the sides\n(0: the bound says nothing)")
    style.legend_below(figure)
    return figure


def parameter_free(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """What it costs to know neither K nor γ_ps, and how close the estimate of γ_ps is."""
    titles = ["Error after EM10", math(r"Repeats with $\hat K = K$"), math(f"${style.GAP}$")]
    figure, axes = style.panels(titles)
    constants = table.get("c1", pd.Series(np.nan, table.index))
    for ax, (stage, metric) in zip(axes, [("em10", "error"), ("stage1", "found_k")], strict=False):
        rows = table["metric"] == metric
        curves.curve(
            ax, table[rows & (table["method"] == stage) & (constants <= 1)], "H", **_GIVEN_GAP
        )
        curves.curve(ax, table[rows & (table["method"] == f"free_{stage}")], "H", **_ESTIMATED)
        curves.curve(
            ax, table[rows & (table["method"] == stage) & (constants > 1)], "H", **_THEOREM
        )
    others = table[constants.isna() & ~table["method"].str.startswith("free_")]
    curves.error_curves(axes[0], others, "H", settings)
    curves.curve(axes[2], table[table["metric"] == "gap_estimate"], "H", **_ESTIMATED)
    exact = table["gamma_ps"].iloc[0]
    axes[2].axhline(exact, color="#009E73", label=math(f"Exact ${style.GAP}$"))
    axes[2].axhline(2 / 3 * exact, color="#009E73", linestyle=":", label="Two thirds of it")
    for ax, label in zip(axes, [style.ERROR, "Share", "Gap"], strict=True):
        style.plain_log_axis(ax, "x", table["H"])
        ax.set(xlabel=style.LENGTH, ylabel=label, ylim=(-0.03, 1.03))
    style.legend_below(figure)
    return figure


def stage_one_rate(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Stage I's error against Theorem 4.1's rate, a curve an S and a panel a method."""
    errors = naming.main_metric(naming.shown(table, settings), settings)
    if settings["curves"] is None:
        errors = errors[errors["method"] != "em10"]
    errors = errors[errors["mean"] > 0].assign(rate=rates.stage_one_rate)
    found = naming.curves(errors, settings)
    figure, axes = style.panels(
        [naming.label(name, values, settings) for name, values, _ in found] or [""]
    )
    for ax, (_, _, own) in zip(axes, found, strict=False):
        groups = own.groupby("S")
        for (S, rows), colour in zip(
            groups, sns.color_palette("colorblind", len(groups)), strict=True
        ):
            curves.curve(ax, rows, "rate", label=math(f"$S = {S}$"), color=colour)
        ends = np.array([own["rate"].min(), own["rate"].max()])
        ax.plot(ends, ends * (own["mean"] / own["rate"]).max(), ":", color="0.4", label="Slope 1")
        style.plain_log_axis(ax, "x", own["rate"])
        style.plain_log_axis(ax, "y", [*own["mean"], 1])
        formula = rf"$R S \log(TH/\delta) \,/\, (H {style.GAP} \Delta_W^2)$"
        ax.set(xlabel=math(f"Theorem 4.1's rate, {formula}"), ylabel=style.ERROR)
        ax.set_ylim(own["mean"].min() / 2, 1)
    style.legend_below(figure)
    return figure


def stage_two_rate(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """Log error against H, with the two theorems' exponents drawn from its first point."""
    errors = naming.main_metric(table, settings)
    errors = errors[errors["mean"] != 0]
    if settings["curves"] is None:
        errors = errors[~errors["method"].str.fullmatch("em([2-9]|10)")]
    figure, [ax] = style.panels([f"T = {table['T'].iloc[0]}"])
    curves.error_curves(ax, errors, "H", settings)
    H = np.array([table["H"].min(), table["H"].max()])
    start = errors.loc[errors["H"] == H[0], "mean"].min()
    lines = {"Theorem 4.2's exponent": ":", "Theorem 3.1's exponent": "--"}
    for (label, line), exponent in zip(lines.items(), rates.exponents(table.iloc[0]), strict=True):
        ax.plot(H, start * np.exp(-exponent * (H - H[0])), line, color="0.3", label=label)
    if errors["mean"].notna().any():
        limits = errors["mean"].min() / 2, min(2 * errors["mean"].max(), 1)
        style.plain_log_axis(ax, "y", limits)
        ax.set_ylim(*limits)
    style.legend_below(figure)
    return figure


def thresholds(table: pd.DataFrame, settings: style.Settings) -> Figure:
    """The least H against S, with a panel for each way of setting T, and slopes in the legends."""
    regimes = list(table.groupby("regime", sort=False))
    figure, axes = style.panels([name for name, _ in regimes], height=3.2, sharey=True)
    for ax, (_, rows) in zip(axes, regimes, strict=True):
        is_exact = rows["method"].str.startswith("1/")
        for own, look in curves.looks(rows[~is_exact], settings):
            look["label"] = _with_slope(look["label"], own)
            curves.curve(ax, own[own["metric"] == THRESHOLD], "S", **look)
            for kind, arrow in _ARROWS.items():
                outside = own[own["metric"] == kind]
                label = (
                    None if outside.empty or (own["metric"] == THRESHOLD).any() else look["label"]
                )
                ax.scatter(
                    outside["S"],
                    outside["mean"],
                    70,
                    look["color"],
                    marker=arrow,
                    label=label,
                    linewidths=0.3,
                )
        for name, own in rows[is_exact].groupby("method"):
            label, line = _EXACT.get(name, (name, "-."))
            values = own[own["metric"] == "exact"]
            ax.plot(
                values["S"],
                values["mean"],
                line,
                color="0.45",
                linewidth=1,
                label=math(_with_slope(label, own)),
            )
        sized = table.dropna(subset="S")
        style.plain_log_axis(ax, "x", sized["S"])
        style.plain_log_axis(ax, "y", sized["mean"])
        ax.set_xticks(sized["S"].unique(), [f"{S:g}" for S in sized["S"].unique()])
        ax.set_xlabel(style.AXES["S"])
        for kind in sorted(_ARROWS.keys() & set(rows["metric"])):
            ax.scatter([], [], 70, "0.45", marker=_ARROWS[kind], label="Beyond the grid", lw=0.3)
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    axes[0].set_ylabel(math(f"Least $H$ for an error of {ERROR:.0%}"))
    return figure


def _with_slope(label: str, rows: pd.DataFrame) -> str:
    return f"{label}: slope {slope}" if (slope := slope_in_words(rows)) else label
