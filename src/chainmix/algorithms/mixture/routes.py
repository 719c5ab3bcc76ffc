"""The two models of a cluster that a fit can end with, and what each must offer."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from chainmix.algorithms.mixture.bursts import fit_concentration
from chainmix.algorithms.mixture.sampler import gibbs, posterior
from chainmix.algorithms.mixture.sampler.shrinkage import mean_kernels
from chainmix.algorithms.mixture.search import backoff
from chainmix.algorithms.mixture.search.evidence import Evidence, Regrouping
from chainmix.core.arrays import Floats
from chainmix.core.tally import Tally, discounted
from chainmix.core.totals import Recipe, Smoothing, Totals

_PILOT_SHARE = 0.01
_PILOT_ENTRIES = 200_000
_LARGE = 1_000_000
# Above this β the repeats are mild, and discounting them loses more signal than noise.
_STRONG_BURSTS = 16.0
_LEAST_GAIN_FROM_BURSTS = 10.0


class Route(Protocol):
    """What the rest of the estimator needs of a model of clusters, once they have been found.

    Memberships and scores are (clusters, rows of the tally). A score is a log-likelihood, without
    the shares, up to a constant for each row, and counts each step once.
    """

    @property
    def counted(self) -> Tally:
        """The counts that it judges by, with any repeats discounted."""

    @property
    def concentration(self) -> float | None:
        """The β of that discount, if there is one."""

    @property
    def smoothing(self) -> Smoothing | None:
        """How its kernels fall back; or None if they shrink to the pooled one."""

    def scores(self, memberships: Floats) -> Floats:
        """Under the kernels that these memberships give."""

    def drawn_scores(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        """For a sampler, from drawn labels: no sequence may look surer for having been counted."""


@dataclass(frozen=True)
class BackedOff:
    """The search's route: kernels fall back on their cluster's own states."""

    evidence: Evidence
    smoothing: Smoothing

    @property
    def counted(self) -> Tally:
        return self.evidence.discounted

    @property
    def concentration(self) -> float | None:
        return self.evidence.concentration

    def scores(self, memberships: Floats) -> Floats:
        blended = backoff.blended_scores(self.evidence, memberships, self.smoothing)
        # The blend counts each event more than once, and a probability must count it once.
        return blended / backoff.TIMES_COUNTED

    def drawn_scores(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        return self.scores(memberships)  # which leave each sequence out


@dataclass(frozen=True)
class Shrunk:
    """The sampler's route: kernels shrink to the pooled one, each step by its own amount."""

    tally: Tally
    concentration: float | None = None
    smoothing: None = None

    @cached_property
    def counted(self) -> Tally:
        tally = self.tally
        if self.concentration is None:
            return tally
        chances = tally.pooled[tally.matrix.indices]
        return tally.with_values(discounted(tally.matrix.data, chances, self.concentration))

    def scores(self, memberships: Floats) -> Floats:
        return self.counted.row_sums(np.log(mean_kernels(self.counted, memberships)))

    def drawn_scores(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        return gibbs.drawn_scores(self.counted, memberships * self.tally.weights, {}, rng)

    def sampled(
        self,
        K: int,
        rng: np.random.Generator,
        budget_share: float = 1.0,
        progress: Callable[[float], None] = lambda share: None,
    ) -> Floats:
        effort = posterior.affordable_effort(self.tally, K, budget_share)
        counted = self.counted
        if counted.matrix.nnz > _LARGE:
            counted = _SinglePrecision(
                **{each.name: getattr(counted, each.name) for each in fields(counted)}
            )
        return posterior.mean_memberships(counted, K, rng, effort, progress)


def totals_of(route: Route, tally: Tally, memberships: Floats, plain: Smoothing) -> Totals:
    """`tally` is the route's, undiscounted, and `plain` the smoothing that suits those counts."""
    # Only kernels that fall back can answer in a context that never occurred.
    searched = route.smoothing is not None
    of_plain = plain if searched or tally.contexts.depth else None
    recipe = Recipe(of_plain, route.concentration, route.smoothing or of_plain, searched)
    return Totals.of(tally, route.counted, memberships, recipe)


def allowing_for_bursts(tally: Tally, K: int, rng: np.random.Generator) -> Shrunk:
    sample = tally.sample(_PILOT_ENTRIES)
    # Differences between clusters only add to the look of bursts, so one chain can rule them out.
    if _strong_bursts(sample, np.ones((1, sample.n_rows))) is None:
        return Shrunk(tally)
    pilot = Shrunk(sample).sampled(min(K, sample.n_rows), rng, _PILOT_SHARE)
    return Shrunk(tally, _strong_bursts(sample, pilot))


def _strong_bursts(tally: Tally, memberships: Floats) -> float | None:
    """The most likely β, or None unless it is small and clearly beats plain chains."""
    matrix, cluster = tally.matrix, memberships.argmax(axis=0)[tally.entry_rows]
    chances = mean_kernels(tally, memberships)[cluster, matrix.indices]
    draws = Regrouping(matrix, tally.source, len(tally.contexts)).summed(matrix.data)
    beta, gain = fit_concentration(matrix, chances, draws, tally.weights, matrix.nnz)
    return beta if beta <= _STRONG_BURSTS and gain > _LEAST_GAIN_FROM_BURSTS else None


class _SinglePrecision(Tally):
    """On large data the two products wait for memory, so half the bytes take half the time."""

    def transition_counts(self, row_weights: Floats) -> Floats:
        return super().transition_counts(row_weights.astype(np.float32)).astype(float)

    def row_sums(self, values: Floats) -> Floats:
        return super().row_sums(values.astype(np.float32)).astype(float)

    @cached_property
    def _operand(self) -> csr_array | Floats:
        matrix = self.matrix.astype(np.float32)
        if self.is_dense:
            return matrix.toarray()
        # The products jump about in the other axis, which should be the one that fits the cache.
        return matrix.tocsc() if self.n_transitions > self.n_rows else matrix
