"""Test whether two groups have the same rate, when trials within a unit are not independent.

A unit's residual is its hits less those that the rate expects of its trials. The residuals' sum of
squares gives a *design effect*: how many trials are worth one independent trial. Counts that have
been divided by it are then taken as binomial.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack
from scipy.special import chdtrc, ndtri, rel_entr

from chainmix.analysis.measures import Measures, Units
from chainmix.data.arrays import Floats, Ints

LEVEL = 0.95
_ROUNDING = 1e-9
# Beyond this much data, the test takes a random sample of the units.
_MOST_UNITS, _MOST_ENTRIES = 10_000, 1_000_000
_PERMUTATIONS, _AT_ONCE = 2000, 100
# With this many permutations as extreme as the data, p is known well enough (Besag and Clifford).
_ENOUGH = 20


class Sums(NamedTuple):
    """For each measure, sums over one group's units."""

    hits: Floats
    trials: Floats
    hits_squared: Floats
    products: Floats  # of hits and trials
    trials_squared: Floats
    with_hits: Floats  # how many of the units have any
    with_trials: Floats

    @property
    def rate(self) -> Floats:
        return _ratio(self.hits, self.trials)

    def squared_residuals(self, rate: Floats) -> Floats:
        squares = self.hits_squared - 2 * rate * self.products + rate**2 * self.trials_squared
        return np.where(squares > _ROUNDING * self.hits_squared, squares, 0)

    @property
    def design_effect(self) -> Floats:
        """NaN where all the units have the same rate, so that nothing shows how they vary."""
        squares = self.squared_residuals(self.rate)
        return _ratio(np.where(squares > 0, squares, np.nan), self.hits * (1 - self.rate))


def sums_by_group(measures: Measures, units: Units) -> list[Sums]:
    hits, trials = units.summing @ measures.hits, units.summing @ measures.trials
    # `products` shares these indices, and would be scrambled if SciPy sorted them later.
    hits.sort_indices()
    trials.sort_indices()
    rows = np.repeat(np.arange(hits.shape[0]), np.diff(hits.indptr))
    beside = trials[rows, measures.trial_of[hits.indices]] if hits.nnz else hits.data
    products = csr_array((hits.data * beside, hits.indices, hits.indptr), hits.shape)
    found = []
    for group in range(len(units.sizes)):
        members = units.copies * (units.groups == group)
        n, n_squared, nm, with_hits = (
            members @ each for each in (hits, hits**2, products, hits.sign())
        )
        m, m_squared, with_trials = (
            (members @ each)[measures.trial_of] for each in (trials, trials**2, trials.sign())
        )
        found.append(Sums(n, m, n_squared, nm, m_squared, with_hits, with_trials))
    return found


def pooled_design_effect(one: Sums, other: Sums) -> Floats:
    """From the variance of a group's residuals if the units were dealt to the two at random."""
    trials, n_units = one.trials + other.trials, one.with_trials + other.with_trials
    rate = _ratio(one.hits + other.hits, trials)
    dealt = _ratio(one.with_trials * other.with_trials, n_units * (n_units - 1))
    variance = dealt * (one.squared_residuals(rate) + other.squared_residuals(rate))
    if_independent = rate * (1 - rate) * _ratio(one.trials * other.trials, trials)
    effect = _ratio(variance, if_independent)
    # With no variation to go by, take the worst case, in which a unit's trials all go one way.
    return np.where(effect > 0, effect, _ratio(one.trials_squared + other.trials_squared, trials))


def p_values(hits: Floats, trials: Floats, design_effect: Floats) -> Floats:
    """The G-test with Yates's correction, which stays close to Fisher's for rare events.

    Counts are (two groups, measures).
    """
    hits, trials = hits / design_effect, trials / design_effect
    expected = trials * hits.sum(axis=0) / trials.sum(axis=0)
    corrected = hits - np.clip(hits - expected, -0.5, 0.5)
    misses = (np.maximum(trials - each, 0) for each in (corrected, expected))
    G = 2 * np.sum(rel_entr(corrected, expected) + rel_entr(*misses), axis=0)
    return chdtrc(1, np.maximum(G, 0))


def interval(hits: Floats, trials: Floats, design_effects: Floats) -> tuple[Floats, Floats]:
    """Newcombe's, of the second group's rate less the first's, from each one's Wilson interval."""
    rates, n, z = np.clip(hits / trials, 0, 1), trials / design_effects, ndtri((1 + LEVEL) / 2)
    centres = (rates + z**2 / (2 * n)) / (1 + z**2 / n)
    reach = z * np.sqrt(rates * (1 - rates) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    below, above, difference = rates - centres + reach, centres + reach - rates, rates[1] - rates[0]
    return difference - np.hypot(below[1], above[0]), difference + np.hypot(above[1], below[0])


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(len(whole), np.nan), where=whole > 0)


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
