"""Covariates as a checked matrix of terms, on a scale at which one prior suits them all."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats
from chainmix.errors import InputError, listing, warn
from chainmix.model import covariates

_FEW_A_CATEGORY = 4


@dataclass(frozen=True)
class Design:
    categories: covariates.Categories
    matrix: Floats  # (sequences, terms): centred, with numbers at unit variance
    to_own_units: Floats  # takes coefficients on that scale to the covariates' own
    weights: Floats
    copies: np.ndarray

    def named(self, effects: np.ndarray) -> str:
        """Those terms after the intercept, for a message."""
        return listing(np.array(covariates.terms(self.categories)[1:])[effects].tolist())


def design_of(frame: pd.DataFrame, ids: list[Any], weights: Floats) -> Design:
    """Whole weights are copies, and any others have a mean of 1."""
    categories = covariates.categories_of(frame)
    terms = covariates.design_matrix(frame, categories, ids)
    if len(terms) <= terms.shape[1]:
        raise InputError(
            f"the covariates make {terms.shape[1]} terms for {len(terms)} sequences. Use fewer",
            "bad-data",
        )
    means = np.average(terms, axis=0, weights=weights)
    spreads = np.sqrt(np.average((terms - means) ** 2, axis=0, weights=weights))
    spreads[np.all((terms == 0) | (terms == 1), axis=0)] = 1
    back = np.diag(1 / spreads)
    back[0, 1:] = -means[1:] / spreads[1:]
    copies = np.ones(len(weights), dtype=int) if np.any(weights % 1) else weights.astype(int)
    design = Design(categories, terms @ back, back, weights, copies)
    sizes = np.abs(np.diagonal(np.linalg.qr(design.matrix, mode="r")))
    if (repeated := sizes[1:] < 1e-7 * np.sqrt(len(terms))).any():
        raise InputError(
            f"the covariate term(s) {design.named(repeated)} follow from the others. "
            "Leave them out",
            "bad-data",
        )
    for name, levels in categories.items():
        if levels and len(levels) > 2 and len(levels) * _FEW_A_CATEGORY > copies.sum():
            warn(
                "many-categories",
                f"the covariate {name!r} has {len(levels):,} categories for {len(terms):,} "
                "sequences, nearly one each, so it can explain any clusters. Group them, or leave "
                "it out",
            )
    return design
