"""What Theorems 4.1 and 4.2 ask for and give, from a table's columns of exact values."""

import numpy as np
import pandas as pd

_DELTA = 0.05
# The rank of W on the bump with three chains, and the least of their even shares.
_RANK, _LEAST_SHARE = 3, 1 / 3
# The appendix's constant on the bound of Theorem 4.1.
BOUND_CONSTANT = 2**13


def stage_one_rate(rows: pd.DataFrame) -> pd.Series:
    """R·S·log(TH/δ) / (H·γ_ps·Δ_W²), which bounds the share misplaced up to a constant."""
    log_term = np.log(rows["T"] * rows["H"] / _DELTA)
    return _RANK * rows["S"] * log_term / (rows["H"] * rows["gamma_ps"] * rows["Delta_W2"])


def stage_one_length(rows: pd.DataFrame) -> pd.Series:
    """The right side of Theorem 4.1's condition on H, with a constant of 1."""
    T, H, gap, pi_min = (rows[name] for name in ("T", "H", "gamma_ps", "pi_min"))
    to_visit = np.log(1 / (pi_min * _DELTA)) / (pi_min * gap)
    to_separate = rows["S"] * np.log(H / _DELTA) * np.log(T * H / _DELTA) / (rows["Delta_W2"] * gap)
    return np.maximum(to_visit, to_separate)


def stage_two_length(rows: pd.DataFrame) -> pd.Series:
    """The H that Theorem 4.2's conditions on H and on TH ask for, with constants of 1."""
    T, H, S, D = (rows[name] for name in ("T", "H", "S", "D_pi"))
    regularity = rows["eta_p"] * rows["eta_pi"]
    needs = [
        (S * np.log(T)) ** 2 / (_LEAST_SHARE * D**2 * T),
        S**2 * np.log(T),
        np.log(T) / rows["pi_min"],
        regularity * _RANK * S * np.log(T * H) / (_LEAST_SHARE * D * rows["Delta_W2"]),
    ]
    return pd.concat(needs, axis=1).max(axis=1, skipna=False) / rows["gamma_ps"]


def exponents(row: pd.Series) -> tuple[float, float]:
    """How fast log error falls with H: at least by Theorem 4.2's proof, at most by Theorem 3.1."""
    constant = 1 / (256 * (4 * row["eta_p"] ** 2 + 5 * np.log(row["eta_p"])))
    return constant * row["gamma_ps"] * row["D_pi"], 4 * row["D_pi"]
