"""Kernels that fall back on shorter contexts and on their cluster's states, and scores under them.

    u_k(o)   = (V_k(o) + b·u(o)) / (V_k + b)
    q_k(o|c) = (M(c,o) + 5·f_k(o|c)) / (M(c) + 5)
    p_k(o|c) = (M_k(c,o) + a·(w·q_k(o|c) + (1 − w)·f_k(o|c))) / (M_k(c) + a)

M counts steps and V outcomes, in cluster k or in all, and u is the pooled law of outcomes. The
fallback f_k is p_k in the next shorter context, or u_k below a root. In a score, every sum leaves
out the sequence that is being scored. Memberships and scores are (clusters, rows).
"""

from functools import cache

import numpy as np

from chainmix.algorithms.mixture.search.evidence import ROW_COUNT, STATE_COUNT, Bag, Evidence
from chainmix.core.arrays import Floats, log_sum_exp, normalised
from chainmix.core.kernels import Kernels
from chainmix.core.tally import Tally
from chainmix.core.totals import Smoothing

_STRENGTHS = [1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0]
_POOLED_SHARES = [0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97]
_GRIDS = {
    "row_strength": _STRENGTHS,
    "pooled_share": _POOLED_SHARES,
    "state_strength": [5.0, 50.0, 500.0, 5e3, 5e4, 5e5],
    "longer_strength": [*_STRENGTHS, 1e4],
    "longer_pooled_share": [0.001, *_POOLED_SHARES],
}
_OF_ROOTS = ("row_strength", "pooled_share", "state_strength", "row_strength")
_OF_LONGER = ("longer_strength", "longer_pooled_share", "longer_strength")
# So strong that a cluster's law of states is the pooled one.
_STATES_POOLED = 1e12
# States and pairs also count as independent draws, at this weight and with this prior a column.
_DRAWS_WEIGHT, _DRAWS_PRIOR = 0.5, 0.3
TIMES_COUNTED = 1 + 2 * _DRAWS_WEIGHT


def chain_scores(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Floats:
    """Each row's left-out log-likelihood under each cluster's kernel."""
    states, b = evidence.states, smoothing.state_strength
    state_prior, priors = b * evidence.pooled_states, []
    for depth, layer in enumerate(evidence.layers):
        (a, w), (pooled, rest) = _row_prior(smoothing, depth), layer.pooled_rows
        priors.append((layer, a, a * w * pooled, a * (w * rest + (1 - w))))
    scores = np.empty(memberships.shape)
    for cluster, members in enumerate(memberships.astype(np.float32)):
        fallback = states.others(members) + state_prior
        fallback /= states.for_entries(states.others_in_all(members) + b)
        for layer, a, from_pooled, from_fallback in priors:
            counts = layer.steps.others(members)
            counts += from_pooled
            counts += from_fallback * fallback.take(layer.shorter_entry, mode="wrap")
            leaving = layer.departures.others(members) + a
            if layer is not evidence.layers[-1]:
                fallback = counts / leaving.take(layer.departure_entry)
        scores[cluster] = layer.steps.sum_of_logs(counts) - layer.departures.sum_of_logs(leaving)
    return scores


def draw_scores(bag: Bag, memberships: Floats) -> Floats:
    """Each row's left-out log-likelihood if its counts were independent draws."""
    strength = _DRAWS_PRIOR * bag.matrix.shape[1]
    # Square roots give rare columns more of the prior than their counts would.
    prior = strength * bag.root_shares
    return np.array(
        [
            bag.sum_of_logs(bag.others(members) + prior)
            - bag.lengths * np.log(bag.others_in_all(members) + strength)
            for members in memberships.astype(np.float32)
        ],
        dtype=float,
    )


def blended_scores(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Floats:
    """What places a sequence: its chain's score, helped by those of its states and its pairs."""
    draws = draw_scores(evidence.states, memberships) + draw_scores(evidence.pairs, memberships)
    return chain_scores(evidence, memberships, smoothing) + _DRAWS_WEIGHT * draws


def blended_joint(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Floats:
    return blended_scores(evidence, memberships, smoothing) + log_shares(evidence, memberships)


def log_shares(evidence: Evidence, memberships: Floats) -> Floats:
    sizes = (memberships @ evidence.tally.weights)[:, None]
    return np.log(normalised(sizes - memberships * evidence.states.one_copy + 1, axis=0))


def log_joint(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Floats:
    return chain_scores(evidence, memberships, smoothing) + log_shares(evidence, memberships)


def mean_likelihood(evidence: Evidence, scores: Floats) -> float:
    return float(np.average(log_sum_exp(scores), weights=evidence.tally.weights))


def tune_smoothing(
    evidence: Evidence, memberships: Floats, start: Smoothing | None = None
) -> Smoothing:
    """Climb each strength in turn, by the mean left-out likelihood."""

    @cache
    def likelihood(candidate: Smoothing) -> float:
        return mean_likelihood(evidence, log_joint(evidence, memberships, candidate))

    best = start or Smoothing()
    for name in (*_OF_LONGER, *_OF_ROOTS, *_OF_LONGER) if evidence.layers[1:] else _OF_ROOTS:
        grid = _GRIDS[name]
        for direction in (-1, 1):
            place = grid.index(getattr(best, name)) + direction
            while 0 <= place < len(grid):
                neighbour = best._replace(**{name: grid[place]})
                if likelihood(neighbour) <= likelihood(best):
                    break
                best, place = neighbour, place + direction
    return best


def gain_from_own_states(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> float:
    """What a sequence gains when kernels fall back on their cluster's states, not on everyone's."""
    own, pooled = (
        mean_likelihood(evidence, log_joint(evidence, memberships, each))
        for each in (smoothing, smoothing._replace(state_strength=_STATES_POOLED))
    )
    return own - pooled


def kernels(by_cluster: Tally, smoothing: Smoothing) -> Kernels:
    """The formula above with nothing left out, from a tally with a row for each cluster."""
    contexts, whole = by_cluster.contexts, by_cluster.matrix.toarray()
    outcomes = by_cluster.outcome_counts().toarray()
    pooled_law = normalised(outcomes.sum(axis=0) + STATE_COUNT)
    laws = normalised(outcomes + smoothing.state_strength * pooled_law)
    # A root that never occurs is all fallback.
    unseen, chances = np.ones((len(whole), len(contexts))), []
    fallback = laws[:, by_cluster.target]  # for each column of the tally
    for depth, level in enumerate(by_cluster.levels):
        (a, w), counts, source = _row_prior(smoothing, depth), level.summed(whole), level.source
        leaving = np.array([np.bincount(source, row)[source] for row in counts])
        pooled_leaving = leaving.sum(axis=0) + ROW_COUNT
        own = (counts + a * w * counts.sum(axis=0) / pooled_leaving) / (leaving + a)
        unseen[:, source] = a * (w * ROW_COUNT / pooled_leaving + 1 - w) / (leaving + a)
        shorter = np.empty(counts.shape)
        shorter[:, level.column] = fallback
        chances.append(own + unseen[:, source] * shorter)
        fallback = chances[-1][:, level.column]
    source, target = np.hstack([(level.source, level.target) for level in by_cluster.levels])
    return Kernels(contexts, source, target, np.hstack(chances), unseen, laws)


def _row_prior(smoothing: Smoothing, depth: int) -> tuple[float, float]:
    """a and w."""
    if depth:
        return smoothing.longer_strength, smoothing.longer_pooled_share
    return smoothing.row_strength, smoothing.pooled_share
