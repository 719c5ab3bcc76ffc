"""Each cluster's probability of each outcome in each context, stored only where a step occurred."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chainmix.data.arrays import MISSING, Floats, Ints, normalised
from chainmix.model.contexts import Contexts


@dataclass(frozen=True)
class Kernels:
    """`source` is a context and `target` an outcome, sorted by both.

    Any other outcome has the cluster's `unseen` value for that context, times its probability in
    the shorter context. Below a root, that is the cluster's `fallback` law if there is one.
    """

    contexts: Contexts
    source: Ints
    target: Ints
    probabilities: Floats  # (clusters, steps)
    unseen: Floats  # (clusters, contexts)
    fallback: Floats | None = None  # (clusters, outcomes)

    def at(self, source: Ints, target: Ints) -> Floats:
        """(clusters, pairs), for any pairs of a context and an outcome."""
        keys = source * self.contexts.n_outcomes + target
        nearest = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        seen = self._keys[nearest] == keys
        found = self.probabilities[:, nearest]
        found[:, ~seen] = self.fallen_back(source[~seen], target[~seen])
        return found

    def rows(self, contexts: Ints) -> Floats:
        """(clusters, contexts, outcomes)."""
        outcomes = np.arange(self.contexts.n_outcomes)
        flat = self.at(np.repeat(contexts, len(outcomes)), np.tile(outcomes, len(contexts)))
        return flat.reshape(len(self.unseen), len(contexts), len(outcomes))

    def row(self, context: int) -> Floats:
        """(clusters, outcomes)."""
        return self.rows(np.array([context]))[:, 0]

    def of(self, clusters: Ints) -> "Kernels":
        return replace(
            self,
            probabilities=self.probabilities[clusters],
            unseen=self.unseen[clusters],
            fallback=None if self.fallback is None else self.fallback[clusters],
        )

    @cached_property
    def never_left(self) -> np.ndarray:
        """For each state, whether no step starts from it. At order 0 no step starts from any."""
        dynamics = self.contexts.dynamics
        left = np.isin(np.arange(dynamics.n_states), self.source)
        return ~left & (dynamics.order > 0)

    @cached_property
    def final(self) -> np.ndarray:
        """For each state, whether nothing but itself ever followed it."""
        moves = self.source[self.source != self.target]
        dynamics = self.contexts.dynamics
        return ~np.isin(np.arange(dynamics.n_states), moves) & (dynamics.order > 0)

    @cached_property
    def row_totals(self) -> Floats:
        """(clusters, contexts). Each is 1 if the parts agree."""
        own = self.probabilities - self.fallen_back(self.source, self.target)
        sums = np.array([np.bincount(self.source, row, len(self.contexts)) for row in own])
        below_roots = self.contexts.n_outcomes
        if self.fallback is not None:
            below_roots = self.fallback.sum(axis=1, keepdims=True)
        return sums + self.unseen * np.where(self.contexts.parent == MISSING, below_roots, 1)

    @cached_property
    def least(self) -> float:
        """A probability that is no higher than that of any step."""
        below_roots = 1.0 if self.fallback is None else self.fallback.min()
        roots = self.contexts.parent == MISSING
        of_root = self.unseen[:, roots].min(where=self.unseen[:, roots] > 0, initial=1)
        of_longer = self.unseen[:, ~roots].min(initial=1) ** self.contexts.depth
        return float(min(below_roots * of_root * of_longer, self.probabilities.min()))

    def draw(self, clusters: Ints, contexts: Ints, rng: np.random.Generator) -> Ints:
        """An outcome each, or MISSING if none ever occurred. With no fallback, only seen ones."""
        low, high = (np.searchsorted(self.source, contexts, side) for side in ("left", "right"))
        shift = clusters * len(self.source)
        start, end = self._cumulative[shift + low], self._cumulative[shift + high]
        drawn = np.searchsorted(self._cumulative, rng.uniform(start, end), "right") - 1 - shift
        targets = self.target[np.clip(drawn, low, high - 1) % len(self.target)]
        answered = high > low
        if self.fallback is not None:
            falls_back = rng.random(len(contexts)) < self.unseen[clusters, contexts]
            parent = self.contexts.parent[contexts]
            if (shorter := falls_back & (parent != MISSING)).any():
                targets[shorter] = self.draw(clusters[shorter], parent[shorter], rng)
            answered |= shorter
            for cluster, law in enumerate(self.fallback):
                chosen = falls_back & ~shorter & (clusters == cluster)
                targets[chosen] = rng.choice(len(law), chosen.sum(), p=normalised(law))
        return np.where(answered, targets, MISSING)

    def fallen_back(self, source: Ints, target: Ints) -> Floats:
        """What each pair gets from shorter contexts, which is all that an unseen one has."""
        shorter: Floats = np.ones((len(self.unseen), len(source)))
        if self.fallback is not None:
            shorter = self.fallback[:, target]
        parent = self.contexts.parent[source]
        if (longer := parent != MISSING).any():
            shorter[:, longer] = self.at(parent[longer], target[longer])
        return self.unseen[:, source] * shorter

    @cached_property
    def _keys(self) -> Ints:
        return self.source * self.contexts.n_outcomes + self.target

    @cached_property
    def _cumulative(self) -> Floats:
        """Of what each seen step has beyond its part of the fallback."""
        own = self.probabilities
        if self.fallback is not None:
            own = np.maximum(own - self.fallen_back(self.source, self.target), 0)
        return np.append(0, np.cumsum(own))
