"""Render report.html: one file, with no script and nothing to fetch."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from chainmix import __version__
from chainmix.core.covariates import as_frame
from chainmix.core.encoding import as_sequences
from chainmix.core.selection import Selection, shortened
from chainmix.estimators import MarkovMixture, SequenceClusterer
from chainmix.estimators.resampling import Uncertainty
from chainmix.files import PathLike, replacing
from chainmix.report.description import describe
from chainmix.report.pictures import pictures
from chainmix.report.summary import Summary

_CERTAINTY_BANDS = {
    "0.99 or more": 0.99,
    "0.9 to 0.99": 0.9,
    "0.7 to 0.9": 0.7,
    "0.5 to 0.7": 0.5,
    "below 0.5": 0.0,
}


def write_report(
    model: SequenceClusterer,
    X: Any,
    path: PathLike,
    *,
    covariates: Any = None,
    uncertainty: Uncertainty | None = None,
    name: str = "your sequences",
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
    covariates : DataFrame, optional
        Those of the fit, unless `X` holds them.
    uncertainty : optional
        The result of `model.uncertainty(X)`, which adds intervals and stability.
    name : str
        What the title calls the data.

    Returns
    -------
    None
    """
    sequences = as_sequences(X)
    if covariates is not None:
        sequences = replace(sequences, covariates=as_frame(covariates, sequences.ids))
    page = render(name, Summary(model, sequences, uncertainty))
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def render(name: str, summary: Summary, notes: Sequence[str] = ()) -> str:
    model, sequences, profiles = summary.model, summary.sequences, summary.profiles
    certainty = summary.memberships[summary.labels >= 0].max(axis=1)
    at_least = [np.count_nonzero(certainty >= low) for low in _CERTAINTY_BANDS.values()]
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
        notes=notes,
        summary=summary,
        model=model,
        ours=isinstance(model, MarkovMixture),
        criteria=_criteria(model, summary) if isinstance(model, MarkovMixture) else None,
        profiles=profiles,
        pictures=[pictures(summary, k) if each.share else {} for k, each in enumerate(profiles)],
        fitted=_fitted_steps(summary),
        colours=dict(zip(everyone.names, everyone.colours, strict=True)),
        bands=dict(zip(_CERTAINTY_BANDS, np.diff(at_least, prepend=0), strict=True)),
        placed=len(certainty),
        version=__version__,
    )


def percent(share: float) -> str:
    if 0.995 <= share < 0.9995:
        return f"{share:.1%}"
    return "<0.1%" if 0 < share < 0.001 else f"{share:.{1 if 0 < share < 0.1 else 0}%}"


def _criteria(model: MarkovMixture, summary: Summary) -> dict[str, float]:
    aic = model.aic(summary.sequences)
    return {
        "Log-likelihood": model.n_parameters_ - aic / 2,
        "AIC": aic,
        "BIC": model.bic(summary.sequences),
    }


def _fitted_steps(summary: Summary) -> dict[tuple[Any, ...], dict[str, float]]:
    """The fitted table's rows for the steps that the page lists, by cluster, source and target."""
    table = summary.fitted_transitions
    listed = [(k, *mark.states) for k, each in enumerate(summary.profiles) for mark in each.steps]
    near = table[table["from"].isin([source for _, source, _ in listed])]
    near = near[near["to"].isin([target for *_, target in listed])]
    return {(row["cluster"], row["from"], row["to"]): row for row in near.to_dict("records")}
