"""Keep one sequence, such as a stuck sensor's, from outweighing a whole group.

A row's *influence* is the log-likelihood, in nats, that it would gain from a chain of its own
over the chain of all other sequences.
"""

from dataclasses import replace

import numpy as np

from chainmix.data.arrays import Floats
from chainmix.model.statistics import SufficientStatistics
from chainmix.model.transition_counts import TransitionCounts

# A sequence is ordinary if its influence is within this quantile, or within this many nats.
_ORDINARY_QUANTILE, _LEAST_ORDINARY_INFLUENCE = 0.9, 10.0
_TIMES_ORDINARY = 10


def influence_limit(counts: TransitionCounts) -> float:
    """The greatest influence of an ordinary row."""
    usual = np.quantile(
        _influence(counts, 0.0, 0.0),
        _ORDINARY_QUANTILE,
        method="inverted_cdf",
        weights=counts.weights,
    )
    return max(float(usual), _LEAST_ORDINARY_INFLUENCE)


def limit_influence(
    counts: TransitionCounts, limit: float | None, past: SufficientStatistics | None = None
) -> tuple[TransitionCounts, np.ndarray]:
    """Weigh down, to the limit, the rows whose influence is far beyond it; and mark them.

    The sequences counted in `past` are among each row's others.
    """
    if limit is None:
        return counts, np.zeros(counts.n_rows, bool)
    influence = _influence(counts, *(_counted_before(counts, past) if past else (0.0, 0.0)))
    limited = influence > _TIMES_ORDINARY * limit
    if not limited.any():
        return counts, limited
    scale = np.where(limited, limit / np.maximum(influence, limit), 1)
    return replace(counts, weights=counts.weights * scale), limited


def _counted_before(
    transitions: TransitionCounts, past: SufficientStatistics
) -> tuple[Floats, Floats]:
    """For each column of the counts, the past's count of that step, and of its context."""
    both = past.regrouped(np.ones((1, len(past.sizes)))).over_steps_of(transitions)
    counts, columns = both.counts[0], both.columns_of(transitions)
    return counts[columns], np.bincount(both.source, counts)[both.source[columns]].astype(float)


def _influence(
    transitions: TransitionCounts, past_steps: Floats | float, past_contexts: Floats | float
) -> Floats:
    counts, columns, leaving = (
        transitions.matrix.data,
        transitions.matrix.indices,
        transitions.departures(),
    )
    own = np.minimum(transitions.weights, 1)[transitions.entry_rows]
    steps, contexts = (
        transitions.totals + past_steps,
        transitions.source_sums(transitions.totals) + past_contexts,
    )
    others = np.maximum(steps[columns] - own * counts, 0) + 1 / transitions.n_outcomes
    others /= np.maximum(contexts[columns] - own * leaving, 0) + 1
    return np.bincount(transitions.entry_rows, counts * np.log(counts / leaving / others)).astype(
        float
    )
