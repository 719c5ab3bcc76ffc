"""The two ways from memberships to a model. Memberships are clusters by rows."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from chainmix.algorithms.mixture import backoff, burstiness, posterior
from chainmix.algorithms.mixture.evidence import Evidence, gather
from chainmix.algorithms.mixture.gibbs import run_block
from chainmix.algorithms.mixture.shrinkage import mean_kernels
from chainmix.core.arrays import Floats, normalised
from chainmix.core.model import Bursts, Kernels, Model, smoothed_kernels
from chainmix.core.tally import Tally, discounted

_PILOT_SHARE = 0.01
_PILOT_ENTRIES = 200_000
_NEAR_RUNS = 2
_LARGE = 1_000_000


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


@dataclass(frozen=True)
class BackedOff:
    """Kernels fall back on their cluster's own states."""

    evidence: Evidence
    smoothing: backoff.Smoothing

    def scores(self, memberships: Floats) -> Floats:
        """Each row's log-likelihood in each cluster, without the shares."""
        joint = backoff.blended_joint(self.evidence, memberships, self.smoothing)
        return (joint - backoff.log_shares(self.evidence, memberships)) / backoff.TIMES_COUNTED

    def model(self, memberships: Floats) -> Model:
        tally, S = self.evidence.tally, self.evidence.n_states
        plain, of_discounted = (
            backoff.kernels(evidence, memberships, self.smoothing)
            for evidence in (gather(tally, S, discount=False), self.evidence)
        )
        pooled = backoff.discounting_kernel(self.evidence)
        bursts = Bursts(self.evidence.concentration or np.inf, pooled, of_discounted)
        return Model(list(range(S)), normalised(memberships @ tally.weights), plain, bursts)


@dataclass(frozen=True)
class Shrunk:
    """Kernels shrink to the pooled one, each transition by its own amount."""

    tally: Tally
    n_states: int
    concentration: float | None = None

    @cached_property
    def counted(self) -> Tally:
        """The counts to cluster on, which are discounted only if the bursts are strong."""
        tally = self.tally
        if self.concentration is None:
            return tally
        chances = tally.pooled[tally.matrix.indices]
        return tally.with_values(discounted(tally.matrix.data, chances, self.concentration))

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

    def sampled_near(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        """The mean of a few sweeps that begin at these memberships, too few to leave their mode."""
        runs = np.repeat(normalised(memberships.astype(float), axis=0)[:, None], _NEAR_RUNS, axis=1)
        return run_block(self.counted, runs, rng)[1].memberships.mean(axis=1)

    def scores(self, memberships: Floats) -> Floats:
        return self.counted.row_sums(np.log(mean_kernels(self.counted, memberships)))

    def model(self, memberships: Floats) -> Model:
        tally, S = self.tally, self.n_states
        bursts = None
        if self.concentration:
            pooled = smoothed_kernels(tally, tally.pooled[None], S)
            bursts = Bursts(self.concentration, pooled, self._kernels(self.counted, memberships))
        shares = normalised(memberships @ tally.weights)
        return Model(list(range(S)), shares, self._kernels(tally, memberships), bursts)

    def _kernels(self, tally: Tally, memberships: Floats) -> Kernels:
        return smoothed_kernels(tally, mean_kernels(tally, memberships), self.n_states)


Route = BackedOff | Shrunk


def allowing_for_bursts(tally: Tally, n_states: int, K: int, rng: np.random.Generator) -> Shrunk:
    sample = tally.sample(_PILOT_ENTRIES)
    # Differences between clusters only add to the look of bursts, so one chain can rule them out.
    if burstiness.concentration(sample, np.ones((1, sample.n_rows))) is None:
        return Shrunk(tally, n_states)
    pilot = Shrunk(sample, n_states).sampled(min(K, sample.n_rows), rng, _PILOT_SHARE)
    return Shrunk(tally, n_states, burstiness.concentration(sample, pilot))
