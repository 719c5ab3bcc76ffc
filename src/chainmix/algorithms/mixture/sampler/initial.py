"""Where the runs of the sampler begin."""

import numpy as np

from chainmix.algorithms.projection import k_means, weighted_components
from chainmix.core.arrays import Floats, Ints, normalised, one_hot
from chainmix.core.tally import Tally


def initial_memberships(tally: Tally, K: int, runs: int, rng: np.random.Generator) -> Floats:
    """Two spectral clusterings, and the rest at random.

    With many states, most transitions belong to a few sequences. Each sequence then mainly
    fits its own counts, and a random start never moves.
    """
    memberships = normalised(rng.standard_exponential((K, runs, tally.n_rows)), axis=0)
    memberships[:, 0] = one_hot(spectral_labels(tally, K, rng), K)
    memberships[:, 1] = one_hot(_clustered(tally, _rare_transitions_first(tally), K, rng), K)
    return memberships


def spectral_labels(tally: Tally, K: int, rng: np.random.Generator) -> Ints:
    """The paper's Stage I, with the start as one more transition."""
    lengths = tally.lengths[tally.entry_rows]
    return _clustered(tally, tally.matrix.data / np.sqrt(lengths * tally.departures()), K, rng)


def _clustered(tally: Tally, values: Floats, K: int, rng: np.random.Generator) -> Ints:
    X = weighted_components(tally.with_values(values).matrix, K, tally.weights)
    return k_means(X, min(K, tally.n_rows), 2, int(rng.integers(2**31)), tally.weights)


def _rare_transitions_first(tally: Tally) -> Floats:
    """Counts over the roots of their transitions' totals, in rows of length 1."""
    values = tally.matrix.data / np.sqrt(tally.totals + tally.totals.mean())[tally.matrix.indices]
    return values / np.sqrt(np.bincount(tally.entry_rows, values**2))[tally.entry_rows]
