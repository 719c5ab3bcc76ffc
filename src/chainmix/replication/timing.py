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
    """The log-log slope."""
    return np.polyfit(np.log(x), np.log(seconds), 1)[0]


def fitted(x: Floats, seconds: Floats, axis: str, at: Floats) -> Floats:
    """The paper's fit, with an intercept: a quadratic in S, or a line in T."""
    coefficients = np.polynomial.polynomial.polyfit(x, seconds, DEGREES[axis])
    return np.polynomial.polynomial.polyval(at, coefficients).T


def r_squared(x: Floats, seconds: Floats, axis: str) -> Floats:
    residuals = seconds - fitted(x, seconds, axis, x)
    return 1 - np.sum(residuals**2, axis=0) / (len(x) * np.var(seconds, axis=0))
