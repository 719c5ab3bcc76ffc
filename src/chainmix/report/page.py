"""Render report.html: one file, with no script and nothing to fetch."""

from collections.abc import Sequence
from math import ceil
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from sklearn.utils.validation import check_is_fitted

from chainmix import __version__
from chainmix.colouring import Selection
from chainmix.estimators import MarkovMixture, SequenceClusterer
from chainmix.estimators.arguments import as_fitted
from chainmix.estimators.placing import admitted
from chainmix.estimators.resampling import UNSTABLE, Uncertainty, instability
from chainmix.files import PathLike, replacing
from chainmix.report.description import describe
from chainmix.report.pictures import pictures
from chainmix.report.summary import Summary
from chainmix.text import percent, shortened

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

    Returns
    -------
    None
    """
    check_is_fitted(model, "model_")
    sequences = as_fitted(model, admitted(model.model_, X, covariates, actions, sample_weight))
    page = render(name, Summary(model, sequences, uncertainty, goal, names))
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def render(name: str, summary: Summary, notes: Sequence[str] = ()) -> str:
    model, sequences, profiles = summary.model, summary.sequences, summary.profiles
    unstable = summary.uncertainty and instability(summary.uncertainty)
    n_rows = ceil(len(profiles) / _MOST_CARDS_A_ROW)
    everyone = Selection(sequences)
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "shortened": shortened}
    return environment.get_template("report.html.jinja").render(
        name=name,
        description=describe(sequences),
        notes=list(dict.fromkeys(filter(None, [unstable, *notes]))),
        summary=summary,
        model=model,
        ours=isinstance(model, MarkovMixture),
        dynamics=model.model_.dynamics,
        criteria=_criteria(model, summary) if isinstance(model, MarkovMixture) else None,
        profiles=profiles,
        pictures=[pictures(summary, k) if each.share else None for k, each in enumerate(profiles)],
        cards_a_row=ceil(len(profiles) / n_rows),
        colours=dict(zip(everyone.names, everyone.colours, strict=True)),
        placed=summary.observed.sizes.sum(),
        unstable=UNSTABLE,
        version=__version__,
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
