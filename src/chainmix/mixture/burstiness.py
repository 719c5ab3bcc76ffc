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
_LEAST_GAIN = 10.0
_MOST_ENTRIES = 200_000


def concentration(table: Table, memberships: Floats) -> float | None:
    """The most likely β, or None unless it clearly beats plain chains."""
    # Rows are in hash order, so the first ones are a fair sample.
    rows = max(1, int(np.searchsorted(table.matrix.indptr[1:], _MOST_ENTRIES)))
    entries = table.matrix[:rows].tocoo()
    row, cell, n = entries.row, entries.col, entries.data
    p = mean_kernels(table, memberships)[memberships.argmax(axis=0)[row], cell]
    starts = np.flatnonzero(np.diff(row, prepend=-1) | np.diff(table.source[cell], prepend=-1))
    departures, weights = np.add.reduceat(n, starts), table.weights[row]

    def gain(beta: float) -> float:
        cells = gammaln(beta * p + n) - gammaln(beta * p) - n * np.log(p)
        return weights @ cells - weights[starts] @ (gammaln(beta + departures) - gammaln(beta))

    gains = [gain(beta) for beta in _CONCENTRATIONS]
    return float(_CONCENTRATIONS[np.argmax(gains)]) if max(gains) > _LEAST_GAIN else None


def discounted(matrix: csr_array, pooled: Floats, beta: float) -> Floats:
    """What each stored count is worth: the slope of its log-likelihood in log p."""
    prior = beta * pooled[matrix.indices]
    return prior * (digamma(prior + matrix.data) - digamma(prior))
