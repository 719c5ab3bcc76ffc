"""The two sweeps of the scaling experiment, and how time grows along them."""

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats

PARTS = {
    "embedding_time": "Embedding",
    "svd_time": "SVD",
    "kmeans_time": "k-means",
    "refinement_time": "Refinement",
}
# The curves that carry the times.
DENSE, TRUNCATED = "dense", "em10"
DEGREES = {"S": 2, "T": 1}


def sweep(table: pd.DataFrame, axis: str) -> pd.DataFrame:
    """The rows along which `axis` varies most while the other of S and T is fixed."""
    other = "T" if axis == "S" else "S"
    return table[table[other] == table.groupby(other)[axis].nunique().idxmax()]


def power(x: Floats, seconds: Floats) -> Floats:
    """The log-log slope over the upper half of the sweep, where fixed costs matter least."""
    half = (len(x) - 1) // 2
    return np.polyfit(np.log(x[half:]), np.log(seconds[half:]), 1)[0]


def r_squared(x: Floats, seconds: Floats, axis: str) -> Floats:
    """Of the paper's fit, with an intercept: a quadratic in S, or a line in T."""
    fitted = np.polynomial.polynomial.polyval(
        x, np.polynomial.polynomial.polyfit(x, seconds, DEGREES[axis])
    ).T
    return 1 - np.sum((seconds - fitted) ** 2, axis=0) / (len(x) * np.var(seconds, axis=0))
