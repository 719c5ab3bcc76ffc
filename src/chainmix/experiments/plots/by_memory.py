import pandas as pd
from matplotlib.figure import Figure

from chainmix.experiments import naming
from chainmix.experiments.plots import curves, style

_LOOKS: dict[str, curves.Look] = {
    "exact": {"color": "#333333", "marker": "D", "markersize": 4.5},
    "sample": {"color": "#E5864A", "marker": "^"},
    "sketch": {"color": "#3F87C5", "marker": "s"},
    "partial_fit": {"color": "#6A3D9A", "linewidth": 1.4},
}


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
