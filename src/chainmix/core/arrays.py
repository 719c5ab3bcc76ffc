"""Array types and the few array operations that several methods share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]

SMALLEST_PROBABILITY = 1e-300


def floored_log(probabilities: Floats) -> Floats:
    """The logarithm, with a probability of 0 counted as 1e-300."""
    return np.log(np.maximum(probabilities, SMALLEST_PROBABILITY))


def normalised(values: Floats, axis: int = -1) -> Floats:
    return values / values.sum(axis=axis, keepdims=True)
