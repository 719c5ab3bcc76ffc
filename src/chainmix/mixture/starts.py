"""Where the runs of the sampler begin."""

import numpy as np

from chainmix.arrays import Floats, Ints, normalised
from chainmix.mixture.table import Table
from chainmix.spectral import k_means, weighted_components


def starting_memberships(table: Table, K: int, runs: int, rng: np.random.Generator) -> Floats:
    """Two spectral clusterings, and the rest at random.

    With many states, most transitions belong to a few sequences. Each sequence then mainly
    fits its own counts, and a random start never moves.
    """
    memberships = normalised(rng.standard_exponential((K, runs, table.n_rows)), axis=0)
    memberships[:, 0] = np.eye(K)[:, spectral_labels(table, K, rng)]
    memberships[:, 1] = np.eye(K)[:, _clustered(table, _rare_cells_first(table), K, rng)]
    return memberships


def spectral_labels(table: Table, K: int, rng: np.random.Generator) -> Ints:
    """The paper's Stage I."""
    lengths = table.matrix.sum(axis=1)[table.entry_rows]
    return _clustered(table, table.matrix.data / np.sqrt(lengths * table.departures()), K, rng)


def _clustered(table: Table, values: Floats, K: int, rng: np.random.Generator) -> Ints:
    X = weighted_components(table.with_values(values).matrix, K, table.weights)
    return k_means(X, min(K, table.n_rows), 2, int(rng.integers(2**31)), table.weights)


def _rare_cells_first(table: Table) -> Floats:
    """Counts over the roots of their cells' totals, in rows of length 1."""
    values = table.matrix.data / np.sqrt(table.totals + table.totals.mean())[table.matrix.indices]
    return values / np.sqrt(np.bincount(table.entry_rows, values**2))[table.entry_rows]
