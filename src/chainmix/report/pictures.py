"""Draw a cluster's pictures, as images that a page can hold within itself."""

import base64
import warnings
from collections.abc import Callable
from functools import partial
from io import BytesIO
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image

from chainmix import plotting
from chainmix.report.summary import Summary

_SIZE, _DOTS_AN_INCH, _COLOURS = (4.0, 2.7), 126, 64
_THEME: dict[Any, Any] = {
    "font.size": 9,
    "figure.constrained_layout.w_pad": 0.08,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# Above this share of steps that stay put, a heat map would be a bare diagonal.
_STICKY = 0.7


def pictures(summary: Summary, cluster: int) -> dict[str, str]:
    """Each one's address, by its heading."""
    sticky = summary.profiler.staying_share() > _STICKY
    plots: dict[str, Callable[..., object]] = {
        "States over time": partial(plotting.state_distribution, legend=False),
        "Sequence index": partial(plotting.sequence_index, legend=False),
        "Time in each state": plotting.time_in_states,
        "Transition heat map": partial(plotting.transitions, changes_only=sticky),
    }
    found = {}
    with rc_context(_THEME), warnings.catch_warnings():
        # The page's own legend and tables show any letter that Matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for heading, plot in plots.items():
            figure = Figure(_SIZE, _DOTS_AN_INCH, layout="constrained")
            plot(summary.sequences, summary.labels, cluster, ax=figure.subplots())
            found[heading] = _address(figure)
    return found


def _address(figure: Figure) -> str:
    drawn, small = BytesIO(), BytesIO()
    figure.savefig(drawn, format="png", dpi="figure")
    Image.open(drawn).convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(
        small, "png"
    )
    return "data:image/png;base64," + base64.b64encode(small.getvalue()).decode()
