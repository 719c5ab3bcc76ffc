"""Allow for sequences that repeat their own transitions more than their cluster's chain would.

If each row of a sequence's own kernel is Dirichlet around its cluster's, with concentration β,
then a repeat says less about the cluster than a first occurrence does.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import digamma, gammaln

from chainmix.arrays import Floats
from chainmix.mixture.shrinkage import mean_kernels
from chainmix.mixture.table import Table

_CONCENTRATIONS = 2.0 ** np.arange(-1, 10)
# Above this the repeats are mild, and discounting them loses more signal than noise.
_STRONG = 16.0
_LEAST_GAIN = 10.0
_MOST_ENTRIES = 200_000


def first_rows(table: Table) -> Table:
    """Enough of the table to measure β on. Rows are in hash order, so these are a fair sample."""
    return table.with_copies(table.copies * (table.matrix.indptr[:-1] < _MOST_ENTRIES))


def concentration(table: Table, memberships: Floats) -> float | None:
    """The most likely β, or None unless it is small and clearly beats plain chains."""
    row, cell, n = table.entry_rows, table.matrix.indices, table.matrix.data
    p = mean_kernels(table, memberships)[memberships.argmax(axis=0)[row], cell]
    starts = np.flatnonzero(np.diff(row, prepend=-1) | np.diff(table.source[cell], prepend=-1))
    departures, weights = np.add.reduceat(n, starts), table.weights[row]

    def gain(beta: float) -> float:
        cells = gammaln(beta * p + n) - gammaln(beta * p) - n * np.log(p)
        return weights @ cells - weights[starts] @ (gammaln(beta + departures) - gammaln(beta))

    gains = [gain(beta) for beta in _CONCENTRATIONS]
    best = float(_CONCENTRATIONS[np.argmax(gains)])
    return best if best <= _STRONG and max(gains) > _LEAST_GAIN else None


def discounted(matrix: csr_array, pooled: Floats, beta: float) -> Floats:
    """What each stored count is worth: the slope of its log-likelihood in log p."""
    prior = beta * pooled[matrix.indices]
    return prior * (digamma(prior + matrix.data) - digamma(prior))
