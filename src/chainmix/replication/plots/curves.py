"""Draw the curves of a table, each with its own look."""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle, product
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from chainmix.replication.experiments import naming
from chainmix.replication.experiments.naming import Settings
from chainmix.replication.plots import style

Look = dict[str, Any]

_PLAIN: Look = {"marker": "o", "markersize": 3, "markeredgewidth": 0, "linewidth": 1}
LOOKS: dict[str, Look] = {
    "oracle": {"color": "#009E73", "marker": "*", "markersize": 5},
    "stage1": {"color": "#E5864A", "marker": "^", "linestyle": "--"},
    "em1": {"color": "#D55E00", "marker": "s", "linestyle": "-."},
    "em10": {"color": "#C24700", "linewidth": 1.4},
    "kausik": {"linestyle": ":"},
    "kausik_em": {},
    "soft_em": {"color": "#3F87C5", "marker": "s"},
    "mixture": {"color": "#6A3D9A", "linewidth": 1.4},
    "mixture_of_states": {"color": "#A684C9", "marker": "v", "linestyle": "--"},
    "mixture_known": {"color": "#6A3D9A", "linewidth": 1.4},
    "mixture_asking": {"color": "#6A3D9A", "marker": "D", "linestyle": "--", "linewidth": 1.4},
    "known_svm": {"color": "#E5864A", "marker": "s"},
    "label_spreading": {"color": "#009E73", "marker": "^"},
    "poisson": {"color": "#3F87C5", "marker": "v"},
    "poisson_asking": {"color": "#3F87C5", "marker": "D", "linestyle": "--"},
    "mixture_auto": {"color": "#6A3D9A", "linewidth": 1.4},
}
_KAUSIK_BLUES = ["#2F65A2", "#3F87C5", "#85C3E9"]
_COLOURS = ["#CC79A7", "#333333", "#B8A000", "#17BECF", "#8C564B", "#E41A1C", "#1B4F9C", "#7FBF3F"]
_MARKERS = "DvPXho"


def curve(ax: Axes, rows: pd.DataFrame, x: str, band: float = 0.17, **look: Any) -> None:
    """The means against x, with their band. A missing mean leaves a gap."""
    if rows.empty:
        return
    rows = rows.sort_values(x)
    look = _PLAIN | look
    ax.plot(rows[x], rows["mean"], **look)
    ax.fill_between(rows[x], rows["low"], rows["high"], color=look["color"], alpha=band, lw=0)


def looks(table: pd.DataFrame, settings: Settings) -> Iterator[tuple[pd.DataFrame, Look]]:
    """Each curve's rows and its look. A known method keeps its colour unless it is swept."""
    found = naming.curves(table, settings)
    variants = Counter(name for name, _, _ in found)
    spare = cycle(product(_MARKERS, _COLOURS))
    seen: Counter[str] = Counter()
    by_setting: dict[str, tuple[str, str]] = {}
    for name, values, rows in found:
        look = LOOKS.get(name, {}) | {"label": style.verbatim(naming.label(name, values, settings))}
        if name in ("kausik", "kausik_em"):
            blues = sns.blend_palette(_KAUSIK_BLUES, variants[name])
            look |= {"color": blues[seen[name]], "marker": "vPX"[seen[name] % 3]}
        elif values or "color" not in look:
            # The stages of one setting share a colour, and differ in their lines.
            stage = name == "stage1" or name == "em10"
            setting = repr(values) if stage else repr([name, values])
            if setting not in by_setting:
                by_setting[setting] = next(spare)
            marker, colour = by_setting[setting]
            look |= {"color": colour, "marker": marker}
        seen[name] += 1
        yield rows, look


def error_curves(
    ax: Axes, table: pd.DataFrame, x: str, settings: Settings, rounds: tuple[int, ...] = ()
) -> None:
    """Every method in the table, a researcher's own included, but only some rounds of Stage II."""
    chosen = naming.shown(table, settings, rounds)
    rows, scored = naming.main_metric(chosen, settings), chosen[chosen["metric"] == "scored"]
    for own, look in looks(rows, settings):
        shares = scored.loc[scored["method"] == own["method"].iloc[0], "mean"].dropna()
        if len(shares):
            look["label"] += f" (on {shares.round(2).mode().iloc[0]:.0%} of rows)"
        curve(ax, own, x, **look)
    ax.set(xlabel=style.AXES.get(x, x), ylabel=metric_name(settings))


def metric_name(settings: Settings) -> str:
    metric = naming.main_metric_name(settings)
    return style.METRICS.get(metric, metric)


def panels_of(table: pd.DataFrame, x: str, settings: Settings) -> dict[str, pd.DataFrame]:
    """The rows of each combination of the grid's other axes, by its title."""
    axes = sorted({axis for grid in settings["grid"] for axis in grid} - {x}, reverse=True)
    if not axes:
        return {"": table}
    return {
        ", ".join(
            str(value).replace("_", " ")
            if axis == "instance"
            else f"{axis} = {naming.number(value)}"
            for axis, value in zip(axes, values, strict=True)
            if pd.notna(value)
        ): rows
        for values, rows in table.groupby(axes, dropna=False)
    }
