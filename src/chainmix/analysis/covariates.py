"""Covariates for a reader: who is in each cluster, and the shares that they predict."""

from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats
from chainmix.data.sequences import Sequences
from chainmix.model.covariates import Logit, categories_of, design_matrix, log_shares

_QUANTILES = (0.1, 0.5, 0.9)
_MOST_AVERAGED = 5000


def makeup(frame: pd.DataFrame, members: Floats) -> pd.DataFrame:
    """Among each cluster's members: the mean of a number, or the share in a category."""
    columns: dict[str, Any] = {}
    for name, column in frame.items():
        levels = (
            categories_of(frame[[name]])[name] if column.nunique() > 1 else [str(column.iloc[0])]
        )
        if levels is None:
            columns[name] = column.astype(float)
        else:
            columns |= {f"{name}={level}": column.astype(str) == level for level in levels}
    totals = members @ pd.DataFrame(columns).fillna(0).to_numpy(dtype=float)
    means = totals / np.maximum(members.sum(axis=1, keepdims=True), 1e-300)
    return pd.DataFrame(means, columns=list(columns)).rename_axis(index="cluster", columns="term")


def predicted_shares(logit: Logit, sequences: Sequences) -> pd.DataFrame:
    """Each cluster's mean share if all sequences had one value of a covariate.

    A number is set to its 10th, 50th and 90th percentiles, or to both values if it has only two.
    """
    assert sequences.covariates is not None
    rows = np.flatnonzero((sequences.event_counts() > 0) & (sequences.case_weights() > 0))
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_AVERAGED)).astype(int)]
    ids, weights = [sequences.ids[row] for row in rows], sequences.case_weights()[rows]
    design, found = design_matrix(sequences.covariates.iloc[rows], logit.categories, ids), {}
    first = 1  # The intercept's column comes before those of the covariates.
    for name, levels in logit.categories.items():
        for label, values in _settings(levels, design[:, first], weights).items():
            changed = design.copy()
            changed[:, first : first + len(values)] = values
            found[name, label] = np.average(
                np.exp(log_shares(changed, logit.estimate)), axis=1, weights=weights
            )
        first += len(values)
    table = pd.DataFrame(found).T
    return table.rename_axis(index=["covariate", "value"], columns="cluster")


def _settings(levels: list[str] | None, numbers: Floats, weights: Floats) -> dict[str, Floats]:
    """By its label, each value to try, as the covariate's columns of the design."""
    if levels is not None:
        return dict(zip(levels, np.eye(len(levels))[:, 1:], strict=True))
    values = np.unique(np.quantile(numbers, _QUANTILES, method="inverted_cdf", weights=weights))
    if len(values) == 1 or len(np.unique(numbers)) == 2:
        values = np.unique([numbers.min(), *values, numbers.max()])
    return {f"{value:.6g}": np.array([value]) for value in values}
