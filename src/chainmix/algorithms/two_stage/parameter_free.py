"""The appendix's parameter-free Stage I, which is given neither K nor γ_ps."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from chainmix.algorithms.projection import leading_components
from chainmix.core.arrays import Ints
from chainmix.core.counts import MISSING

# The pair with the least mean error in the authors' Ablation 3.
C1, C2 = 1e-3, 5e-2

_LONGEST_LAG = 10


def estimate_gap(
    trajectories: Sequence[Ints] | Ints, rng: np.random.Generator, subsample: int = 50
) -> float:
    """Two thirds of the least plug-in estimate of γ_ps over a subsample of trajectories."""
    chosen = rng.permutation(len(trajectories))[:subsample]
    return 2 / 3 * min(plug_in_gap(trajectories[index]) for index in chosen)


def plug_in_gap(trajectory: Ints) -> float:
    """γ_ps with the trajectory's own m-step counts in place of P^m.

    This is a plug-in estimate, without the guarantee of the estimator that the paper cites.
    It is never below 1/H, the slowest mixing that H states can show.
    """
    best = 1 / max(len(trajectory), 1)
    for lag in range(1, min(_LONGEST_LAG + 1, len(trajectory))):
        if best >= 1 / lag:
            break
        before, after = trajectory[:-lag], trajectory[lag:]
        present = (before != MISSING) & (after != MISSING)
        if present.any():
            correlation = _second_singular_value(before[present], after[present])
            best = max(best, (1 - correlation**2) / lag)
    return best


def _second_singular_value(before: Ints, after: Ints) -> float:
    """Of N(s,s') / sqrt(N(s,·) N(·,s')), whose first is 1."""
    _, rows, row_totals = np.unique(before, return_inverse=True, return_counts=True)
    _, columns, column_totals = np.unique(after, return_inverse=True, return_counts=True)
    scaled = csr_array((1 / np.sqrt(row_totals[rows] * column_totals[columns]), (rows, columns)))
    values = np.linalg.norm(leading_components(scaled, 2), axis=0)
    return float(values[1]) if len(values) > 1 else 0.0
