"""Render report.html: one file, with no script and nothing to fetch."""

from collections.abc import Sequence
from math import ceil
from typing import TYPE_CHECKING, Any

from chainmix.analysis.uncertainty import UNSTABLE, Uncertainty, describe_instability
from chainmix.data.description import describe
from chainmix.io.files import PathLike, replacing
from chainmix.model import tables
from chainmix.model.likelihood import information_criteria
from chainmix.model.predict import conform_sequences
from chainmix.report.colouring import Colouring
from chainmix.report.markup import render_template
from chainmix.report.pictures import MAPPED_STATES
from chainmix.report.summary import Summary

if TYPE_CHECKING:
    from chainmix.estimators import SequenceClusterer

_MOST_CARDS_A_ROW = 5


def write_report(
    model: "SequenceClusterer",
    X: Any,
    path: PathLike,
    *,
    sample_weight: Any = None,
    covariates: Any = None,
    actions: Any = None,
    uncertainty: Uncertainty | None = None,
    name: str = "your sequences",
    names: Sequence[str] | None = None,
    goal: Any = None,
    channel: Any = None,
    order: Sequence[Any] | None = None,
    colours: Any = None,
) -> None:
    """Write the page that `chainmix fit` writes.

    Parameters
    ----------
    model : MarkovMixture or TwoStageClustering
        A fitted one.
    X : list of sequences, 2-D array or Sequences
        What it was fitted to, or any later sequences.
    path : path
        The HTML file, which is written whole or not at all.
    sample_weight, covariates, actions : optional
        Those of the fit, unless `X` holds them. The estimator remembers the first two.
    uncertainty : optional
        The result of `model.uncertainty(X)`, which adds intervals and stability.
    name : str
        What the title calls the data.
    names : list, optional
        Your own names for the clusters, from the largest.
    goal : a state, optional
        Show each cluster's chance of reaching it.
    channel : str, optional
        The one that has the goal, the paths and the timings. The default is the first.
    order : list, optional
        States to show first, in this order.
    colours : dict or list, optional
        Matplotlib colours: by state, or one for each state of `order`.

    Returns
    -------
    None

    Examples
    --------
    >>> from chainmix import MarkovMixture, write_report
    >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
    >>> write_report(MarkovMixture(2).fit(X), X, "report.html", name="two habits")
    """
    result = model.result_
    sequences = conform_sequences(result.model, X, covariates, actions, sample_weight)
    colouring = Colouring.of(order, colours, result.model, sequences)
    sequences = result.as_fitted(sequences)
    summary = Summary(result, sequences, uncertainty, goal, names, channel, colouring)
    page = render(name, summary)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def render(name: str, summary: Summary, notes: Sequence[str] = ()) -> str:
    model, K = summary.model, len(summary.names)
    unstable = summary.uncertainty and describe_instability(summary.uncertainty)
    has_criteria = not (model.transitions_only or summary.is_of_a_sample)
    return render_template(
        "report.html.jinja",
        name=name,
        description=describe(summary.sequences),
        notes=list(dict.fromkeys(filter(None, [unstable, *notes]))),
        summary=summary,
        params=model.history.params,
        ours=not model.transitions_only,
        dynamics=model.dynamics,
        scores=tables.k_scores(model),
        criteria=information_criteria(model, summary.sequences) if has_criteria else None,
        K=K,
        cards_a_row=ceil(K / ceil(K / _MOST_CARDS_A_ROW)),
        placed=summary.observed.sizes.sum(),
        unstable=UNSTABLE,
        mapped_states=MAPPED_STATES,
    )
