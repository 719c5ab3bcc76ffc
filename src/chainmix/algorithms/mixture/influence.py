"""Keep one sequence, such as a stuck sensor's, from outweighing a whole group."""

from dataclasses import replace

import numpy as np

from chainmix.core.arrays import Floats
from chainmix.core.tally import Tally

# A sequence is ordinary if it pulls no more than this share do, or than this many nats.
_ORDINARY_SHARE, _LEAST_ORDINARY_PULL = 0.9, 10.0
_TIMES_ORDINARY = 10


def with_pull_limited(tally: Tally) -> tuple[Tally, np.ndarray]:
    """Weigh rows that pull far more than ordinary ones only as much as those; and mark them."""
    pulls = _pulls(tally)
    usual = np.quantile(pulls, _ORDINARY_SHARE, method="inverted_cdf", weights=tally.weights)
    ordinary = max(float(usual), _LEAST_ORDINARY_PULL)
    limited = pulls > _TIMES_ORDINARY * ordinary
    if not limited.any():
        return tally, limited
    scale = np.where(limited, ordinary / np.maximum(pulls, ordinary), 1)
    return replace(tally, weights=tally.weights * scale), limited


def _pulls(tally: Tally) -> Floats:
    """The nats that each row would gain from a chain of its own, over the other rows' chain."""
    counts, columns, leaving = tally.matrix.data, tally.matrix.indices, tally.departures()
    own = np.minimum(tally.weights, 1)[tally.entry_rows]
    others = np.maximum(tally.totals[columns] - own * counts, 0) + 1 / tally.n_outcomes
    others /= np.maximum(tally.source_sums(tally.totals)[columns] - own * leaving, 0) + 1
    return np.bincount(tally.entry_rows, counts * np.log(counts / leaving / others)).astype(float)
