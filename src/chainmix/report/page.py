"""Render report.html: one file, with no script and nothing to fetch."""

from collections.abc import Sequence
from math import ceil
from typing import Any

from sklearn.utils.validation import check_is_fitted

from chainmix.analysis.uncertainty import UNSTABLE, Uncertainty, describe_instability
from chainmix.data.description import describe
from chainmix.data.weights import as_fitted
from chainmix.estimators import MarkovMixture, SequenceClusterer
from chainmix.io.files import PathLike, replacing
from chainmix.model.predict import conform_sequences
from chainmix.report.markup import render_template
from chainmix.report.pictures import MAPPED_STATES
from chainmix.report.summary import Summary

_MOST_CARDS_A_ROW = 5


def write_report(
    model: SequenceClusterer,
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
) -> None:
    """Write the page that `chainmix fit` writes.

    Parameters
    ----------
    model : MarkovMixture or TwoStageClustering
        A fitted one.
    X : list of sequences, 2-D array or Sequences
        What it was fitted to.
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
        The one that has the goal. The default is the first.

    Returns
    -------
    None
    """
    check_is_fitted(model, "model_")
    sequences = as_fitted(
        model, conform_sequences(model.model_, X, covariates, actions, sample_weight)
    )
    page = render(name, Summary(model, sequences, uncertainty, goal, names, channel))
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def render(name: str, summary: Summary, notes: Sequence[str] = ()) -> str:
    model, K = summary.model, len(summary.names)
    unstable = summary.uncertainty and describe_instability(summary.uncertainty)
    return render_template(
        "report.html.jinja",
        name=name,
        description=describe(summary.sequences),
        notes=list(dict.fromkeys(filter(None, [unstable, *notes]))),
        summary=summary,
        model=model,
        ours=isinstance(model, MarkovMixture),
        dynamics=model.model_.dynamics,
        criteria=_criteria(model, summary) if isinstance(model, MarkovMixture) else None,
        K=K,
        cards_a_row=ceil(K / ceil(K / _MOST_CARDS_A_ROW)),
        placed=summary.observed.sizes.sum(),
        unstable=UNSTABLE,
        mapped_states=MAPPED_STATES,
    )


def _criteria(model: MarkovMixture, summary: Summary) -> dict[str, float]:
    if summary.is_of_a_sample:
        return {}
    aic = model.aic(summary.sequences)
    return {
        "Log-likelihood": model.n_parameters_ - aic / 2,
        "AIC": aic,
        "BIC": model.bic(summary.sequences),
    }
