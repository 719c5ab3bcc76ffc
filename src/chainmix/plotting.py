"""The pictures of sequence analysis. Each takes and returns Matplotlib axes.

All give a state the same colour in every cluster, and share one grey among the rarer states.
"""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from chainmix.colouring import Selection
from chainmix.core.counts import MISSING
from chainmix.errors import InputError
from chainmix.estimators import SequenceClusterer
from chainmix.intake import admit
from chainmix.text import shortened

__all__ = ["sequence_index", "state_distribution", "time_in_states", "transitions"]

_MOST_ROWS, _MOST_STEPS = 200, 300
_MOST_TICKS, _LETTERS_AN_INCH = 6, 14
_MAPPED_STATES, _NUMBERED_STATES = 15, 10


def state_distribution(
    X: Any,
    labels: Any = None,
    cluster: int | None = None,
    *,
    ax: Axes | None = None,
    legend: bool = True,
) -> Axes:
    """The share of sequences in each state at each step, among those that have an event there.

    Parameters
    ----------
    X : list of sequences, 2-D array or Sequences
        All of them, so that colours agree between clusters.
    labels : array, optional
        Each sequence's cluster, such as `model.labels_`.
    cluster : int, optional
        Show only this one.
    ax : Axes, optional
        The default is a new figure.
    legend : bool
        Name the colours beside the axes.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = state_distribution([list("aab"), list("abb")], ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['a', 'b']
    """
    chosen, ax = Selection(admit(X), labels, cluster), _axes(ax)
    steps = chosen.steps(_MOST_STEPS)
    totals = np.zeros((len(chosen.colours), len(steps)))
    for column, step in enumerate(steps):
        colours = chosen.colours_at(chosen.rows, step)
        present = colours != MISSING
        totals[:, column] = np.bincount(colours[present], chosen.weights[present], len(totals))
    shares = totals / np.maximum(totals.sum(axis=0), 1e-300)
    edges = np.append(steps, steps[-1] + 1) + 0.5
    ax.stackplot(
        edges,
        np.column_stack([shares, shares[:, -1]]),
        colors=chosen.colours,
        step="post",
        linewidth=0,
    )
    ax.set(xlim=edges[[0, -1]], ylim=(0, 1), ylabel="Share of sequences")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return _with_steps_and_legend(ax, chosen, legend)


def sequence_index(
    X: Any,
    labels: Any = None,
    cluster: int | None = None,
    *,
    ax: Axes | None = None,
    legend: bool = True,
) -> Axes:
    """A line for each sequence, coloured by its states and sorted by cluster and then by them.

    Of more than 200 sequences it shows an even sample.

    Parameters
    ----------
    X : list of sequences, 2-D array or Sequences
        All of them, so that colours agree between clusters.
    labels : array, optional
        Each sequence's cluster, such as `model.labels_`.
    cluster : int, optional
        Show only this one.
    ax : Axes, optional
        The default is a new figure.
    legend : bool
        Name the colours beside the axes.

    Returns
    -------
    Axes
    """
    chosen, ax = Selection(admit(X), labels, cluster), _axes(ax)
    steps, n_shown = chosen.steps(_MOST_STEPS), min(len(chosen.rows), _MOST_ROWS)
    by_cluster = chosen.rows[np.argsort(chosen.labels[chosen.rows], kind="stable")]
    rows = by_cluster[np.linspace(0, len(by_cluster) - 1, n_shown).astype(int)]
    image = np.column_stack([chosen.colours_at(rows, step) for step in steps])
    clusters = chosen.labels[rows]
    image = image[np.lexsort((*image.T[::-1], clusters))]
    ax.imshow(
        image,
        cmap=ListedColormap(["white", *chosen.colours]),
        vmin=-1.5,
        vmax=len(chosen.colours) - 0.5,
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, steps[-1] + 1.5, n_shown, 0),
    )
    names, firsts, sizes = np.unique(clusters, return_index=True, return_counts=True)
    for first in firsts[1:]:
        ax.axhline(first, color="black", linewidth=1)
    if len(names) > 1:
        ax.set_yticks(firsts + sizes / 2, [f"Cluster {name}" for name in names])
    else:
        ax.set_yticks([])
    sampled = f"{n_shown} of " if n_shown < len(chosen.rows) else ""
    ax.set_ylabel(f"{sampled}{len(chosen.rows):,} sequences")
    return _with_steps_and_legend(ax, chosen, legend)


def time_in_states(
    X: Any, labels: Any = None, cluster: int | None = None, *, ax: Axes | None = None
) -> Axes:
    """The mean number of events that a sequence has in each state.

    Parameters
    ----------
    X, labels, cluster, ax
        As for `state_distribution`.

    Returns
    -------
    Axes
    """
    chosen, ax = Selection(admit(X), labels, cluster), _axes(ax)
    places = range(len(chosen.names))
    ax.barh(places, chosen.mean_events(), color=chosen.colours)
    ax.set_yticks(places, [shortened(name, 20) for name in chosen.names], parse_math=False)
    ax.set(xlabel="Mean events a sequence", ylim=(len(places) - 0.5, -0.5))
    return ax


def transitions(
    X: Any,
    labels: Any = None,
    cluster: int | None = None,
    *,
    ax: Axes | None = None,
    changes_only: bool = False,
) -> Axes:
    """A heat map of where each state leads, among the 15 commonest.

    Parameters
    ----------
    X : sequences, or a fitted estimator
        Sequences give the observed shares. An estimator gives its fitted kernel for `cluster`.
    labels, cluster, ax
        As for `state_distribution`.
    changes_only : bool
        Leave out staying put, which otherwise hides all else where states last long.

    Returns
    -------
    Axes
    """
    fitted = isinstance(X, SequenceClusterer)
    if fitted:
        steps = X.transitions_.rename(columns={"probability": "amount"})
        if list(steps) != ["cluster", "from", "to", "amount"]:
            raise InputError("this model's contexts are not single states. Pass the sequences")
        steps = steps[steps["cluster"] == (cluster or 0)]
    else:
        steps = Selection(admit(X), labels, cluster).step_counts()
    moves = steps[steps["from"] != steps["to"]] if changes_only else steps
    # Every state counts once as a source of a kernel, so there the targets tell which are common.
    ends = [steps.groupby(end, sort=False)["amount"].sum() for end in ("from", "to")]
    common = pd.concat(ends).groupby(level=0, sort=False).sum().nlargest(_MAPPED_STATES).index
    leaving = moves.groupby("from", sort=False)["amount"].transform("sum")
    if fitted:
        staying = steps[steps["from"] == steps["to"]].set_index("from")["amount"]
        leaving = 1 - changes_only * moves["from"].map(staying).astype(float).fillna(0)
    row, column = (common.get_indexer(moves[end]) for end in ("from", "to"))
    shown = (row >= 0) & (column >= 0)
    shares = np.zeros((len(common), len(common)))
    shares[row[shown], column[shown]] = (moves["amount"] / leaving)[shown]
    source, counted = "Fitted" if fitted else "Observed", "changes" if changes_only else "steps"
    title = f"{source} % of {counted} from each state"
    return _heat_map(_axes(ax), shares, [shortened(str(name), 16) for name in common], title)


def _heat_map(ax: Axes, shares: np.ndarray, names: list[str], title: str) -> Axes:
    if names:
        ax.imshow(np.sqrt(shares), cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (row, column), share in np.ndenumerate(shares):
        if share >= (0.005 if len(names) <= _NUMBERED_STATES else 0.1):
            colour = "white" if share > 0.36 else "black"
            ax.text(
                column,
                row,
                f"{100 * share:.0f}",
                ha="center",
                va="center",
                color=colour,
                fontsize="x-small",
            )
    ax.set_xticks(
        range(len(names)),
        names,
        rotation=45,
        ha="right",
        rotation_mode="anchor",
        fontsize="small",
        parse_math=False,
    )
    ax.set_yticks(range(len(names)), names, fontsize="small", parse_math=False)
    ax.set(xlabel="To", ylabel="From")
    ax.set_title(title, fontsize="medium", loc="right")
    ax.grid(False)
    return ax


def _with_steps_and_legend(ax: Axes, chosen: Selection, legend: bool) -> Axes:
    last = int(max(ax.get_xlim()))
    if names := chosen.step_names:
        labels = [shortened(name, 16) for name in names[:last]]
        room = _LETTERS_AN_INCH * ax.bbox.width / ax.figure.dpi / (max(map(len, labels)) + 3)
        stride = ceil(len(labels) / np.clip(room, 2, _MOST_TICKS))
        ax.set_xticks(range(1, len(labels) + 1, stride), labels[::stride], parse_math=False)
        ax.set_xlabel(chosen.time_name or "", parse_math=False)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, integer=True))
        order = f", by {shortened(chosen.time_name, 16)}" if chosen.time_name else ""
        ax.set_xlabel(f"Event number{order}", parse_math=False)
    if legend:
        patches = [Patch(color=colour) for colour in chosen.colours]
        names = [shortened(name, 24) for name in chosen.names]
        box = ax.legend(patches, names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        for text in box.get_texts():
            text.set_parse_math(False)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    # Only here, since importing pyplot picks a backend.
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]
