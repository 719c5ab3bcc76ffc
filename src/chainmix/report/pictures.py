"""Draw a cluster's pictures, as images that a page can hold within itself."""

import base64
import warnings
from collections.abc import Callable
from functools import partial
from io import BytesIO
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from chainmix import plotting
from chainmix.core.sequences import STICKY
from chainmix.report.summary import Summary

_SIZE, _SMALL = (3.8, 2.7), (2.5, 1.6)
_DOTS_AN_INCH, _COLOURS = 140, 64
_THEME: dict[Any, Any] = {
    "font.size": 9,
    "figure.constrained_layout.w_pad": 0.08,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def pictures(summary: Summary, cluster: int) -> tuple[str, dict[str, str]]:
    """The address of its picture on the first screen; and those of the others, by heading."""
    dynamics = summary.model.model_.dynamics
    plots: dict[str, Callable[..., object]] = {
        "Sequence index": partial(plotting.sequence_index, legend=False),
        "Time in each state": plotting.time_in_states,
    }
    if dynamics.order:
        sticky = summary.staying > STICKY
        plots["Transition heat map"] = partial(plotting.transitions, changes_only=sticky)

    def drawn(plot: Callable[..., object], size: tuple[float, float]) -> str:
        figure = Figure(size, _DOTS_AN_INCH, layout="constrained")
        plot(summary.sequences, summary.labels, cluster, ax=figure.subplots())
        return _address(figure)

    with rc_context(_THEME), warnings.catch_warnings():
        # The page's own legend and tables show any letter that Matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        first = drawn(_over_time, _SMALL)
        return first, {heading: drawn(plot, _SIZE) for heading, plot in plots.items()}


def _over_time(*data: Any, ax: Axes) -> None:
    plotting.state_distribution(*data, ax=ax, legend=False)
    ax.set(ylabel="", yticks=[0, 0.5, 1])


def _address(figure: Figure) -> str:
    drawn, small = BytesIO(), BytesIO()
    figure.savefig(drawn, format="png", dpi="figure")
    Image.open(drawn).convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(
        small, "png"
    )
    return "data:image/png;base64," + base64.b64encode(small.getvalue()).decode()
