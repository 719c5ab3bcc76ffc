"""Search for the clusters that give the sequences, each left out, the highest likelihood."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from chainmix.algorithms.mixture.moves import dissolve_cluster, drawn_by_size
from chainmix.algorithms.mixture.search import backoff, likeness
from chainmix.algorithms.mixture.search.evidence import Evidence
from chainmix.core.arrays import Floats, Ints, hardened, log_sum_exp, normalised, one_hot, softmax
from chainmix.core.totals import Smoothing

_STEPS = 12
# Steps stop once the memberships move by less than this, on average.
_SETTLED = 0.002
_MOVES_A_CLUSTER, _MOST_MOVES = 2, 16
_PIECES_A_CLUSTER, _STEPS_FOR_PIECES = 3, 4
# Equal shares add this much of a result's gain to its merit, and shares that are this many nats
# from equal add half as much.
_BONUS_IF_EVEN, _NEARLY_EVEN = 0.05, 0.01
# Doubt costs at most this much of the gain. In full, it empties the clusters of short sequences.
_MOST_FOR_DOUBT = 0.1


@dataclass(frozen=True)
class Candidate:
    memberships: Floats
    scores: Floats
    merit: float


class Search:
    """Rows outside `included` belong to no cluster, so their scores are held out."""

    def __init__(
        self,
        evidence: Evidence,
        vectors: Floats,
        smoothing: Smoothing,
        rng: np.random.Generator,
        included: np.ndarray | None = None,
    ) -> None:
        self._smoothing = smoothing
        self._evidence, self._vectors, self._rng = evidence, vectors, rng
        self._included = evidence.everyone if included is None else included
        self._weights = evidence.tally.weights * self._included
        self._one_chain = backoff.log_joint(evidence, self._included[None], smoothing)[0]

    def best(self, given: list[Ints], K: int, progress: Callable[[float], None]) -> Floats:
        """Climb from the given labels and four more guesses, then jump from the best so far."""
        vectors, weights, rng = self._vectors, self._weights, self._rng
        guesses = [
            *given,
            likeness.by_k_means(vectors[:, :K], weights, K, rng),
            likeness.by_k_means(vectors[:, : 4 * K], weights, K, rng),
            likeness.by_neighbours(vectors, weights, K, rng),
            likeness.by_merging(self._pieces(_PIECES_A_CLUSTER * K), vectors, K),
        ]
        best = most_merit([self.climbed(one_hot(labels, K)) for labels in guesses])
        n_moves = min(_MOVES_A_CLUSTER * (K - 1), _MOST_MOVES)
        for done in range(n_moves):
            progress((len(guesses) + done) / (len(guesses) + n_moves))
            labels, freed = dissolve_cluster(best.scores, weights, rng)
            best = most_merit([best, self.climbed(one_hot(self.split(labels, freed, K), K))])
        return best.memberships

    def climbed(self, memberships: Floats, steps: int = _STEPS) -> Candidate:
        """The blended scores lead the way, and the chains alone judge where it ends."""
        memberships, scores = run_em(self._scores, memberships, self._weights, steps)
        placed = hardened(scores) * self._included
        joint = backoff.log_joint(self._evidence, placed, self._smoothing)
        in_any, in_own = log_sum_exp(joint), np.sum(joint * placed, axis=0)
        gain, doubt = (in_any - self._one_chain) @ self._weights, (in_any - in_own) @ self._weights
        return Candidate(memberships, scores, merit_of(gain, doubt, placed @ self._weights))

    def split(self, labels: Ints, new: int, K: int) -> Ints:
        """Give one side of a large cluster the label `new`."""
        chosen = drawn_by_size(labels, self._weights, K, self._rng)
        members = np.flatnonzero((labels == chosen) & (self._weights > 0))
        vectors = self._vectors[members, : 2 * K]
        sides = likeness.by_k_means(vectors, self._weights[members], 2, self._rng)
        labels = labels.copy()
        labels[members[sides == 1]] = new
        return labels

    def _pieces(self, count: int) -> Ints:
        """More clusters than are wanted, among which a small group has its own."""
        guess = one_hot(likeness.by_k_means(self._vectors, self._weights, count, self._rng), count)
        return run_em(self._scores, guess, self._weights, _STEPS_FOR_PIECES)[1].argmax(axis=0)

    def _scores(self, memberships: Floats) -> Floats:
        return backoff.blended_joint(self._evidence, memberships, self._smoothing)


def merit_of(gain: float, doubt: float, sizes: Floats) -> float:
    """The gain over one chain. Sure labels and nearly even shares settle close calls.

    `doubt` is minus the log-probability of the labels, which is high if a group was cut in two.
    On real data, splitting a varied group and merging two like ones often gains a little more than
    the true groups do. The bonus fades fast, so it hardly matters how uneven other results are.
    """
    net_gain = gain - min(doubt, abs(gain) * _MOST_FOR_DOUBT)
    unevenness = rel_entr(normalised(sizes), 1 / len(sizes)).sum()
    return float(net_gain + abs(net_gain) * _BONUS_IF_EVEN / (1 + unevenness / _NEARLY_EVEN))


def most_merit(candidates: list[Candidate]) -> Candidate:
    return max(candidates, key=lambda candidate: candidate.merit)


def run_em(
    score: Callable[[Floats], Floats], memberships: Floats, weights: Floats, steps: int
) -> tuple[Floats, Floats]:
    """Soft EM, and its last scores. It moves half way each step, as full steps can oscillate."""
    included = weights > 0
    memberships = memberships * included
    for _ in range(steps):
        scores = score(memberships)
        change = (softmax(scores) * included - memberships) / 2
        memberships = memberships + change
        if np.average(np.abs(change).sum(axis=0), weights=weights) < _SETTLED:
            break
    return memberships, scores
