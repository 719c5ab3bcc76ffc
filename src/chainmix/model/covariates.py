"""Cluster shares that follow a multinomial logit in covariates, as a plain value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats, log_sum_exp
from chainmix.data.spelling import plain_value
from chainmix.errors import InputError, listing

MOST_TERMS = 200
INTERCEPT = "intercept"
_MISSING_CURE = "Fill it in, or leave those out with --drop-incomplete (drop_incomplete=True)"

# For each covariate, its categories with the reference first; or None if it is a number.
Categories = dict[str, list[str] | None]


@dataclass(frozen=True)
class Logit:
    """Each array has a row for every cluster after the first, and a column for every term."""

    categories: Categories
    estimate: Floats
    low: Floats
    high: Floats
    assigns: bool = True  # whether it helps to place sequences, or only describes the clusters

    def table(self) -> pd.DataFrame:
        clusters = range(1, len(self.estimate) + 1)
        index = pd.MultiIndex.from_product(
            [clusters, terms(self.categories)], names=["cluster", "term"]
        )
        columns = {name: getattr(self, name).ravel() for name in ("estimate", "low", "high")}
        return pd.DataFrame(columns, index).reset_index()


def log_shares(design: Floats, coefficients: Floats) -> Floats:
    """Clusters by sequences. Cluster 0 has log odds 0."""
    odds = np.vstack([np.zeros(len(design)), coefficients @ design.T])
    return odds - log_sum_exp(odds)


def categories_of(frame: pd.DataFrame) -> Categories:
    found: Categories = {}
    for name, column in frame.items():
        if column.nunique() == 1:
            raise InputError(
                f"the covariate {name!r} is constant, so it explains nothing. Leave it out",
                "bad-data",
            )
        if column.dtype.kind in "mM":
            raise InputError(
                f"the covariate {name!r} holds times. Turn it into a number or a category",
                "bad-data",
            )
        if pd.api.types.is_numeric_dtype(column.infer_objects()):
            found[name] = None
        else:
            ordered = (
                column if isinstance(column.dtype, pd.CategoricalDtype) else column.astype(str)
            )
            found[name] = list(
                map(str, pd.Categorical(ordered).remove_unused_categories().categories)
            )
    if len(terms(found)) > MOST_TERMS:
        widest = max(found, key=lambda name: len(found[name] or ()))
        raise InputError(
            f"the covariates make {len(terms(found)):,} terms, above the limit of {MOST_TERMS}. "
            f"Group the categories of {widest!r}, or make it a number",
            "too-large",
        )
    return found


def terms(categories: Categories) -> list[str]:
    found = [INTERCEPT]
    for name, levels in categories.items():
        own = f"{name} (covariate)" if name == INTERCEPT else name
        found += [own] if levels is None else [f"{name}={level}" for level in levels[1:]]
    return found


def design_matrix(frame: pd.DataFrame, categories: Categories, ids: list[Any]) -> Floats:
    """A row a sequence and a column a term."""
    if absent := [name for name in categories if name not in frame]:
        raise InputError(
            f"the model needs the covariates {listing(absent)}. Give those columns", "bad-data"
        )
    columns = [np.ones(len(frame))]
    for name, levels in categories.items():
        column = frame[name]
        _require(column.isna(), f"{name!r} is missing", _MISSING_CURE, ids)
        if levels is None:
            if not pd.api.types.is_numeric_dtype(column):
                column = column.astype(object).map(plain_value).replace({"True": "1", "False": "0"})
            values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
            _require(~np.isfinite(values), f"{name!r} is not a finite number", "Correct it", ids)
            columns.append(values)
        else:
            spelt, texts = {plain_value(level): level for level in levels}, column.astype(str)
            texts = texts.map(
                {
                    text: text if text in levels else spelt.get(plain_value(text))
                    for text in texts.unique()
                }
            )
            cure = f"The model knows {listing(levels, 10)}: recode it as one of those"
            _require(~texts.isin(levels), f"{name!r} has a category that was never seen", cure, ids)
            columns += [(texts == level).to_numpy(dtype=float) for level in levels[1:]]
    return np.column_stack(columns)


def _require(wrong: Any, problem: str, cure: str, ids: list[Any]) -> None:
    if wrong.any():
        named = listing([ids[row] for row in np.flatnonzero(wrong)])
        raise InputError(f"the covariate {problem} for the sequence(s) {named}. {cure}", "bad-data")
