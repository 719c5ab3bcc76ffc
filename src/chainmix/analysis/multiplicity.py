"""Adjust p-values for the number of tests."""

import numpy as np

from chainmix.data.arrays import Floats


def holm(p: Floats, weights: Floats | None = None) -> Floats:
    """Holm's step-down method. A test with more weight gets more of the level."""
    weights = np.ones(len(p)) if weights is None else weights
    order = np.argsort(p / weights)
    remaining = np.cumsum(weights[order][::-1])[::-1]
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate((p / weights)[order] * remaining)
    return np.minimum(adjusted, 1)
