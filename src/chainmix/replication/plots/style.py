"""The look that all figures share. Sizes are those of print: a column, or a page's width."""

from collections.abc import Iterable
from math import ceil
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from chainmix.replication.experiments.naming import Settings

__all__ = ["Settings"]

COLUMN, PAGE = 3.4, 6.9
THEME: dict[Any, Any] = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper", font_scale=0.82),
    "font.family": "DejaVu Sans",
    "grid.color": "0.92",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "pdf.fonttype": 42,
    # Users' names stay text. Our own formulas are marked by `math`.
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}
_MATH_MARK, _ZERO_WIDTH = "\ue000", "\u200b"
# In inches, at the legend's size of type.
_CHARACTER, _HANDLE, _LINE = 0.056, 0.5, 0.15


def math(text: str) -> str:
    """Mark a label as holding $mathematics$."""
    return _MATH_MARK + text


def verbatim(name: str) -> str:
    """Matplotlib leaves a label out of its legend if it starts with an underscore."""
    return _ZERO_WIDTH + name if name.startswith("_") else name


def is_drawable(formula: str) -> bool:
    try:
        MathTextParser("path").parse(formula)
    except ValueError:
        return False
    return True


def typeset(figure: Figure, formulas: Iterable[str] = ()) -> None:
    """Draw our own formulas, and those that a user wrote in a legend."""
    drawn = list(filter(is_drawable, formulas))
    for text in figure.findobj(Text):
        if any(formula in text.get_text() for formula in drawn):
            text.set_parse_math(all(map(is_drawable, text.get_text().splitlines())))
        if text.get_text().startswith(_MATH_MARK):
            text.set(text=text.get_text().removeprefix(_MATH_MARK), parse_math=True)
        text.set_text(text.get_text().removeprefix(_ZERO_WIDTH))


ERROR = "Error rate"
LENGTH = math("Trajectory length $H$")
GAP = r"\gamma_{\mathrm{ps}}"
AXES = {
    "H": LENGTH,
    "S": math("States $S$"),
    "T": math("Trajectories $T$"),
    "K": math("Chains $K$"),
}
METRICS = {"error": ERROR, "ari": "Adjusted Rand index", "nmi": "NMI", "seconds": "CPU seconds"}


def canvas(
    rows: int, columns: int, width: float, height: float, **shared: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def panels(titles: list[str], height: float = 2.0, **shared: Any) -> tuple[Figure, list[Axes]]:
    """Up to three panels a row."""
    columns = min(len(titles), 3)
    rows = ceil(len(titles) / columns)
    size = (COLUMN, 2.5) if len(titles) == 1 else (PAGE, height * rows + 0.2)
    figure, grid = canvas(rows, columns, *size, **shared)
    for spare in grid.flat[len(titles) :]:
        spare.remove()
    for ax, title in zip(grid.flat, titles, strict=False):
        ax.set_title(title)
    return figure, list(grid.flat[: len(titles)])


def legend_below(figure: Figure, title: str | None = None) -> None:
    """In as many columns as fit. The figure grows to hold it."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if not entries:
        return
    widest = _HANDLE + _CHARACTER * max(map(_printed_length, entries))
    columns = int(np.clip(figure.get_figwidth() // widest, 1, len(entries)))
    lines = ceil(len(entries) / columns) + bool(title)
    figure.set_figheight(figure.get_figheight() + _LINE * lines)
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=columns,
        handlelength=2.6,
        columnspacing=1.2,
        title=title,
    )


def plain_log_axis(ax: Axes, name: str, values: Iterable[float]) -> None:
    """A log scale with ticks at 1, 2 and 5 written as ordinary numbers."""
    positive = [value for value in values if value > 0]
    if not positive:
        return
    ax.set(**{f"{name}scale": "log"})
    axis = ax.xaxis if name == "x" else ax.yaxis
    low, high = min(positive), max(positive)
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    ticks = np.outer(decades, [1] if high / low > 100 else [1, 2, 5]).ravel()
    ticks = ticks[(ticks >= low * 0.99) & (ticks <= high * 1.01)]
    ticks = ticks if len(ticks) > 1 else np.unique([low, high])
    axis.set_ticks(ticks, [f"{tick:,.0f}" if tick >= 100 else f"{tick:.2g}" for tick in ticks])
    axis.set_ticks([], minor=True)


def _printed_length(label: str) -> int:
    """A formula prints at about a third of the length of its source."""
    parts = label.split("$") if label.startswith(_MATH_MARK) else [label]
    return sum(map(len, parts[::2])) + sum(map(len, parts[1::2])) // 3
