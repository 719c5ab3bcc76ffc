"""A fitted mixture as a plain value: it scores, assigns and samples sequences."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from chainmix.core.arrays import Floats, Ints, floored_log, normalised
from chainmix.core.tally import Tally, discounted

# For each K tried, its gain over one chain and a standard error.
Scores = dict[int, tuple[float, float]]


@dataclass(frozen=True)
class Kernels:
    """Each cluster's probabilities for the transitions that occurred, by source and target.

    Source S, one past the last state, is the start. Every other transition from a source has
    the cluster's `unseen` value for that source, times its `fallback` probability of the target
    if there is one.
    """

    source: Ints
    target: Ints
    probabilities: Floats
    unseen: Floats
    fallback: Floats | None = None

    @property
    def n_states(self) -> int:
        return self.unseen.shape[1] - 1

    def at(self, source: Ints, target: Ints) -> Floats:
        keys = source * self.n_states + target
        nearest = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        seen = self._keys[nearest] == keys
        unseen = self.unseen[:, source]
        if self.fallback is not None:
            unseen = unseen * self.fallback[:, target]
        return np.where(seen, self.probabilities[:, nearest], unseen)

    def of(self, clusters: Ints) -> "Kernels":
        fallback = None if self.fallback is None else self.fallback[clusters]
        return Kernels(
            self.source, self.target, self.probabilities[clusters], self.unseen[clusters], fallback
        )

    def row(self, source: int) -> Floats:
        """K by S."""
        return self.at(np.full(self.n_states, source), np.arange(self.n_states))

    def draw_next(self, clusters: Ints, states: Ints, rng: np.random.Generator) -> Ints:
        """A state never left gives -1. With no fallback, only seen transitions are drawn."""
        low, high = (np.searchsorted(self.source, states, side) for side in ("left", "right"))
        shift = clusters * len(self.source)
        start, end = self._cumulative[shift + low], self._cumulative[shift + high]
        drawn = np.searchsorted(self._cumulative, rng.uniform(start, end), "right") - 1 - shift
        targets = self.target[np.clip(drawn, low, high - 1) % len(self.target)]
        if self.fallback is not None:
            falls_back = rng.random(len(states)) < self.unseen[clusters, states]
            for cluster, law in enumerate(self.fallback):
                chosen = falls_back & (clusters == cluster)
                targets[chosen] = rng.choice(self.n_states, chosen.sum(), p=normalised(law))
        return np.where(high > low, targets, -1)

    @cached_property
    def _keys(self) -> Ints:
        return self.source * self.n_states + self.target

    @cached_property
    def _cumulative(self) -> Floats:
        """Of what each seen transition has beyond its part of the fallback."""
        own = self.probabilities
        if self.fallback is not None:
            own = np.maximum(own - self.unseen[:, self.source] * self.fallback[:, self.target], 0)
        return np.append(0, np.cumsum(own))


def smoothed_kernels(tally: Tally, probabilities: Floats, n_states: int) -> Kernels:
    """Leave room in each row for unseen transitions: one more count, spread over all targets."""
    departures = np.bincount(tally.source, tally.totals, n_states + 1)
    unseen = 1 / (n_states * (departures + 1))
    left_over = 1 - unseen * (n_states - np.bincount(tally.source, minlength=n_states + 1))
    unseen = np.tile(unseen, (len(probabilities), 1))
    return Kernels(tally.source, tally.target, probabilities * left_over[tally.source], unseen)


@dataclass(frozen=True)
class Bursts:
    """What assigns bursty sequences: β, and kernels fitted to the discounted counts."""

    concentration: float
    pooled: Kernels
    kernels: Kernels


@dataclass(frozen=True)
class Model:
    states: list[Any]
    shares: Floats
    kernels: Kernels
    bursts: Bursts | None = None
    # The paper's Stage II goes by transitions alone, with no start law and no shares.
    transitions_only: bool = False

    def log_joint(self, tally: Tally, log_shares: Floats | None = None) -> Floats:
        """Log of share times likelihood, K by rows. The tally must use this model's states.

        With covariates, each row has its own `log_shares`.
        """
        return _log_likelihoods(tally, self.kernels) + self._log_shares(log_shares)

    def memberships(self, tally: Tally, log_shares: Floats | None = None) -> Floats:
        kernels = self.kernels
        if self.bursts:
            pooled = self.bursts.pooled.at(tally.source, tally.target)[0, tally.matrix.indices]
            worth = discounted(tally.matrix.data, pooled, self.bursts.concentration)
            tally = tally.with_values(worth)
            kernels = self.bursts.kernels
        if self.transitions_only:
            is_step = tally.source[tally.matrix.indices] < kernels.n_states
            scores = _log_likelihoods(tally.with_values(tally.matrix.data * is_step), kernels)
        else:
            scores = _log_likelihoods(tally, kernels) + self._log_shares(log_shares)
        return normalised(np.exp(scores - scores.max(axis=0)), axis=0)

    def sample(self, count: int, length: int, rng: np.random.Generator) -> tuple[list[Any], Ints]:
        clusters = rng.choice(len(self.shares), count, p=self.shares)
        paths = np.full((length + 1, count), len(self.states))
        for step in range(length):
            paths[step + 1] = self.kernels.draw_next(clusters, paths[step], rng)
        named = [[self.states[code] for code in path if code >= 0] for path in paths[1:].T.tolist()]
        return named, clusters

    def _log_shares(self, by_row: Floats | None) -> Floats:
        return np.log(self.shares)[:, None] if by_row is None else by_row


def _log_likelihoods(tally: Tally, kernels: Kernels) -> Floats:
    return (tally.matrix @ floored_log(kernels.at(tally.source, tally.target)).T).T


@dataclass(frozen=True)
class Fit:
    """The model, whose states are still numbers, and each sequence's memberships (T by K)."""

    model: Model
    memberships: Floats
    scores: Scores = field(default_factory=dict)


def largest_first(memberships: Floats, weights: Floats) -> np.ndarray:
    """The clusters that are some row's likeliest, by the weight of those rows."""
    sizes = np.bincount(memberships.argmax(axis=0), weights, len(memberships))
    order = np.lexsort((-memberships @ weights, -sizes))
    return order[sizes[order] > 0]
