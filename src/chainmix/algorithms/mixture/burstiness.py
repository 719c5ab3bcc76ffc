"""Allow for sequences that repeat their own transitions more than their cluster's chain would.

If each row of a sequence's own kernel is Dirichlet around its cluster's, with concentration β,
then a repeat says less about the cluster than a first occurrence does.
"""

import numpy as np
from scipy.special import gammaln

from chainmix.algorithms.mixture.shrinkage import mean_kernels
from chainmix.core.arrays import Floats
from chainmix.core.tally import Tally

_CONCENTRATIONS = 2.0 ** np.arange(-1, 10)
# Above this the repeats are mild, and discounting them loses more signal than noise.
_STRONG = 16.0
_LEAST_GAIN = 10.0


def concentration(tally: Tally, memberships: Floats) -> float | None:
    """The most likely β, or None unless it is small and clearly beats plain chains."""
    row, transition, n = tally.entry_rows, tally.matrix.indices, tally.matrix.data
    p = mean_kernels(tally, memberships)[memberships.argmax(axis=0)[row], transition]
    starts = np.flatnonzero(
        np.diff(row, prepend=-1) | np.diff(tally.source[transition], prepend=-1)
    )
    departures, weights = np.add.reduceat(n, starts), tally.weights[row]

    def gain(beta: float) -> float:
        transitions = gammaln(beta * p + n) - gammaln(beta * p) - n * np.log(p)
        return weights @ transitions - weights[starts] @ (
            gammaln(beta + departures) - gammaln(beta)
        )

    gains = [gain(beta) for beta in _CONCENTRATIONS]
    best = float(_CONCENTRATIONS[np.argmax(gains)])
    return best if best <= _STRONG and max(gains) > _LEAST_GAIN else None
