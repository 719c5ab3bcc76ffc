"""Each cluster's summed counts: all that a model is built from, and that later data add to."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from chainmix.data.arrays import MISSING, Floats, Ints, merging
from chainmix.model.contexts import Contexts, Dynamics
from chainmix.model.transition_counts import TransitionCounts


class BackoffStrengths(NamedTuple):
    """The strengths in the formula of `priors.py`."""

    row_strength: float = 100.0  # a, at a root
    pooled_share: float = 0.5  # w, at a root
    state_strength: float = 500.0  # b
    longer_strength: float = 100.0  # a, in longer contexts
    longer_pooled_share: float = 0.5  # w, in longer contexts


class Engine(StrEnum):
    """What found the clusters. `inference/mixture/engines.py` chooses it."""

    SEARCH = "search"
    SAMPLER = "sampler"


class SmoothingSettings(NamedTuple):
    """How counts become kernels. With no strengths, they shrink to the pooled kernel."""

    smoothing: BackoffStrengths | None = None
    concentration: float | None = None  # β, if repeats are discounted
    discounted_smoothing: BackoffStrengths | None = None
    engine: Engine = Engine.SAMPLER
    # What one step counts for as evidence. It is below 1 where neighbouring steps are correlated.
    step_weight: float = 1.0


@dataclass(frozen=True)
class SufficientStatistics:
    """`source` is a whole context and `target` an outcome, sorted by both."""

    contexts: Contexts
    source: Ints
    target: Ints
    counts: Floats  # (clusters, steps)
    discounted: Floats  # the same, with repeats discounted as the settings say
    sizes: Floats  # (clusters,)
    settings: SmoothingSettings
    # How many sequences ever had each state: (clusters, states). Format 3 did not count them.
    reached: Floats | None

    @classmethod
    def of(
        cls,
        transitions: TransitionCounts,
        discounted: TransitionCounts,
        memberships: Floats,
        settings: SmoothingSettings,
    ) -> "SufficientStatistics":
        members = memberships * transitions.weights
        counts, effective = (members @ each.matrix for each in (transitions, discounted))
        sizes, reached = members.sum(axis=1), members @ transitions.visited()
        steps = transitions.contexts, transitions.source, transitions.target
        return cls(*steps, counts, effective, sizes, settings, reached)

    def as_counts(self, counts: Floats) -> TransitionCounts:
        """A row a cluster."""
        K = len(counts)
        ones = np.ones(K), np.ones(K, dtype=int)
        return TransitionCounts(csr_array(counts), self.source, self.target, *ones, self.contexts)

    def where(self, kept: np.ndarray) -> "SufficientStatistics":
        return replace(
            self,
            source=self.source[kept],
            target=self.target[kept],
            counts=self.counts[:, kept],
            discounted=self.discounted[:, kept],
        )

    def as_evidence(self) -> "SufficientStatistics":
        return self.where(self.contexts.is_evidence(self.source, self.target))

    def beside_evidence(self) -> "SufficientStatistics":
        """Only the steps that are no evidence, to be added to those that are."""
        own = self.where(~self.contexts.is_evidence(self.source, self.target))
        reached = None if self.reached is None else 0 * self.reached
        return replace(own, sizes=0 * self.sizes, reached=reached)

    def regrouped(self, memberships: Floats) -> "SufficientStatistics":
        """A new cluster for each row of `memberships`, with that much of each of these."""
        return self._each(lambda values: memberships @ values)

    def of_clusters(self, clusters: Ints) -> "SufficientStatistics":
        return self._each(lambda values: values[clusters])

    def _each(self, change: Callable[[Floats], Floats]) -> "SufficientStatistics":
        counts, discounted, sizes = map(change, (self.counts, self.discounted, self.sizes))
        reached = None if self.reached is None else change(self.reached)
        return replace(self, counts=counts, discounted=discounted, sizes=sizes, reached=reached)

    def renumbered(self, dynamics: Dynamics, states: Ints, actions: Ints) -> "SufficientStatistics":
        """Over more states and actions. The arrays give each one's new number, in order."""
        keys = self.contexts.keys[self.source]
        keys = self.contexts.dynamics.translated(keys, dynamics, states, actions)
        contexts, target = Contexts.among(dynamics, keys), np.append(states, dynamics.n_states)
        reached = (
            None if self.reached is None else self.reached @ merging(states, dynamics.n_states)
        )
        source = contexts.find(keys)
        return replace(
            self, contexts=contexts, source=source, target=target[self.target], reached=reached
        )

    def with_marginals(self) -> "SufficientStatistics":
        """With each step of a joint chain also counted in the chains of its channels."""
        whole, dynamics = self, self.contexts.dynamics
        for marginal in dynamics.marginals:
            own = self._translated(dynamics, marginal.states)
            whole = replace(whole + own, sizes=self.sizes, reached=self.reached)
        return whole

    def of_states(self, kept: np.ndarray) -> "SufficientStatistics":
        """The steps that keep to those states, with the states numbered from 0 again."""
        dynamics = replace(
            self.contexts.dynamics, n_states=int(kept.sum()), marginals=(), endless_states=()
        )
        own = self._translated(dynamics, np.where(kept, np.cumsum(kept) - 1, MISSING))
        return replace(own, reached=None if self.reached is None else self.reached[:, kept])

    def _translated(self, dynamics: Dynamics, states: Ints) -> "SufficientStatistics":
        """The steps whose states all have a new number. `reached` is left out."""
        keys, actions = self.contexts.keys[self.source], np.arange(dynamics.n_actions)
        keys = self.contexts.dynamics.translated(keys, dynamics, states, actions)
        kept = (keys != MISSING) & (np.append(states, dynamics.n_states)[self.target] != MISSING)
        return replace(self.where(kept), reached=None).renumbered(dynamics, states, actions)

    def over_steps_of(self, counts: TransitionCounts) -> "SufficientStatistics":
        """With a column of zeros for each of the counts' steps that these lack."""
        return self + SufficientStatistics.of(
            counts, counts, np.zeros((len(self.sizes), counts.n_rows)), self.settings
        )

    def columns_of(self, counts: TransitionCounts) -> Ints:
        """Where each of the counts' steps is among these, which must have them all."""
        theirs = counts.in_contexts(self.contexts).source * counts.n_outcomes + counts.target
        return np.searchsorted(self.source * counts.n_outcomes + self.target, theirs)

    def __add__(self, other: "SufficientStatistics") -> "SufficientStatistics":
        """Both must have the same dynamics. The settings are the other's."""
        keys = np.concatenate([each.contexts.keys[each.source] for each in (self, other)])
        contexts = Contexts.among(self.contexts.dynamics, keys)
        pairs = contexts.find(keys) * contexts.n_outcomes + np.append(self.target, other.target)
        steps, column = np.unique(pairs, return_inverse=True)

        def summed(ours: Floats, theirs: Floats) -> Floats:
            return np.array([np.bincount(column, row) for row in np.hstack([ours, theirs])])

        return SufficientStatistics(
            contexts,
            *np.divmod(steps, contexts.n_outcomes),
            summed(self.counts, other.counts),
            summed(self.discounted, other.discounted),
            self.sizes + other.sizes,
            other.settings,
            None if self.reached is None or other.reached is None else self.reached + other.reached,
        )
