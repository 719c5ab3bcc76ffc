"""Join clusters that do not differ, which a fit returns when it is asked for too many.

Clusters *overlap* by the cosine between their rows' probabilities.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse.csgraph import connected_components
from sklearn.metrics.pairwise import cosine_similarity

from chainmix.algorithms.mixture.backed_off import BackedOff
from chainmix.algorithms.mixture.choice_of_k.selection import choose_k
from chainmix.algorithms.mixture.interfaces import Prior
from chainmix.core.arrays import Floats, Ints, normalised
from chainmix.core.tally import Tally

_OVERLAP_OF_COPIES, _OVERLAP_OF_PIECES = 0.5, 0.1
# A fit to noise also gains in left-out likelihood, since the other rows were placed with a row's
# help. These are in nats: what copies gain for each step, at least and at most; and what pieces
# gain for each step, at most. Above that, held-out sequences may only be too few to tell.
_GAIN_A_STEP, _LEAST_GAIN, _MOST_GAIN = 4e-4, 5.0, 25.0
_GAIN_OF_PIECES = 0.02
# A long sequence counts as only this many steps there, or close but real groups would be joined.
_MOST_STEPS = 25
_MOST_ENTRIES = 500_000


def with_copies_joined(
    tally: Tally, memberships: Floats, searched: bool, rng: np.random.Generator
) -> Floats:
    """The sampler leaves near copies of a cluster, and the search cuts a cluster into pieces."""
    sample = tally.sample(_MOST_ENTRIES)
    likelihood = cache(lambda: BackedOff.of(sample, discount=False, blend=False))

    def left_out(candidate: Floats) -> float:
        own = candidate[candidate.any(axis=1), : sample.n_rows]
        prior = Prior.free(len(own), sample.weights)
        return float(likelihood().tuned(own, prior).left_out(own, prior) @ sample.weights)

    if searched:
        return _with_pieces_joined(sample, memberships, left_out, rng)
    needed = np.clip(_GAIN_A_STEP * sample.totals.sum(), _LEAST_GAIN, _MOST_GAIN)
    while pairs := _overlapping_pairs(memberships, tally.weights):
        least = left_out(memberships) - needed
        candidates = (_joined(memberships, pair) for pair in pairs)
        if (fewer := next((each for each in candidates if left_out(each) > least), None)) is None:
            break
        memberships = fewer[fewer.any(axis=1)]
    return memberships


def _with_pieces_joined(
    sample: Tally,
    memberships: Floats,
    left_out: Callable[[Floats], float],
    rng: np.random.Generator,
) -> Floats:
    """Pieces overlap only one another, and held-out sequences find no clusters among their rows."""
    memberships = normalised(memberships[np.unique(memberships.argmax(axis=0))], axis=0)
    own = memberships[:, : sample.n_rows]
    overlapping = cosine_similarity(own * np.sqrt(sample.weights)) > _OVERLAP_OF_PIECES
    n_wholes, whole = connected_components(overlapping, directed=False)
    # On very short sequences all clusters overlap, and real ones gain little. Any gain must do.
    needed = _GAIN_OF_PIECES if n_wholes > 1 else 0
    for each in np.flatnonzero(np.bincount(whole) > 1):
        pieces, rows = np.flatnonzero(whole == each), whole[own.argmax(axis=0)] == each
        fewer = _joined(memberships, pieces)
        gain = left_out(memberships) - left_out(fewer)
        steps = np.minimum(sample.lengths, _MOST_STEPS) @ (sample.weights * rows)
        if rows.any() and gain < needed * steps:
            chosen, _ = choose_k(sample.of_rows(rows), len(pieces), rng, lambda share: None)
            memberships = fewer if chosen == 1 else memberships
    return memberships[memberships.any(axis=1)]


def _overlapping_pairs(memberships: Floats, weights: Floats) -> list[Ints]:
    """The closest first. There are at most K, so that the work is linear in K."""
    overlaps = np.triu(cosine_similarity(memberships * np.sqrt(weights)), 1)
    pairs: list[Ints] = list(np.argwhere(overlaps > _OVERLAP_OF_COPIES))
    return sorted(pairs, key=lambda pair: -overlaps[tuple(pair)])[: len(memberships)]


def _joined(memberships: Floats, clusters: Ints) -> Floats:
    """The first of those clusters takes all their members, and the others are left empty."""
    fewer = memberships.copy()
    fewer[clusters] = 0
    fewer[clusters[0]] = memberships[clusters].sum(axis=0)
    return fewer
