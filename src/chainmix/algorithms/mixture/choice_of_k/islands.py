"""Groups that share no state, which one chain explains as well as several would."""

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.csgraph import connected_components

from chainmix.core.arrays import Ints
from chainmix.core.tally import Tally, merging

MAINLAND = 0
# An island has this many different sequences, or this share of all the steps.
_LEAST_ROWS, _LEAST_SHARE = 5, 0.05


def islands(tally: Tally) -> Ints:
    """Each row's island, numbered from the heaviest. Those too small to count join the mainland."""
    visits = tally.outcome_counts()[:, : tally.contexts.dynamics.n_states]
    steps = np.flatnonzero(~tally.is_start)
    if tally.contexts.dynamics.order and not tally.contexts.dynamics.first_states:
        # With no first event counted, a state that only begins sequences is only a context.
        roots = tally.contexts.dynamics.unpacked(tally.contexts.keys[tally.source[steps]])[0]
        visits = visits + tally.matrix[:, steps] @ merging(roots, visits.shape[1])
    graph = block_array([[None, visits], [visits.T, None]])
    piece = connected_components(graph, directed=False)[1][: tally.n_rows]
    weights = np.bincount(piece, tally.weights)
    moves = np.bincount(piece, tally.weights * tally.matrix[:, steps].sum(axis=1))
    counts = (np.bincount(piece) >= _LEAST_ROWS) | (moves > _LEAST_SHARE * moves.sum())
    order = np.argsort(-weights * counts, kind="stable")[: counts.sum()]
    number = np.full(len(weights), MAINLAND)
    number[order] = np.arange(len(order))
    return number[piece]
