"""Where the runs of the sampler begin."""

import numpy as np

from chainmix.arrays import Floats, normalised
from chainmix.mixture.table import Table
from chainmix.spectral import k_means, weighted_components


def starting_memberships(table: Table, K: int, runs: int, rng: np.random.Generator) -> Floats:
    """Two spectral clusterings, and the rest at random.

    With many states, most transitions belong to a few sequences. Each sequence then mainly
    fits its own counts, and a random start never moves.
    """
    memberships = normalised(rng.standard_exponential((K, runs, table.n_rows)), axis=0)
    for run, embedding in enumerate((_l_embedding, _rare_cells_first)):
        X = weighted_components(table.with_values(embedding(table)).matrix, K, table.weights)
        labels = k_means(X, min(K, table.n_rows), 2, int(rng.integers(2**31)), table.weights)
        memberships[:, run] = np.eye(K)[:, labels]
    return memberships


def _l_embedding(table: Table) -> Floats:
    """The paper's."""
    lengths = table.matrix.sum(axis=1)[table.entry_rows]
    return table.matrix.data / np.sqrt(lengths * table.departures())


def _rare_cells_first(table: Table) -> Floats:
    """Counts over the roots of their cells' totals, in rows of length 1."""
    values = table.matrix.data / np.sqrt(table.totals + table.totals.mean())[table.matrix.indices]
    return values / np.sqrt(np.bincount(table.entry_rows, values**2))[table.entry_rows]
