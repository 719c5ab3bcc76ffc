"""Counts with repeats discounted, arranged so that a sequence can be left out of any sum.

Real sequences repeat themselves far more than a chain would. If each has its own law, Dirichlet
around the common one with concentration β, a repeat says less than a first occurrence.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from chainmix.core.arrays import Floats, Ints, normalised
from chainmix.core.tally import Tally, discounted

# Imagined counts in the pooled laws: for each state, and for each row of the kernel.
STATE_COUNT, ROW_COUNT = 0.5, 5.0
_CONCENTRATIONS = 2.0 ** np.arange(-1, 13)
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
        counts = self.totals(members).take(self.columns)
        counts -= self.for_entries(members * self.one_copy) * self.matrix.data
        return np.maximum(counts, 0, out=counts)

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
    def one_copy(self) -> Floats:
        return np.minimum(self.weights, 1)

    @cached_property
    def _entries_a_row(self) -> Ints:
        return np.diff(self.matrix.indptr).astype(np.intp)

    @cached_property
    def _transposed(self) -> csr_array:
        return self.matrix.T


@dataclass(frozen=True)
class Evidence:
    """The discounted counts of a tally, as transitions and summed by source and by target."""

    tally: Tally
    n_states: int
    concentration: float | None
    reach: Floats  # the law of states that the discount falls back on
    transitions: Bag
    departures: Bag
    states: Bag
    # For each entry of `transitions`, its entry in `departures` and in `states`.
    departure_entry: Ints
    state_entry: Ints

    @cached_property
    def everyone(self) -> Floats:
        return np.ones(self.tally.n_rows, dtype=np.float32)

    @cached_property
    def pairs(self) -> Bag:
        """The transitions, discounted again as independent draws from one law."""
        return _discounted_as_draws(self.transitions)

    @cached_property
    def pooled_states(self) -> Floats:
        """For each entry of `states`, its state's share among all other sequences."""
        return _pooled_law(self.states)

    @cached_property
    def pooled_rows(self) -> tuple[Floats, Floats]:
        """For each entry, the others' pooled kernel as own + rest·(a law of states)."""
        leaving = self.departures.others(self.everyone).take(self.departure_entry) + ROW_COUNT
        return self.transitions.others(self.everyone) / leaving, ROW_COUNT / leaving


def gather(tally: Tally, n_states: int, discount: bool = True) -> Evidence:
    """States are discounted twice: as the transitions that reach them, and then as states."""
    weights, columns = tally.weights.astype(np.float32), tally.matrix.indices
    by_source = _Regrouping(tally, tally.source[columns], n_states + 1)
    by_target = _Regrouping(tally, tally.target[columns], n_states)
    # How many sequences reach a state, which a few long stays cannot dominate.
    reach = normalised(
        np.bincount(tally.target[columns], tally.weights[tally.entry_rows], n_states) + STATE_COUNT
    )
    transitions, beta = Bag(tally.matrix.astype(np.float32), weights), None
    if discount:
        everyone = np.ones(tally.n_rows, dtype=np.float32)
        departures = Bag(by_source.summed(tally.matrix.data), weights)
        chances = transitions.others(everyone) + ROW_COUNT * reach[tally.target[columns]]
        chances /= departures.others(everyone)[by_source.entry] + ROW_COUNT
        beta = _concentration(transitions, chances, departures.matrix)
        transitions = _discounted(transitions, chances, beta)
    states = Bag(by_target.summed(transitions.matrix.data), weights)
    if discount:
        states = _discounted_as_draws(states)
    departures = Bag(by_source.summed(transitions.matrix.data), weights)
    return Evidence(
        tally,
        n_states,
        beta,
        reach,
        transitions,
        departures,
        states,
        by_source.entry,
        by_target.entry,
    )


class _Regrouping:
    """Adds up the entries of each row that share a key, such as their source."""

    def __init__(self, tally: Tally, keys: Ints, n_keys: int) -> None:
        places, self.entry = np.unique(tally.entry_rows * n_keys + keys, return_inverse=True)
        self._indices = (places % n_keys).astype(np.int32)
        self._indptr = np.searchsorted(places, np.arange(tally.n_rows + 1) * n_keys).astype(
            np.int32
        )
        self._shape = tally.n_rows, n_keys

    def summed(self, values: Floats) -> csr_array:
        sums = np.bincount(self.entry, values).astype(np.float32)
        return csr_array((sums, self._indices, self._indptr), self._shape)


def _pooled_law(bag: Bag) -> Floats:
    everyone = np.ones(len(bag.weights), dtype=np.float32)
    totals = bag.others_in_all(everyone) + STATE_COUNT * bag.matrix.shape[1]
    return (bag.others(everyone) + STATE_COUNT) / bag.for_entries(totals)


def _discounted_as_draws(bag: Bag) -> Bag:
    chances, lengths = _pooled_law(bag), csr_array(bag.lengths[:, None])
    return _discounted(bag, chances, _concentration(bag, chances, lengths))


def _concentration(bag: Bag, chances: Floats, draws: csr_array) -> float:
    """The β of greatest Dirichlet-multinomial likelihood. `draws` holds each multinomial's size."""
    # Rows are in hash order, so the first are a fair sample.
    n_rows = np.searchsorted(bag.matrix.indptr[:-1], _ENTRIES_TO_FIT_BETA)
    counts, sizes = (each.data[: each.indptr[n_rows]].astype(float) for each in (bag.matrix, draws))
    count_weights, size_weights = (
        np.repeat(bag.weights[:n_rows], np.diff(each.indptr[: n_rows + 1]))
        for each in (bag.matrix, draws)
    )

    def log_likelihood(beta: float) -> float:
        prior = beta * chances[: len(counts)].astype(float)
        rising = count_weights @ (gammaln(prior + counts) - gammaln(prior))
        return float(rising - size_weights @ (gammaln(beta + sizes) - gammaln(beta)))

    return float(max(_CONCENTRATIONS, key=log_likelihood))


def _discounted(bag: Bag, chances: Floats, beta: float) -> Bag:
    matrix = bag.matrix
    values = discounted(matrix.data, chances, beta).astype(np.float32)
    return Bag(csr_array((values, matrix.indices, matrix.indptr), matrix.shape), bag.weights)
