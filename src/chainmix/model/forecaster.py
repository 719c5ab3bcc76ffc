"""What a fitted mixture says of the future: the next outcome, a goal, and new sequences."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, repeat

import numpy as np
import scipy
from scipy.sparse import csr_array

from chainmix.data.arrays import BEFORE_START, MISSING, Floats, Ints, normalised
from chainmix.data.sequences import Sequences
from chainmix.errors import InputError
from chainmix.model.model import Model

# Chances of reaching a state take one dense solve a cluster, over all histories.
MOST_HISTORIES, MOST_STATES = 6000, 2000
_MOST_LOG_SCALE, _LOG_SCALE_ERROR = 9.0, 1e-3


@dataclass(frozen=True)
class Situations:
    """Where running sequences stand, as `Dynamics.keys` takes it."""

    place: Ints  # of the event to come
    recent: Ints  # (memory, sequences), latest first
    action: Ints  # MISSING if it is yet to be chosen

    @classmethod
    def after(cls, sequences: Sequences, memory: int) -> "Situations":
        first, after = sequences.extents
        place, recent, action = sequences.past(np.arange(len(sequences)), after, first, memory)
        return cls(place, np.array(recent), action)

    @classmethod
    def at_start(cls, count: int, memory: int) -> "Situations":
        return cls.after(Sequences.not_started(count), memory)

    def of(self, rows: Ints | slice) -> "Situations":
        return Situations(self.place[rows], self.recent[:, rows], self.action[rows])

    def distinct(self) -> tuple["Situations", Ints]:
        """And each one's place among them."""
        stacked = np.vstack([self.place, self.action, self.recent])
        found, inverse = np.unique(stacked, axis=1, return_inverse=True)
        return Situations(found[0], found[2:], found[1]), inverse


# It gives each cluster's chance of each next outcome: (clusters, situations, outcomes).
Law = Callable[[Situations], Floats]


class Forecaster:
    def __init__(self, model: Model) -> None:
        self._model, self._dynamics = model, model.dynamics

    def next_outcomes(self, now: Situations) -> Floats:
        """(clusters, situations, outcomes). An action yet to be chosen follows the policy."""
        if not self._dynamics.n_actions:
            return self._given(now, now.action)
        pending = (now.action == MISSING) & (now.recent[0] >= 0)
        policy = self._policy[:, np.maximum(now.recent[0], 0) * self._dynamics.first_step]
        chances = self._given(now, now.action) * ~pending[:, None]
        for action in range(MISSING, self._dynamics.n_actions):
            if len(rows := np.flatnonzero(pending & policy[:, :, action].any(axis=0))):
                some = now.of(rows)
                given = self._given(some, np.full(len(rows), action))
                chances[:, rows] += policy[:, rows, action, None] * given
        return chances

    def has_stopped(self, now: Situations) -> np.ndarray:
        """Whether the last state is one that was never left."""
        return (now.recent[0] >= 0) & self._model.kernels.never_left[np.maximum(now.recent[0], 0)]

    def chance_of_reaching(self, goal: int, now: Situations) -> Floats:
        """The chance that a later event is the goal: (clusters, situations).

        The fans of a state return to it often, which inflates every step into it. So the odds of
        those steps are scaled, until each cluster's chance from the start is its members' rate.
        """
        statistics, scales = self._model.statistics, self._model.goal_scales
        if statistics is None or statistics.reached is None:
            return self._reaching(goal, np.ones(len(self._model.shares)), now)
        if goal not in scales:
            reached = statistics.reached[:, goal]
            # One imagined member has the overall rate.
            rates = (reached + reached.sum() / statistics.sizes.sum()) / (statistics.sizes + 1)
            scales[goal] = self._scales_giving(goal, rates)
        return self._reaching(goal, scales[goal], now)

    def _scales_giving(self, goal: int, rates: Floats) -> Floats:
        """One root search for each cluster, side by side. A rate out of reach gets the nearest."""
        # Only here, since it takes longer to import than most predictions take.
        from scipy.optimize.elementwise import find_root

        start = Situations.at_start(1, self._dynamics.memory)

        def excess(log_scales: Floats, clusters: Ints) -> Floats:
            scales = np.ones(len(rates))
            scales[clusters] = np.exp(log_scales)
            return self._reaching(goal, scales, start)[clusters, 0] - rates[clusters]

        bracket, clusters = (-_MOST_LOG_SCALE, _MOST_LOG_SCALE), np.arange(len(rates))
        roots = find_root(excess, bracket, args=(clusters,), tolerances={"xatol": _LOG_SCALE_ERROR})
        nearest = -np.sign(roots.f_bracket[0]) * _MOST_LOG_SCALE
        return np.exp(np.where(roots.success, roots.x, nearest))

    def _reaching(self, goal: int, scales: Floats, now: Situations) -> Floats:
        is_goal = np.arange(self._dynamics.n_states) == goal

        def scaled(situations: Situations) -> Floats:
            chances = self.next_outcomes(situations)
            # A first event is no return, so its chance stands.
            chances[:, situations.recent[0] != BEFORE_START, goal] *= scales[:, None]
            return normalised(chances)

        return self._expected(now, is_goal.astype(float), ~is_goal, scaled)

    def chances_after_removal(self, goal: int) -> tuple[Floats, Floats]:
        """From the start, and uncalibrated: each cluster's chance of the goal; and by state, that
        chance if every step into the state ended the sequence, as (clusters, states).
        """
        S, histories = self._dynamics.n_states, self._histories
        goes_on = (np.arange(S) != goal) & ~self._final
        # The last column is for no removal.
        is_kept = histories[0][:, None] != np.arange(S + 1)
        successors, start = self._successors(histories), Situations.at_start(1, len(histories))

        def back_one_step(moves: Floats, leads_to: Ints, later: Floats) -> Floats:
            onward = _transition_matrix(moves * goes_on, leads_to, len(later))
            return moves[:, [goal]] + onward @ (later * is_kept)

        values = []
        for moves in self._moves_at(self.settled_from, self.next_outcomes):
            onward = _transition_matrix(moves * goes_on, successors, len(moves)).toarray()
            values.append(_without_each_state(onward, moves[:, goal], is_kept))
        for _, by_cluster in self._earlier_moves(self.next_outcomes):
            values = list(map(back_one_step, by_cluster, repeat(successors), values))
        firsts = self.next_outcomes(start)[..., :S]
        chances = np.vstack(
            list(map(back_one_step, firsts, repeat(self._successors(start.recent)), values))
        )
        chances[:, goal] = 0
        return chances[:, S], chances[:, :S]

    def events_left(self, now: Situations) -> Floats:
        """The expected number of further events: (clusters, situations)."""
        every = np.ones(self._dynamics.n_states)
        return self._expected(now, every, every > 0, self.next_outcomes)

    def sample(self, count: int, length: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """States, with MISSING once a sequence has ended; and the clusters."""
        model, dynamics = self._model, self._dynamics
        clusters = rng.choice(len(model.shares), count, p=model.shares)
        recent, paths = Situations.at_start(count, dynamics.memory).recent, []
        for place in range(length):
            action = self._drawn_actions(clusters, recent[0], rng)
            keys = dynamics.keys(np.full(count, place), list(recent), action)
            drawn = model.kernels.draw(clusters, model.contexts.find(np.maximum(keys, 0)), rng)
            over = (recent[0] == MISSING) | (drawn == dynamics.n_states)
            paths.append(np.where(over, MISSING, drawn))
            recent = np.vstack([paths[-1], recent[:-1]])
        return np.transpose(paths), clusters

    def _given(self, now: Situations, action: Ints) -> Floats:
        keys = self._dynamics.keys(now.place, list(now.recent), action)
        return self._model.kernels.rows(self._model.contexts.find(keys))

    @cached_property
    def _policy(self) -> Floats:
        """(clusters, roots, actions): as seen in the data. The last action is that of none."""
        statistics = self._model.statistics
        assert statistics is not None
        root, parts = self._dynamics.unpacked(statistics.contexts.keys[statistics.source])
        counts = np.zeros(
            (len(statistics.sizes), self._dynamics.start + 1, self._dynamics.n_actions + 1)
        )
        for own, row in zip(counts, statistics.counts, strict=True):
            np.add.at(own, (root, parts["action"]), row)
        pooled = counts.sum(axis=0)
        pooled[~pooled.any(axis=1), MISSING] = 1
        # One imagined visit, for a cluster that never came to a state.
        return normalised(counts + normalised(pooled))

    def _drawn_actions(self, clusters: Ints, last: Ints, rng: np.random.Generator) -> Ints:
        if not self._dynamics.n_actions:
            return np.full(len(last), MISSING)
        laws = self._policy[clusters, np.maximum(last, 0) * self._dynamics.first_step]
        drawn = rng.multinomial(1, laws).argmax(axis=1)
        return np.where((last >= 0) & (drawn < self._dynamics.n_actions), drawn, MISSING)

    def _expected(self, now: Situations, reward: Floats, goes_on: np.ndarray, law: Law) -> Floats:
        """The expected sum of the rewards of later states, up to one after which it stops."""
        S = self._dynamics.n_states
        final = self._final
        goes_on, first = goes_on & ~final, law(now)[..., :S]
        then = np.minimum(now.place + 1, self.settled_from)
        successors, found = self._successors(now.recent), np.zeros(first.shape[:2])
        for place, values in self._values(reward, goes_on, law):
            rows = then == place
            gains = reward + goes_on * values[:, successors[rows]]
            found[:, rows] = np.sum(first[:, rows] * gains, axis=2)
        return np.where((now.recent[0] >= 0) & final[np.maximum(now.recent[0], 0)], 0, found)

    def _values(
        self, reward: Floats, goes_on: np.ndarray, law: Law
    ) -> Iterator[tuple[int, Floats]]:
        """For each place from the last, that sum from every history: (clusters, histories)."""
        successors, values = self._successors(self._histories), []
        n = len(successors)
        # Once the chain has settled, the values solve one linear system.
        for own in self._moves_at(self.settled_from, law):
            system = np.eye(n)
            system[np.arange(n)[:, None], successors] -= own * goes_on
            values.append(scipy.linalg.solve(system, own @ reward, overwrite_a=True))
        later = np.array(values)
        yield self.settled_from, later
        for place, moves in self._earlier_moves(law):
            later = np.sum(moves * (reward + goes_on * later[:, successors]), axis=2)
            yield place, later

    def _moves_at(self, place: int, law: Law) -> Floats:
        """(clusters, histories, states)."""
        n = self._histories.shape[1]
        now = Situations(np.full(n, place), self._histories, np.full(n, MISSING))
        return law(now)[..., : self._dynamics.n_states]

    def _earlier_moves(self, law: Law) -> Iterator[tuple[int, Floats]]:
        """For each place before the chain has settled, from the last."""
        places = range(self.settled_from - 1, 0, -1)
        periods = self._dynamics.period_at(np.arange(self.settled_from))
        for _, (last, *others) in groupby(places, periods.__getitem__):
            moves = self._moves_at(last, law)
            yield from ((place, moves) for place in (last, *others))

    @property
    def _final(self) -> np.ndarray:
        """With ends, a state that repeats is left by ending, and the chain says when."""
        kernels = self._model.kernels
        return kernels.never_left if self._dynamics.ends else kernels.final

    @property
    def settled_from(self) -> int:
        """The place from which the chain no longer changes."""
        return self._dynamics.span + 1 if self._dynamics.periods > 1 else 1

    @property
    def _shape(self) -> list[int]:
        """The last state, and each earlier one or none."""
        return [self._dynamics.n_states] + [self._dynamics.n_states + 1] * (
            self._dynamics.memory - 1
        )

    @cached_property
    def _histories(self) -> Ints:
        count, S = np.prod(self._shape, dtype=float), self._dynamics.n_states
        if count > MOST_HISTORIES or S > MOST_STATES:
            raise InputError(
                f"the model has {S:,} states and {count:,.0f} possible histories, and looking "
                f"ahead takes at most {MOST_STATES:,} and {MOST_HISTORIES:,}. Lower the order, or "
                "merge states",
                "too-large",
            )
        histories = np.indices(self._shape).reshape(len(self._shape), -1)
        return np.where(histories == self._dynamics.n_states, BEFORE_START, histories)

    def _successors(self, recent: Ints) -> Ints:
        """(situations, states): the history that each next state leads to."""
        S = self._dynamics.n_states
        kept = np.where(recent[:-1] < 0, S, recent[:-1])[:, :, None]
        latest = np.tile(np.arange(S), (recent.shape[1], 1))
        return np.ravel_multi_index((latest, *kept), self._shape)


def _transition_matrix(moves: Floats, successors: Ints, n_histories: int) -> csr_array:
    starts = np.arange(len(moves) + 1) * moves.shape[1]
    return csr_array((moves.ravel(), successors.ravel(), starts), (len(moves), n_histories))


def _without_each_state(onward: Floats, to_goal: Floats, is_kept: np.ndarray) -> Floats:
    """The chance of the goal from each history, with each column's other histories removed.

    What is lost is the chance of first coming to a removed history, times the chance from there.
    The expected visits give both, so one inverse serves for every state.
    """
    visits = scipy.linalg.inv(np.eye(len(onward)) - onward, overwrite_a=True)
    chances = visits @ to_goal
    lost = [
        visits[:, removed] @ np.linalg.solve(visits[np.ix_(removed, removed)], chances[removed])
        for removed in map(np.flatnonzero, ~is_kept.T)
    ]
    return chances[:, None] - np.transpose(lost)
