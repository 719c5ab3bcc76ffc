"""Counts with repeats discounted, arranged so that a sequence can be left out of any sum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from chainmix.algorithms.mixture.bursts import fit_concentration
from chainmix.core.arrays import Floats, Ints, normalised
from chainmix.core.tally import Tally, discounted

# Imagined counts in the pooled laws: for each state, and for each row of the kernel.
STATE_COUNT, ROW_COUNT = 0.5, 5.0
_ENTRIES_TO_FIT_BETA = 50_000


@dataclass(frozen=True)
class Bag:
    """Counts of one kind: a row a distinct sequence, and no row empty.

    An entry is a stored count. Values are single precision, which halves the time of a step.
    """

    matrix: csr_array
    weights: Floats

    @cached_property
    def columns(self) -> Ints:
        return self.matrix.indices.astype(np.intp)

    @cached_property
    def lengths(self) -> Floats:
        return np.add.reduceat(self.matrix.data, self.matrix.indptr[:-1])

    @cached_property
    def root_shares(self) -> Floats:
        """For each entry, its column's share of the square roots of the totals."""
        return normalised(np.sqrt(self._transposed @ self.weights)).take(self.columns)

    def for_entries(self, by_row: Floats) -> Floats:
        return np.repeat(by_row, self._entries_a_row)

    def totals(self, members: Floats) -> Floats:
        """Each column's count in a cluster, given each row's probability of belonging to it."""
        return self._transposed @ (members * self.weights)

    def others(self, members: Floats) -> Floats:
        """For each entry, its column's count in the cluster without the entry's own sequence."""
        # The search spends most of its time here, and "wrap" spares a check of the bounds.
        counts = self.totals(members).take(self.columns, mode="wrap")
        own = self.for_entries(members * self.one_copy)
        own *= self.matrix.data
        counts -= own
        return np.abs(counts, out=counts)  # rounding can leave a zero just below 0

    def others_in_all(self, members: Floats) -> Floats:
        """For each row, the cluster's count in all columns without that sequence."""
        own = members * self.lengths
        return np.maximum(own @ self.weights - own * self.one_copy, 0)

    def sum_of_logs(self, values: Floats) -> Floats:
        """For each row, the sum over its entries of count times log value."""
        terms = np.log(values)
        terms *= self.matrix.data
        return np.add.reduceat(terms, self.matrix.indptr[:-1])

    @cached_property
    def everyone(self) -> Floats:
        return np.ones(len(self.weights), dtype=np.float32)

    @cached_property
    def one_copy(self) -> Floats:
        return np.minimum(self.weights, 1)

    @cached_property
    def _entries_a_row(self) -> Ints:
        return np.diff(self.matrix.indptr).astype(np.intp)

    @cached_property
    def _transposed(self) -> csr_array:
        return self.matrix.T


@dataclass(frozen=True)
class Layer:
    """The counts with contexts cut to one length: as steps, and summed by context."""

    steps: Bag
    departures: Bag
    # For each entry of `steps`: its entry in `departures`, and in the bag that it falls back on.
    departure_entry: Ints
    shorter_entry: Ints

    @cached_property
    def pooled_rows(self) -> tuple[Floats, Floats]:
        """For each entry, the others' pooled kernel as own + rest·(what it falls back on)."""
        everyone = self.steps.everyone
        leaving = self.departures.others(everyone).take(self.departure_entry) + ROW_COUNT
        return self.steps.others(everyone) / leaving, ROW_COUNT / leaving


@dataclass(frozen=True)
class Evidence:
    """The discounted counts of a tally: as states, and in a layer for each length of context."""

    tally: Tally
    concentration: float | None
    states: Bag
    layers: list[Layer]  # the roots first

    @property
    def everyone(self) -> Floats:
        return self.states.everyone

    @property
    def discounted(self) -> Tally:
        return self.tally.with_values(self.layers[-1].steps.matrix.data)

    @cached_property
    def pairs(self) -> Bag:
        """The steps, discounted again as independent draws from one law."""
        return _discounted_as_draws(self.layers[-1].steps)

    @cached_property
    def pooled_states(self) -> Floats:
        """For each entry of `states`, its state's share among all other sequences."""
        return _pooled_law(self.states)


def gather(tally: Tally, discount: bool = True) -> Evidence:
    """States are discounted twice: as the steps that reach them, and then as states."""
    weights = tally.weights.astype(np.float32)
    steps, beta = Bag(tally.matrix.astype(np.float32), weights), None
    levels = tally.levels
    layers: list[Layer] = []
    for level, shorter in zip(levels[::-1], [*levels[-2::-1], None], strict=True):
        by_source = Regrouping(steps.matrix, level.source, len(tally.contexts))
        if discount and not layers:
            steps, beta = _with_repeats_discounted(tally, steps, by_source)
        if shorter:
            merged = np.empty(len(level.source), dtype=int)
            merged[level.column] = shorter.column
            below = Regrouping(steps.matrix, merged, len(shorter.source))
        else:
            below = Regrouping(steps.matrix, level.target, tally.n_outcomes)
        departures = Bag(by_source.summed(steps.matrix.data), weights)
        layers.insert(0, Layer(steps, departures, by_source.entry, below.entry))
        steps = Bag(below.summed(steps.matrix.data), weights)
    return Evidence(tally, beta, _discounted_as_draws(steps) if discount else steps, layers)


class Regrouping:
    """Adds up the entries of each row whose columns share a key, such as their context."""

    def __init__(self, matrix: csr_array, key_of_column: Ints, n_keys: int) -> None:
        n_rows = matrix.shape[0]
        rows = np.repeat(np.arange(n_rows), np.diff(matrix.indptr))
        keys = rows * n_keys + key_of_column[matrix.indices]
        places, self.entry = np.unique(keys, return_inverse=True)
        self._indices = (places % n_keys).astype(np.int32)
        self._indptr = np.searchsorted(places, np.arange(n_rows + 1) * n_keys).astype(np.int32)
        self._shape = n_rows, n_keys

    def summed(self, values: Floats) -> csr_array:
        sums = np.bincount(self.entry, values).astype(np.float32)
        return csr_array((sums, self._indices, self._indptr), self._shape)


def _with_repeats_discounted(tally: Tally, steps: Bag, by_source: Regrouping) -> tuple[Bag, float]:
    outcomes = tally.target[tally.matrix.indices]
    # How many sequences reach a state, which a few long stays cannot dominate.
    reach = np.bincount(outcomes, tally.weights[tally.entry_rows], tally.n_outcomes) + STATE_COUNT
    departures = Bag(by_source.summed(tally.matrix.data), steps.weights)
    chances = steps.others(steps.everyone) + ROW_COUNT * normalised(reach)[outcomes]
    chances /= departures.others(steps.everyone)[by_source.entry] + ROW_COUNT
    return _discounted(steps, chances, departures.matrix)


def _pooled_law(bag: Bag) -> Floats:
    totals = bag.others_in_all(bag.everyone) + STATE_COUNT * bag.matrix.shape[1]
    return (bag.others(bag.everyone) + STATE_COUNT) / bag.for_entries(totals)


def _discounted_as_draws(bag: Bag) -> Bag:
    return _discounted(bag, _pooled_law(bag), csr_array(bag.lengths[:, None]))[0]


def _discounted(bag: Bag, chances: Floats, draws: csr_array) -> tuple[Bag, float]:
    matrix = bag.matrix
    beta, _ = fit_concentration(matrix, chances, draws, bag.weights, _ENTRIES_TO_FIT_BETA)
    values = discounted(matrix.data, chances, beta).astype(np.float32)
    return Bag(csr_array((values, matrix.indices, matrix.indptr), matrix.shape), bag.weights), beta
