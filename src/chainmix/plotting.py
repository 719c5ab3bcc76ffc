"""The pictures of sequence analysis. Each takes and returns Matplotlib axes.

All give a state the same colour in every cluster, and share one grey among the rarer states.
"""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, is_color_like
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from chainmix.analysis.flows import count_flows
from chainmix.analysis.palette import Palette, Selection, codes_of, evenly_spaced
from chainmix.data.arrays import Floats
from chainmix.data.description import shortened
from chainmix.data.transforms import channel_index
from chainmix.data.validation import validate_sequences
from chainmix.errors import InputError, listing
from chainmix.estimators import SequenceClusterer
from chainmix.model.channel_models import chain_model
from chainmix.model.model import Model

__all__ = ["sequence_index", "state_distribution", "time_in_states", "transitions"]

_MOST_ROWS, _MOST_STEPS = 200, 300
_MOST_CELLS = 50_000_000
_MOST_TICKS, _LETTERS_AN_INCH = 6, 14
_MAPPED_STATES, _NUMBERED_STATES = 15, 10


def state_distribution(
    X: Any,
    labels: Any = None,
    cluster: int | None = None,
    *,
    ax: Axes | None = None,
    legend: bool = True,
    colours: Any = None,
    order: Sequence[Any] | None = None,
    channel: Any = None,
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
    colours : dict or list, optional
        Matplotlib colours: by state, or in the order in which the states are shown.
    order : list, optional
        States to show first, in this order. None of them is grey.
    channel : str, optional
        The default is the first.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from chainmix.plotting import state_distribution
    >>> ax = state_distribution([list("aab"), list("abb")], ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['a', 'b']
    """
    chosen, ax = _chosen(X, labels, cluster, colours, order, channel), _axes(ax)
    steps = evenly_spaced(chosen.reach, _MOST_STEPS)
    shares = chosen.shares_at(steps)
    edges = np.append(steps, steps[-1] + 1) + 0.5
    ax.stackplot(
        edges,
        np.column_stack([shares, shares[:, -1]]),
        colors=chosen.palette.colours,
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
    colours: Any = None,
    order: Sequence[Any] | None = None,
    channel: Any = None,
    every: bool = False,
) -> Axes:
    """A line for each sequence, coloured by its states and sorted by cluster and then by them.

    Parameters
    ----------
    X, labels, cluster, ax, legend, colours, order, channel
        As for `state_distribution`.
    every : bool
        Draw every sequence, in full. The default is an even sample of 200, as far as most go.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from chainmix import plotting
    >>> ax = plotting.sequence_index([list("aab"), list("abb")], ax=Figure().subplots())
    >>> len(ax.images)
    1
    """
    chosen, ax = _chosen(X, labels, cluster, colours, order, channel), _axes(ax)
    steps, n_shown = evenly_spaced(chosen.reach, _MOST_STEPS), min(len(chosen.rows), _MOST_ROWS)
    if every:
        steps, n_shown = np.arange(chosen.sequences.lengths[chosen.rows].max()), len(chosen.rows)
        if len(steps) * n_shown > _MOST_CELLS:
            raise InputError(
                f"{n_shown:,} sequences of up to {len(steps):,} events pass the limit of "
                f"{_MOST_CELLS:,} cells. Draw one cluster at a time, or leave out every=True",
                "too-large",
            )
    image, clusters = chosen.index(steps, n_shown)
    ax.imshow(
        image,
        cmap=ListedColormap(["white", *chosen.palette.colours]),
        vmin=-1.5,
        vmax=len(chosen.palette.colours) - 0.5,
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
    X: Any,
    labels: Any = None,
    cluster: int | None = None,
    *,
    ax: Axes | None = None,
    colours: Any = None,
    order: Sequence[Any] | None = None,
    channel: Any = None,
) -> Axes:
    """The mean number of events that a sequence has in each state.

    Parameters
    ----------
    X, labels, cluster, ax, colours, order, channel
        As for `state_distribution`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from chainmix import plotting
    >>> ax = plotting.time_in_states([list("aab"), list("aaa")], ax=Figure().subplots())
    >>> len(ax.patches)
    2
    """
    chosen, ax = _chosen(X, labels, cluster, colours, order, channel), _axes(ax)
    places = range(len(chosen.palette.names))
    ax.barh(places, chosen.mean_events(), color=chosen.palette.colours)
    ax.set_yticks(places, [shortened(name, 20) for name in chosen.palette.names], parse_math=False)
    ax.set(xlabel="Mean events a sequence", ylim=(len(places) - 0.5, -0.5))
    return ax


def transitions(
    X: Any,
    labels: Any = None,
    cluster: int | None = None,
    *,
    ax: Axes | None = None,
    changes_only: bool = False,
    order: Sequence[Any] | None = None,
    channel: Any = None,
) -> Axes:
    """A heat map of where each state leads, among the 15 commonest.

    Parameters
    ----------
    X : sequences, or a fitted estimator
        Sequences give the observed shares. An estimator gives its fitted kernel for `cluster`.
    labels, cluster, ax, order, channel
        As for `state_distribution`.
    changes_only : bool
        Leave out staying put, which otherwise hides all else where states last long.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from chainmix import plotting
    >>> ax = plotting.transitions([list("aab"), list("abb")], ax=Figure().subplots())
    >>> [label.get_text() for label in ax.get_xticklabels()]
    ['a', 'b']
    """
    first, fitted = list(() if order is None else order), isinstance(X, SequenceClusterer)
    if fitted:
        model = chain_model(X.model_, channel_index(X.model_.channels.names, channel))
        states, shares = _fitted_shares(model, cluster or 0, first, changes_only)
    else:
        chosen = _chosen(X, labels, cluster, None, order, channel)
        states, shares = _observed_shares(chosen, first, changes_only)
    source, counted = "Fitted" if fitted else "Observed", "changes" if changes_only else "steps"
    title = f"{source} % of {counted} from each state"
    return _heat_map(_axes(ax), shares, [shortened(str(name), 16) for name in states], title)


def _chosen(
    X: Any, labels: Any, cluster: int | None, colours: Any, order: Any, channel: Any
) -> Selection:
    sequences = validate_sequences(X)
    sequences = sequences.by_channel()[channel_index(sequences.channel_names, channel)]
    palette = Palette(sequences, colours, order)
    if odd := [colour for colour in palette.colours if not is_color_like(colour)]:
        raise InputError(
            f"{listing(odd)} is not a colour. Give names or codes, as in '#4477AA'", "bad-option"
        )
    return Selection(sequences, palette, labels, cluster)


def _with_the_commonest(first: list[Any], commonest: list[Any], states: list[Any]) -> list[Any]:
    named = [states[code] for code in codes_of(first, states)]
    return list(dict.fromkeys(named + commonest))[: max(_MAPPED_STATES, len(named))]


def _observed_shares(
    chosen: Selection, first: list[Any], changes_only: bool
) -> tuple[list[Any], Floats]:
    own = chosen.sequences
    commonest = [own.states[code] for code in chosen.commonest(_MAPPED_STATES)]
    states = _with_the_commonest(first, commonest, own.states)
    members = np.bincount(chosen.rows, chosen.weights, len(own)).astype(float)
    [flows] = count_flows(own, own, members[None])
    return states, flows.among(np.array(codes_of(states, own.states), int), changes_only)[1]


def _fitted_shares(
    model: Model, cluster: int, first: list[Any], changes_only: bool
) -> tuple[list[Any], Floats]:
    if model.contexts.depth or not model.dynamics.order:
        raise InputError(
            "this model's contexts are not single states. Pass the sequences", "unsupported"
        )
    kernels, S = model.kernels.of(np.array([cluster])), len(model.states)
    # Every state counts once as a source of a kernel, so the targets tell which are common.
    arrivals = np.bincount(kernels.target, kernels.probabilities[0], S)[:S]
    commonest = [model.states[code] for code in np.argsort(-arrivals, kind="stable")]
    states = _with_the_commonest(first, commonest, model.states)
    codes = np.array(codes_of(states, model.states))
    shares = kernels.rows(codes)[0][:, codes] * ~kernels.never_left[codes, None]
    if changes_only:
        staying = np.diag(shares)
        shares = (shares - np.diag(staying)) / np.maximum(1 - staying, 1e-300)[:, None]
    return states, shares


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
    if names := chosen.sequences.step_names:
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
        patches = [Patch(color=colour) for colour in chosen.palette.colours]
        names = [shortened(name, 24) for name in chosen.palette.names]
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
