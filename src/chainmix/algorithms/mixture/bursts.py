"""Allow for sequences that repeat their own steps more than their cluster's chain would.

If each row of a sequence's own kernel is Dirichlet around a common one, with concentration β,
then a repeat says less about the cluster than a first occurrence does.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from chainmix.core.arrays import Floats

_CONCENTRATIONS = 2.0 ** np.arange(-1, 13)


def fit_concentration(
    counts: csr_array, chances: Floats, draws: csr_array, weights: Floats, most_entries: int
) -> tuple[float, float]:
    """The β of greatest Dirichlet-multinomial likelihood, and its gain over plain draws.

    `chances` has one for each entry of `counts`, and `draws` the size of each of a row's
    multinomials. Rows are in hash order, so those of the first entries are a fair sample.
    """
    n_rows = np.searchsorted(counts.indptr[:-1], most_entries)
    n, sizes = (each.data[: each.indptr[n_rows]].astype(float) for each in (counts, draws))
    count_weights, size_weights = (
        np.repeat(weights[:n_rows], np.diff(each.indptr[: n_rows + 1])) for each in (counts, draws)
    )
    p = chances[: len(n)].astype(float)
    # A single occurrence has the same likelihood as in plain draws, but for a factor of β.
    once = n == 1
    n_once, n, p, count_weights = count_weights @ once, n[~once], p[~once], count_weights[~once]

    @cache
    def log_likelihood(beta: float) -> float:
        rising = n_once * np.log(beta) + count_weights @ (gammaln(beta * p + n) - gammaln(beta * p))
        return float(rising - size_weights @ (gammaln(beta + sizes) - gammaln(beta)))

    best = float(max(_CONCENTRATIONS, key=log_likelihood))
    return best, log_likelihood(best) - float(count_weights @ (n * np.log(p)))
