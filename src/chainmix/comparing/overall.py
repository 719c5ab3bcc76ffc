"""One permutation test of whether groups differ at all, in their states and steps together."""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from chainmix.comparing.measures import Measures
from chainmix.comparing.units import Units
from chainmix.core.arrays import Floats, Ints

# Beyond this much data, the test takes a random sample of the units.
_MOST_UNITS, _MOST_ENTRIES = 10_000, 1_000_000
_PERMUTATIONS, _AT_ONCE = 2000, 100
# With this many permutations as extreme as the data, p is known well enough (Besag and Clifford).
_ENOUGH = 20


def overall_p(measures: list[Measures], units: Units, rng: np.random.Generator) -> float:
    """The statistic is the spread between the groups' mean profiles, in Hellinger distance."""
    counts = csr_array(hstack([units.summing @ each.hits for each in measures]))
    most = min(_MOST_UNITS, _MOST_ENTRIES * len(units.copies) // max(counts.nnz, 1))
    # Each copy of a unit is permuted by itself.
    ends = np.cumsum(units.copies)
    rows = ends.searchsorted(
        rng.choice(int(ends[-1]), min(int(ends[-1]), most), replace=False), "right"
    )
    counts, groups, weights = counts[rows], units.groups[rows], units.summing.sum(axis=1)[rows]
    shares = diags_array(1 / np.maximum(counts.sum(axis=1), 1e-300)) @ counts
    profiles = csr_array(diags_array(weights) @ shares.sqrt())
    observed, as_extreme = _spread(profiles, weights, groups[None])[0], 0
    for done in range(_AT_ONCE, _PERMUTATIONS + 1, _AT_ONCE):
        dealt = rng.permuted(np.tile(groups, (_AT_ONCE, 1)), axis=1)
        as_extreme += np.sum(_spread(profiles, weights, dealt) >= observed * (1 - 1e-9))
        if as_extreme >= _ENOUGH or done == _PERMUTATIONS:
            break
    return (as_extreme + 1) / (done + 1)


def _spread(profiles: csr_array, weights: Floats, groups: Ints) -> Floats:
    """For each row of `groups`: the sum of squares between groups, up to a constant."""
    total = np.zeros(len(groups))
    for group in np.unique(groups[0]):
        members = (groups == group).astype(float)
        total += np.sum((members @ profiles) ** 2, axis=1) / (members @ weights)
    return total
