"""Each sequence's counts of steps, in the form that the mixture's arithmetic wants.

A column is a step that occurs: a `source` context and a `target` outcome. A first event is a step
too, from the start. Arrays keep steps or rows on their last axis, so that fits run side by side.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from scipy.sparse import csr_array, hstack

from chainmix.data.arrays import MISSING, Floats, Ints, merging
from chainmix.model.contexts import Contexts
from chainmix.model.counts import Counts, departures

# Above this density a dense product is quicker, and takes at most ten times the memory.
_DENSE_FROM = 0.1


@dataclass(frozen=True)
class Level:
    """The steps that occur, with their contexts cut to one length."""

    source: Ints
    target: Ints
    column: Ints  # for each column of the counts, its step here

    def summed(self, values: Floats) -> Floats:
        """Over the counts' columns that merge."""
        if self._is_whole:
            return values
        flat = values.reshape(-1, len(self.column)) @ self._merging
        return np.ascontiguousarray(flat).reshape(*values.shape[:-1], -1)

    def spread(self, values: Floats) -> Floats:
        """Back over the counts' columns."""
        return values if self._is_whole else values.take(self.column, axis=-1)

    @cached_property
    def _is_whole(self) -> bool:
        return np.array_equal(self.column, np.arange(len(self.column)))

    @cached_property
    def _merging(self) -> csr_array:
        return merging(self.column, len(self.source))


@dataclass(frozen=True)
class TransitionCounts:
    """A row stands for `copies` identical sequences, whose weights add up to `weights`."""

    matrix: csr_array
    source: Ints
    target: Ints
    weights: Floats
    copies: Ints
    contexts: Contexts
    # As `visited` gives, where the steps do not show every visit, as between two gaps.
    visits: csr_array | None = None

    @property
    def n_outcomes(self) -> int:
        return self.contexts.n_outcomes

    @cached_property
    def is_start(self) -> np.ndarray:
        """For each column."""
        return self.contexts.is_start[self.source]

    @cached_property
    def lengths(self) -> Floats:
        """Each row's number of steps."""
        return self.matrix.sum(axis=1)

    @cached_property
    def levels(self) -> list["Level"]:
        """The columns as they merge when contexts are shortened: the roots first, these last."""
        found = [Level(self.source, self.target, np.arange(self.n_transitions))]
        for _ in range(self.contexts.depth):
            source, target, column = found[0].source, found[0].target, found[0].column
            pairs = self.contexts.parent[source] * self.n_outcomes + target
            shorter, merged = np.unique(pairs, return_inverse=True)
            found.insert(0, Level(*np.divmod(shorter, self.n_outcomes), merged[column]))
        return found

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

    def outcome_counts(self) -> csr_array:
        """How often each row has each outcome, in any context."""
        return self.matrix @ merging(self.target, self.n_outcomes)

    def visited(self) -> csr_array:
        """1 where a row has a state, as an outcome or as the root of a context: (rows, states)."""
        if self.visits is not None:
            return self.visits
        dynamics = self.contexts.dynamics
        visits = self.outcome_counts()[:, : dynamics.n_states]
        if dynamics.order:
            roots = dynamics.unpacked(self.contexts.keys[self.source])[0]
            visits = visits + (self.matrix @ merging(roots, dynamics.start + 1))[:, :-1]
        for marginal in dynamics.marginals:
            joint = np.flatnonzero(marginal.states != MISSING)
            visits = visits + visits[:, joint] @ merging(marginal.states[joint], dynamics.n_states)
        return visits.sign()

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

    def sample(self, most_entries: int, most_rows: int | None = None) -> "TransitionCounts":
        """The first rows. They are in hash order, so these are a fair sample."""
        n_rows = min(np.searchsorted(self.matrix.indptr[:-1], most_entries), most_rows or np.inf)
        return self if n_rows == self.n_rows else self.of_rows(np.arange(self.n_rows) < n_rows)

    def of_rows(self, kept: np.ndarray) -> "TransitionCounts":
        """The rows where `kept` is true, without the transitions that none of them takes."""
        matrix = self.matrix[kept]
        taken = np.flatnonzero(np.bincount(matrix.indices, minlength=self.n_transitions))
        source, target = self.source[taken], self.target[taken]
        weights, copies = self.weights[kept], self.copies[kept]
        visits = None if self.visits is None else self.visits[kept]
        steps = matrix[:, taken], source, target
        return TransitionCounts(*steps, weights, copies, self.contexts, visits)

    def in_contexts(self, contexts: Contexts) -> "TransitionCounts":
        """For a model to look up: a context that it lacks becomes a shorter one, so some repeat."""
        source = contexts.find(self.contexts.keys[self.source])
        return replace(self, source=source, contexts=contexts)

    def without_starts(self) -> "TransitionCounts":
        return self._of_steps(~self.is_start)

    def _of_steps(self, kept: np.ndarray) -> "TransitionCounts":
        if kept.all():
            return self
        source, target = self.source[kept], self.target[kept]
        return replace(
            self, matrix=self.matrix[:, np.flatnonzero(kept)], source=source, target=target
        )

    def as_evidence(self) -> "TransitionCounts":
        """The steps that may tell the clusters apart."""
        return self._of_steps(self.contexts.is_evidence(self.source, self.target))

    def with_values(self, values: Floats) -> "TransitionCounts":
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


def merge_columns(matrix: csr_array, group: Ints, n_groups: int) -> tuple[csr_array, Ints]:
    """The matrix with the columns of each group added up, and where each stored entry went."""
    n_rows = matrix.shape[0]
    keys = np.repeat(np.arange(n_rows) * n_groups, np.diff(matrix.indptr)) + group[matrix.indices]
    places, entry = np.unique(keys, return_inverse=True)
    row_starts = np.searchsorted(places, np.arange(n_rows + 1) * n_groups).astype(np.int32)
    columns = (places % n_groups).astype(np.int32)
    sums = np.bincount(entry, matrix.data)
    return csr_array((sums, columns, row_starts), (n_rows, n_groups)), entry


def with_first_states(counts: Counts) -> TransitionCounts:
    """First-order counts with no actions, a row for each sequence."""
    started = counts.first != MISSING
    states, columns = np.unique(counts.first[started], return_inverse=True)
    row_starts = np.append(0, np.cumsum(started)).astype(np.int32)
    starts = csr_array(
        (np.ones(len(columns)), columns.astype(np.int32), row_starts), (len(started), len(states))
    )
    return TransitionCounts(
        hstack([counts.matrix, starts], format="csr"),
        np.append(counts.source, np.full(len(states), counts.n_states)),
        np.append(counts.target, states),
        np.ones(len(started)),
        np.ones(len(started), dtype=int),
        Contexts.of_chain(counts.n_states),
    )


def merge_identical_rows(
    counts: TransitionCounts, weights: Floats | None = None, known: Ints | None = None
) -> tuple[TransitionCounts, Ints, Ints]:
    """Merge equal sequences, none of them empty. Gives each one's row, and a sequence for each row.

    Rows come in an order of their own, so that neither the order of the data nor writing a
    weight out as copies changes a fit. Whole weights are copies.
    Sequences with a `known` label, from 0 up, merge only with those of that label, and come first.
    """
    matrix = counts.matrix
    # A fixed hash, not a random choice.
    salts = np.random.default_rng(0).integers(2**64, size=counts.n_transitions, dtype=np.uint64)
    terms = matrix.data.astype(np.uint64) * salts[matrix.indices]
    hashes = np.add.reduceat(terms, matrix.indptr[:-1])
    _, first, row_of = np.unique(hashes, return_index=True, return_inverse=True)
    if known is not None:
        keys = np.column_stack([known < 0, row_of, known])
        _, first, row_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if weights is None or np.all(weights % 1 == 0):
        copies = np.bincount(row_of, weights).astype(int)
        totals = copies.astype(float)
    else:
        copies, totals = np.bincount(row_of), np.bincount(row_of, weights)
    visits = counts.visits
    if visits is not None:
        shares = (1 if weights is None else weights) / totals[row_of]
        visits = csr_array(merging(row_of, len(first)).T.multiply(shares) @ visits)
    merged = replace(counts, matrix=matrix[first], weights=totals, copies=copies, visits=visits)
    return merged, row_of, first


def discount_repeats(counts: Floats, chances: Floats, beta: float) -> Floats:
    """Each count's effective size: the slope, in log chance, of its Dirichlet-multinomial.

    That is 1 for a single occurrence, and grows ever more slowly with repeats.
    """
    effective = counts.astype(float)
    repeats = np.flatnonzero(counts != 1)
    prior = beta * chances[repeats].astype(float)
    effective[repeats] = prior * (
        scipy.special.digamma(prior + counts[repeats]) - scipy.special.digamma(prior)
    )
    return effective
