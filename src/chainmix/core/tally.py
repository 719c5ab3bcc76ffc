"""The counts in the form that the mixture's arithmetic wants.

A transition is a transition that occurs. A start is a transition too, from an extra state S.
Arrays keep transitions or rows on their last axis, so that any number of fits run side by side.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.special import digamma

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import MISSING, Counts, departures

# Above this density a dense product is quicker, and takes at most ten times the memory.
_DENSE_FROM = 0.1


@dataclass(frozen=True)
class Tally:
    """A row stands for `copies` identical sequences, whose weights add up to `weights`."""

    matrix: csr_array
    source: Ints
    target: Ints
    weights: Floats
    copies: Ints

    @property
    def n_rows(self) -> int:
        return len(self.weights)

    @property
    def n_transitions(self) -> int:
        return len(self.source)

    @cached_property
    def totals(self) -> Floats:
        return self.weights @ self.matrix

    @cached_property
    def pooled(self) -> Floats:
        """Each transition's probability if all sequences came from one chain."""
        return self.totals / self.source_sums(self.totals)

    @cached_property
    def is_dense(self) -> bool:
        return self.matrix.nnz > _DENSE_FROM * self.n_rows * self.n_transitions

    @cached_property
    def entry_rows(self) -> Ints:
        return np.repeat(np.arange(self.n_rows), np.diff(self.matrix.indptr))

    def departures(self) -> Floats:
        """For each stored entry, how often its row leaves the entry's source."""
        return departures(self.matrix, self.entry_rows, self.source)

    def state_counts(self, n_states: int) -> csr_array:
        """How often each row enters each state, at its start or by a transition."""
        columns = np.arange(self.n_transitions)
        into = csr_array((np.ones(len(columns)), (columns, self.target)), (len(columns), n_states))
        return self.matrix @ into

    def transition_counts(self, row_weights: Floats) -> Floats:
        flat = row_weights.reshape(-1, self.n_rows) @ self._operand
        return np.ascontiguousarray(flat).reshape(*row_weights.shape[:-1], -1)

    def row_sums(self, values: Floats) -> Floats:
        flat = values.reshape(-1, self.n_transitions) @ self._operand.T
        return np.ascontiguousarray(flat).reshape(*values.shape[:-1], -1)

    def source_sums(self, values: Floats) -> Floats:
        """For each transition, the sum over all transitions with its source."""
        starts, sizes = self._runs
        return np.repeat(np.add.reduceat(values, starts, axis=-1), sizes, axis=-1)

    def sample(self, most_entries: int, most_rows: int | None = None) -> "Tally":
        """The first rows. They are in hash order, so these are a fair sample."""
        n_rows = min(np.searchsorted(self.matrix.indptr[:-1], most_entries), most_rows or np.inf)
        return self if n_rows == self.n_rows else self.of_rows(np.arange(self.n_rows) < n_rows)

    def of_rows(self, kept: np.ndarray) -> "Tally":
        """The rows where `kept` is true, without the transitions that none of them takes."""
        matrix = self.matrix[kept]
        taken = np.flatnonzero(np.bincount(matrix.indices, minlength=self.n_transitions))
        source, target = self.source[taken], self.target[taken]
        return Tally(matrix[:, taken], source, target, self.weights[kept], self.copies[kept])

    def with_values(self, values: Floats) -> "Tally":
        matrix = self.matrix
        return replace(
            self, matrix=csr_array((values, matrix.indices, matrix.indptr), matrix.shape)
        )

    @cached_property
    def _operand(self) -> csr_array | Floats:
        return self.matrix.toarray() if self.is_dense else self.matrix

    @cached_property
    def _runs(self) -> tuple[Ints, Ints]:
        return np.unique(self.source, return_index=True, return_counts=True)[1:]


def tally_of(counts: Counts) -> Tally:
    """A row for each sequence, in order."""
    started = counts.first != MISSING
    states, columns = np.unique(counts.first[started], return_inverse=True)
    row_starts = np.append(0, np.cumsum(started)).astype(np.int32)
    starts = csr_array(
        (np.ones(len(columns)), columns.astype(np.int32), row_starts), (len(started), len(states))
    )
    return Tally(
        hstack([counts.matrix, starts], format="csr"),
        np.append(counts.source, np.full(len(states), counts.n_states)),
        np.append(counts.target, states),
        np.ones(len(started)),
        np.ones(len(started), dtype=int),
    )


def distinct_rows(counts: Counts, weights: Floats | None = None) -> tuple[Tally, Ints, Ints]:
    """Merge equal sequences, none of them empty. Gives each one's row, and a sequence for each row.

    Rows come in an order of their own, so that neither the order of the data nor writing a
    weight out as copies changes a fit. Weights that are not whole numbers are only relative.
    """
    tally = tally_of(counts)
    matrix = tally.matrix
    # A fixed hash, not a random choice.
    salts = np.random.default_rng(0).integers(2**64, size=tally.n_transitions, dtype=np.uint64)
    terms = matrix.data.astype(np.uint64) * salts[matrix.indices]
    hashes = np.add.reduceat(terms, matrix.indptr[:-1])
    _, first, row_of = np.unique(hashes, return_index=True, return_inverse=True)
    if weights is None or np.all(weights % 1 == 0):
        copies = np.bincount(row_of, weights).astype(int)
        totals = copies.astype(float)
    else:
        copies, totals = np.bincount(row_of), np.bincount(row_of, weights / weights.mean())
    return Tally(matrix[first], tally.source, tally.target, totals, copies), row_of, first


def discounted(counts: Floats, chances: Floats, beta: float) -> Floats:
    """What each count is worth: the slope, in log chance, of its Dirichlet-multinomial likelihood.

    That is 1 for a single occurrence, and grows ever more slowly with repeats.
    """
    worth = counts.astype(float)
    repeats = np.flatnonzero(counts != 1)
    prior = beta * chances[repeats].astype(float)
    worth[repeats] = prior * (digamma(prior + counts[repeats]) - digamma(prior))
    return worth
