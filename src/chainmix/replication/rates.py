"""The rates that Theorems 4.1 and 4.2 give, from a table's columns of exact values."""

import numpy as np
import pandas as pd

_DELTA = 0.05
# The rank of W on the bump with three chains.
_RANK = 3


def stage_one_rate(rows: pd.DataFrame) -> pd.Series:
    """R·S·log(TH/δ) / (H·γ_ps·Δ_W²), which bounds the share misplaced up to a constant."""
    log_term = np.log(rows["T"] * rows["H"] / _DELTA)
    return _RANK * rows["S"] * log_term / (rows["H"] * rows["gamma_ps"] * rows["Delta_W2"])


def exponents(row: pd.Series) -> tuple[float, float]:
    """How fast log error falls with H: at least by Theorem 4.2's proof, at most by Theorem 3.1."""
    constant = 1 / (256 * (4 * row["eta_p"] ** 2 + 5 * np.log(row["eta_p"])))
    return constant * row["gamma_ps"] * row["D_pi"], 4 * row["D_pi"]
