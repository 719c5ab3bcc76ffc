"""Groups that share no state, which one chain explains as well as several would."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from chainmix.core.arrays import Ints
from chainmix.core.tally import Tally, merging

MAINLAND = 0
# An island has this many different sequences, or this share of all the steps.
_LEAST_ROWS, _LEAST_SHARE = 5, 0.05


def islands(tally: Tally) -> Ints:
    """Each row's island, numbered from the heaviest. Those too small to count join the mainland."""
    visits, S = tally.visited(), tally.contexts.dynamics.n_states
    # Each row ties all its states to one of them. A row of nothing but an end has none.
    filled = np.diff(visits.indptr) > 0
    anchor = np.full(tally.n_rows, S)
    anchor[filled] = visits.indices[visits.indptr[:-1][filled]]
    links = merging(anchor, S + 1).T @ visits
    links.resize(S + 1, S + 1)
    piece = connected_components(links, directed=False)[1][anchor]
    weights = np.bincount(piece, tally.weights)
    moves = np.bincount(piece, tally.weights * (tally.matrix @ ~tally.is_start))
    counts = (np.bincount(piece) >= _LEAST_ROWS) | (moves > _LEAST_SHARE * moves.sum())
    order = np.argsort(-weights * counts, kind="stable")[: counts.sum()]
    number = np.full(len(weights), MAINLAND)
    number[order] = np.arange(len(order))
    return number[piece]
