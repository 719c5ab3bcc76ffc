"""Test whether groups have the same rates, when the trials within a unit are not independent.

A *design effect* says how many of a group's trials are worth one independent trial. Counts that
have been divided by it are then taken as binomial. Each group has two, and the larger is used:
what its units' sizes and weights give if all units are alike, and what a jackknife over them finds.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, hstack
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
# Up to here, a dense product for each group is quicker than one sparse product for all.
_FEW_GROUPS = 6


class Sums(NamedTuple):
    """For each measure, sums over one group's units, with their weights."""

    hits: Floats
    trials: Floats
    hits_squared: Floats
    products: Floats  # of hits and trials
    trials_squared: Floats
    weights_squared: Floats  # summed over single trials
    with_hits: Floats  # how many of the units have any
    with_trials: Floats
    jackknife_variance: Floats  # of the rate

    @property
    def rate(self) -> Floats:
        return _ratio(self.hits, self.trials)

    def squared_residuals(self, rate: Floats) -> Floats:
        return _squared_residuals(self.hits_squared, self.products, self.trials_squared, rate)

    @property
    def jackknife_effect(self) -> Floats:
        """NaN where all the units have the same rate, so that nothing shows how they vary."""
        variance = np.where(self.jackknife_variance > 0, self.jackknife_variance, np.nan)
        return _ratio(variance * self.trials, self.rate * (1 - self.rate))

    def effect_at(self, correlation: Floats | float) -> Floats:
        """Kish's design effect, if the trials within a unit have that correlation."""
        between = self.trials_squared - self.weights_squared
        return _ratio(self.weights_squared + correlation * between, self.trials)


def _squared_residuals(
    hits_squared: Floats, products: Floats, trials_squared: Floats, rate: Floats
) -> Floats:
    squares = hits_squared - 2 * rate * products + rate**2 * trials_squared
    return np.where(squares > _ROUNDING * hits_squared, squares, 0)


def sums_by_group(measures: Measures, units: Units) -> list[Sums]:
    hits, trials = (coo_array(units.summing @ each) for each in (measures.hits, measures.trials))
    weights_squared = coo_array(units.summing**2 @ measures.trials)
    trial_of = measures.trial_of

    def summed(entries: coo_array, values: Floats | float) -> Floats:
        """(groups, columns), from a value for each entry."""
        width, groups = entries.shape[1], units.groups[entries.row].astype(np.int64)
        amounts = values * units.copies[entries.row]
        sums = np.bincount(groups * width + entries.col, amounts, units.n_groups * width)
        return sums.reshape(-1, width).astype(float)

    # h and m are a unit's hits and trials, and `beside` is the m that goes with each h.
    h, m = hits.data, trials.data
    beside = csr_array(trials)[hits.row, trial_of[hits.col]] if hits.nnz else h
    H, M = summed(hits, h), summed(trials, m)
    # Leaving a unit out moves the rate by its residual over the others' trials.
    of_hits = _ratio(1, (M[units.groups[hits.row], trial_of[hits.col]] - beside) ** 2)
    of_trials = _ratio(1, (M[units.groups[trials.row], trials.col] - m) ** 2)
    jackknife = _squared_residuals(
        summed(hits, of_hits * h**2),
        summed(hits, of_hits * h * beside),
        summed(trials, of_trials * m**2)[:, trial_of],
        _ratio(H, M[:, trial_of]),
    )
    with_trials = summed(trials, 1)[:, trial_of]
    every = Sums(
        H,
        M[:, trial_of],
        summed(hits, h**2),
        summed(hits, h * beside),
        summed(trials, m**2)[:, trial_of],
        summed(weights_squared, weights_squared.data)[:, trial_of],
        summed(hits, 1),
        with_trials,
        jackknife * _ratio(with_trials - 1, with_trials),
    )
    return [Sums(*own) for own in zip(*every, strict=True)]


def design_effects(one: Sums, other: Sums) -> tuple[Floats, Floats]:
    """Those for the test, and those for the interval: each is (two groups, measures)."""
    rate = _ratio(one.hits + other.hits, one.trials + other.trials)
    observed = _ratio(
        one.squared_residuals(rate) + other.squared_residuals(rate), rate * (1 - rate)
    )
    if_independent = one.weights_squared + other.weights_squared
    if_identical = one.trials_squared + other.trials_squared
    correlation = _ratio(observed - if_independent, if_identical - if_independent)
    # With no variation to go by, take the worst case, in which a unit's trials all go one way.
    correlation = np.clip(np.nan_to_num(correlation, nan=1), 0, 1)
    if_alike = np.array([own.effect_at(correlation) for own in (one, other)])
    found = np.array([own.jackknife_effect for own in (one, other)])
    return np.fmax(found, if_alike), np.where(np.isnan(found), if_alike, found)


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


def wilson_interval(rates: Floats, n: Floats) -> tuple[Floats, Floats]:
    z = ndtri((1 + LEVEL) / 2)
    centres = (rates + z**2 / (2 * n)) / (1 + z**2 / n)
    reach = z * np.sqrt(rates * (1 - rates) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return np.maximum(centres - reach, 0), np.minimum(centres + reach, 1)


def interval(hits: Floats, trials: Floats, design_effects: Floats) -> tuple[Floats, Floats]:
    """Newcombe's, of the second group's rate less the first's, from each one's Wilson interval."""
    rates = np.clip(hits / trials, 0, 1)
    low, high = wilson_interval(rates, trials / design_effects)
    below, above, difference = rates - low, high - rates, rates[1] - rates[0]
    return difference - np.hypot(below[1], above[0]), difference + np.hypot(above[1], below[0])


def _ratio(part: Floats | float, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(whole.shape, np.nan), where=whole > 0)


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
    """For each row of `groups`: the sum of squares between the groups' means.

    Each mean counts by its group's effective number of units, so that the statistic has the same
    size however unevenly the weights fall.
    """
    n_deals, n_groups = len(groups), groups.max() + 1
    cells = (groups + n_groups * np.arange(n_deals)[:, None]).ravel()
    totals, squares = (
        np.bincount(cells, np.tile(each, n_deals), n_deals * n_groups).reshape(n_deals, -1)
        for each in (weights, weights**2)
    )
    squares = np.where(squares > 0, squares, np.inf)
    if n_groups <= _FEW_GROUPS:
        sums = ((groups == group).astype(float) @ profiles for group in range(n_groups))
        norms = np.transpose([np.sum(own**2, axis=1) for own in sums])
    else:
        units = np.tile(np.arange(len(weights)), n_deals)
        members = csr_array((np.ones(len(cells)), (cells, units)), (totals.size, len(weights)))
        sparse_sums = members @ profiles
        sparse_sums.data **= 2
        norms = sparse_sums.sum(axis=1).reshape(n_deals, -1)
    pooled = np.take_along_axis(totals / squares, groups, axis=1) @ profiles
    n_effective = np.sum(totals**2 / squares, axis=1)
    return np.sum(norms / squares, axis=1) - np.sum(pooled**2, axis=1) / n_effective
