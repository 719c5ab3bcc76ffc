"""Kernels that fall back on their cluster's own states, and the left-out scores under them.

    u_k(s')   = (V_k(s') + b·u(s')) / (V_k + b)
    q_k(s'|s) = (M(s,s') + 5·u_k(s')) / (M(s) + 5)
    p_k(s'|s) = (M_k(s,s') + a·(w·q_k(s'|s) + (1 − w)·u_k(s'))) / (M_k(s) + a)

M counts transitions and V states, in cluster k or in all; u is the pooled law of states. Every
sum leaves out the sequence that is being scored. Memberships are clusters by rows.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from chainmix.algorithms.mixture.evidence import ROW_COUNT, STATE_COUNT, Bag, Evidence
from chainmix.core.arrays import Floats, log_sum_exp, normalised
from chainmix.core.model import Kernels


class Smoothing(NamedTuple):
    row_strength: float = 100.0  # a
    pooled_share: float = 0.5  # w
    state_strength: float = 500.0  # b


_GRIDS = {
    "row_strength": [1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0],
    "pooled_share": [0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97],
    "state_strength": [5.0, 50.0, 500.0, 5e3, 5e4, 5e5],
}
# So strong that a cluster's law of states is the pooled one.
_STATES_POOLED = 1e12
# States and pairs also count as independent draws, at this weight and with this prior a column.
_DRAWS_WEIGHT, _DRAWS_PRIOR = 0.5, 0.3
TIMES_COUNTED = 1 + 2 * _DRAWS_WEIGHT


def chain_scores(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Floats:
    """Each row's left-out log-likelihood under each cluster's kernel."""
    a, w, b = smoothing
    states, transitions, departures = evidence.states, evidence.transitions, evidence.departures
    pooled, rest = evidence.pooled_rows
    from_pooled, from_states = a * w * pooled, a * (w * rest + (1 - w))
    state_prior = b * evidence.pooled_states
    scores = np.empty(memberships.shape)
    for cluster, members in enumerate(memberships.astype(np.float32)):
        law = states.others(members) + state_prior
        law /= states.for_entries(states.others_in_all(members) + b)
        counts = transitions.others(members)
        counts += from_pooled
        counts += from_states * law.take(evidence.state_entry)
        scores[cluster] = transitions.sum_of_logs(counts)
        scores[cluster] -= departures.sum_of_logs(departures.others(members) + a)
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


def blended_joint(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Floats:
    """What places a sequence: its chain's score, helped by those of its states and its pairs."""
    draws = draw_scores(evidence.states, memberships) + draw_scores(evidence.pairs, memberships)
    return log_joint(evidence, memberships, smoothing) + _DRAWS_WEIGHT * draws


def log_shares(evidence: Evidence, memberships: Floats) -> Floats:
    sizes = (memberships @ evidence.tally.weights)[:, None]
    return np.log(normalised(sizes - memberships * evidence.states.one_copy + 1, axis=0))


def log_joint(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Floats:
    return chain_scores(evidence, memberships, smoothing) + log_shares(evidence, memberships)


def mean_likelihood(evidence: Evidence, scores: Floats) -> float:
    return float(np.average(log_sum_exp(scores), weights=evidence.tally.weights))


def tuned(
    evidence: Evidence, memberships: Floats, smoothing: Smoothing | None = None
) -> tuple[Smoothing, float]:
    """Climb each of a, w and b in turn. Gives them with their mean left-out likelihood."""

    @cache
    def likelihood(candidate: Smoothing) -> float:
        return mean_likelihood(evidence, log_joint(evidence, memberships, candidate))

    best = smoothing or Smoothing()
    for name in (*_GRIDS, "row_strength"):
        grid = _GRIDS[name]
        for direction in (-1, 1):
            place = grid.index(getattr(best, name)) + direction
            while 0 <= place < len(grid):
                neighbour = best._replace(**{name: grid[place]})
                if likelihood(neighbour) <= likelihood(best):
                    break
                best, place = neighbour, place + direction
    return best, likelihood(best)


def gain_from_own_states(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> float:
    """What a sequence gains when kernels fall back on their cluster's states, not on everyone's."""
    own, pooled = (
        mean_likelihood(evidence, log_joint(evidence, memberships, each))
        for each in (smoothing, smoothing._replace(state_strength=_STATES_POOLED))
    )
    return own - pooled


def kernels(evidence: Evidence, memberships: Floats, smoothing: Smoothing) -> Kernels:
    """The formula above with nothing left out."""
    a, w, b = smoothing
    source, target = evidence.tally.source, evidence.tally.target
    clusters = [*memberships, np.ones(memberships.shape[1])]
    states, counts = (
        np.array([bag.totals(members) for members in clusters], dtype=float)
        for bag in (evidence.states, evidence.transitions)
    )
    leaving = np.array([np.bincount(source, row, evidence.n_states + 1) for row in counts])
    laws = normalised(states[:-1] + b * normalised(states[-1] + STATE_COUNT))
    pooled = counts[-1] / (leaving[-1, source] + ROW_COUNT)
    unseen = a * (w * ROW_COUNT / (leaving[-1] + ROW_COUNT) + 1 - w) / (leaving[:-1] + a)
    seen = (counts[:-1] + a * w * pooled) / (leaving[:-1, source] + a)
    return Kernels(source, target, seen + unseen[:, source] * laws[:, target], unseen, laws)


def discounting_kernel(evidence: Evidence) -> Kernels:
    """The pooled kernel that a new sequence's repeats are discounted against."""
    tally, reach = evidence.tally, evidence.reach
    leaving = np.bincount(tally.source, tally.totals, evidence.n_states + 1) + ROW_COUNT
    seen = (tally.totals + ROW_COUNT * reach[tally.target]) / leaving[tally.source]
    return Kernels(tally.source, tally.target, seen[None], ROW_COUNT / leaving[None], reach[None])
