"""Array types, the codes that are no state, and the array operations that many modules share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]

SMALLEST_PROBABILITY = 1e-300
# The label of a row whose cluster has not been told.
UNKNOWN = -1
MISSING = -1
# In place of a state's number: one that the model never saw, and what comes before a first event.
UNSEEN, BEFORE_START = -2, -3
_ROUNDING = 1e-6


def floored_log(probabilities: Floats) -> Floats:
    """The logarithm, with a probability of 0 counted as 1e-300."""
    return np.log(np.maximum(probabilities, SMALLEST_PROBABILITY))


def normalised(values: Floats, axis: int = -1) -> Floats:
    return values / values.sum(axis=axis, keepdims=True)


def one_hot(labels: Ints, K: int) -> Floats:
    """Clusters by rows."""
    return (labels == np.arange(K)[:, None]).astype(float)


def clamped(memberships: Floats, known: Ints) -> Floats:
    """With each row that has a known cluster, from 0 up, wholly in that one."""
    return np.where(known >= 0, one_hot(known, len(memberships)), memberships)


def hardened(scores: Floats) -> Floats:
    """Each row wholly in its best cluster."""
    return one_hot(scores.argmax(axis=0), len(scores))


def log_sum_exp(scores: Floats) -> Floats:
    """Over the first axis. SciPy's takes several times as long on small arrays."""
    highest = scores.max(axis=0)
    return highest + np.log(_odds(scores, highest).sum(axis=0))


def softmax(scores: Floats) -> Floats:
    """Probabilities over the first axis."""
    return normalised(_odds(scores, scores.max(axis=0)), axis=0)


def _odds(scores: Floats, highest: Floats) -> Floats:
    # The floor keeps exp away from subnormal numbers, which are slow.
    return np.exp(np.maximum(scores - highest, -60))


def merging(group: Ints, n_groups: int) -> csr_array:
    """A product with this adds up the columns of each group."""
    return csr_array(
        (np.ones(len(group)), group, np.arange(len(group) + 1)), (len(group), n_groups)
    )


def grouped_quantiles(
    values: Floats, groups: Ints, n_groups: int, weights: Floats, levels: Sequence[float]
) -> Floats:
    """(levels, groups), as NumPy's are if a weight is a number of copies. NaN for no values."""
    order = np.argsort(values)
    # NumPy sorts narrow whole numbers by radix, which is several times as fast.
    order = order[np.argsort(groups[order].astype(np.min_scalar_type(n_groups)), kind="stable")]
    totals = np.bincount(groups, weights, n_groups)
    ordered, reached = np.append(values[order], np.nan), np.cumsum(weights[order])
    before, last = np.cumsum(totals) - totals, np.maximum(totals - 1, 0)
    ends = np.cumsum(np.bincount(groups, minlength=n_groups)) - 1

    def at(ranks: Floats) -> Floats:
        places = np.searchsorted(reached, before + np.minimum(ranks, last) + _ROUNDING, "right")
        return ordered[np.minimum(places, ends)]

    ranks = np.outer(levels, last)
    below, above = at(np.floor(ranks)), at(np.ceil(ranks))
    return np.where(totals > 0, below + (above - below) * (ranks % 1), np.nan)
