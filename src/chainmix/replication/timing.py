"""The two sweeps of the scaling experiment, and the curves that the paper fits to their times."""

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

FIT_DEGREES = {"S": 2, "T": 1}


def sweep(table: pd.DataFrame, axis: str) -> pd.DataFrame:
    """The rows along which `axis` varies most while the other of S and T is fixed."""
    other = "T" if axis == "S" else "S"
    return table[table[other] == table.groupby(other)[axis].nunique().idxmax()]


def fit(x: pd.Series, y: pd.Series, degree: int) -> tuple[Polynomial, float]:
    """The least-squares polynomial and its R²."""
    polynomial = Polynomial.fit(x, y, degree)
    residuals = y - polynomial(x.to_numpy())
    return polynomial, float(1 - np.sum(residuals**2) / np.sum((y - y.mean()) ** 2))
