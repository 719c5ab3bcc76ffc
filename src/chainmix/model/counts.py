"""Count transitions once, into one sparse matrix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.sequences import Sequences


@dataclass(frozen=True)
class Counts:
    """A row a sequence, a column a transition that occurs, sorted by source and then target.

    With actions, the source of action a in state s is s·A + a.
    """

    matrix: csr_array
    source: Ints
    target: Ints
    first: Ints  # MISSING for a sequence with no event, as is `last`
    last: Ints
    n_states: int
    n_actions: int = 1

    @property
    def n_sources(self) -> int:
        return self.n_states * self.n_actions

    @property
    def n_sequences(self) -> int:
        return len(self.first)

    @cached_property
    def entry_rows(self) -> Ints:
        """The sequence of each stored entry of `matrix`."""
        return np.repeat(np.arange(self.n_sequences), np.diff(self.matrix.indptr))

    @cached_property
    def lengths(self) -> Floats:
        """H for each sequence: one more than its transitions."""
        return self.matrix.sum(axis=1) + 1

    def departures(self) -> Floats:
        """For each stored entry, how often its sequence leaves the entry's source state."""
        return departures(self.matrix, self.entry_rows, self.source)

    def take(self, rows: Ints) -> "Counts":
        return replace(self, matrix=self.matrix[rows], first=self.first[rows], last=self.last[rows])

    def by_cluster(self, labels: Ints, n_clusters: int, weights: Floats | None = None) -> Floats:
        """Each cluster's pooled counts, a row a cluster."""
        rows, width = self.entry_rows, len(self.source)
        values = self.matrix.data if weights is None else self.matrix.data * weights[rows]
        place = (labels.astype(np.int64) * width)[rows] + self.matrix.indices
        totals = np.bincount(place, values, minlength=n_clusters * width)
        return totals.reshape(n_clusters, width).astype(float, copy=False)

    def by_source(self, table: Floats) -> Floats:
        """Sum each row of a table over the transitions that leave each state."""
        sums = [np.bincount(self.source, row, minlength=self.n_sources) for row in table]
        return np.array(sums, dtype=float)


def departures(matrix: csr_array, entry_rows: Ints, source: Ints) -> Floats:
    sources = source.take(matrix.indices)
    changes = np.zeros(len(sources), dtype=bool)
    changes[1:] = (entry_rows[1:] != entry_rows[:-1]) | (sources[1:] != sources[:-1])
    visit = np.cumsum(changes)
    return np.bincount(visit, matrix.data).take(visit).astype(float, copy=False)


def count_transitions(sequences: Sequences) -> Counts:
    """Of the first channel."""
    return count_events(sequences.codes, sequences.offsets, len(sequences.states))


def count_events(codes: Ints, offsets: Ints, n_states: int) -> Counts:
    """Count sequences stored end to end. Nothing is counted across a MISSING event."""
    n_sequences = len(offsets) - 1
    rows = np.repeat(np.arange(n_sequences), np.diff(offsets))
    present = codes != MISSING
    step = np.flatnonzero(present[:-1] & present[1:] & (rows[:-1] == rows[1:]))
    keys = (rows[step] * n_states + codes[step]) * n_states + codes[step + 1]

    events = np.flatnonzero(present)
    bounds = np.searchsorted(events, offsets)
    filled = bounds[1:] > bounds[:-1]
    first, last = np.full((2, n_sequences), MISSING)
    first[filled] = codes[events[bounds[:-1][filled]]]
    last[filled] = codes[events[bounds[1:][filled] - 1]]
    return _from_keys(keys, first, last, n_states)


def count_trajectories(trajectories: Ints, n_states: int) -> Counts:
    """Count a T by H array of state numbers, in which MISSING pads the shorter rows."""
    T, H = trajectories.shape
    if trajectories.min() == MISSING:
        return count_events(trajectories.ravel(), np.arange(T + 1) * H, n_states)
    keys = trajectories[:, :-1] + (np.arange(T) * n_states)[:, None]
    keys *= n_states
    keys += trajectories[:, 1:]
    first, last = trajectories[:, [0, -1]].T.astype(np.int64)
    return _from_keys(keys.ravel(order="K"), first, last, n_states)


def count_with_actions(trajectories: Ints, actions: Ints, n_states: int, n_actions: int) -> Counts:
    """Count T by H states, by the action taken in each."""
    T = len(trajectories)
    taken = trajectories[:, 1:] != MISSING
    source = (trajectories[:, :-1] * n_actions + actions[:, :-1])[taken]
    shape = T, n_states * n_actions, n_states
    pairs = count_pairs(np.nonzero(taken)[0], source, trajectories[:, 1:][taken], shape)
    # No step leaves the last state, so it is the source of none.
    return Counts(*pairs, trajectories[:, 0], np.full(T, MISSING), n_states, n_actions)


def count_pairs(
    rows: Ints, source: Ints, target: Ints, shape: tuple[int, int, int]
) -> tuple[csr_array, Ints, Ints]:
    """A row a sequence and a column a pair that occurs; and each column's source and target."""
    return _matrix((rows.astype(np.int64) * shape[1] + source) * shape[2] + target, *shape)


def _from_keys(keys: Ints, first: Ints, last: Ints, n_states: int) -> Counts:
    return Counts(*_matrix(keys, len(first), n_states, n_states), first, last, n_states)


def _matrix(
    keys: Ints, n_sequences: int, n_sources: int, n_targets: int
) -> tuple[csr_array, Ints, Ints]:
    """Each key is (sequence * n_sources + source) * n_targets + target."""
    n_pairs = n_sources * n_targets
    entries, totals = _count_keys(keys, n_sequences * n_pairs)
    row_starts = np.searchsorted(entries, np.arange(n_sequences + 1) * n_pairs).astype(np.int32)
    # Division by a scalar is vectorised, and the remainder is not.
    pairs = entries - entries // n_pairs * n_pairs
    transitions, _ = _count_keys(pairs, n_pairs)
    if n_pairs <= len(pairs):
        column_of = np.zeros(n_pairs, dtype=np.int32)
        column_of[transitions] = np.arange(len(transitions))
        columns = column_of[pairs]
    else:
        columns = np.searchsorted(transitions, pairs).astype(np.int32)
    matrix = csr_array(
        (totals.astype(float), columns, row_starts), shape=(n_sequences, len(transitions))
    )
    return matrix, *np.divmod(transitions, n_targets)


def _count_keys(keys: Ints, n_possible: int) -> tuple[Ints, Ints]:
    """The distinct keys and their counts, without sorting where a table is no larger."""
    if n_possible > 4 * len(keys):
        narrow = keys.astype(np.int32) if n_possible < 2**31 else keys  # sorts twice as fast
        distinct, totals = np.unique(narrow, return_counts=True)
        return distinct.astype(np.int64, copy=False), totals
    table = np.bincount(keys, minlength=n_possible)
    distinct = np.flatnonzero(table)
    return distinct, table[distinct]
