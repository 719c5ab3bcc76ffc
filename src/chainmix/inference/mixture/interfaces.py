"""All that the search and the sampler know of a model: a likelihood, a prior, and their effort.

Memberships and scores are (clusters, rows); or (clusters, runs, rows), for runs side by side.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

import numpy as np
from scipy.optimize import linear_sum_assignment

from chainmix.data.arrays import UNKNOWN, Floats, Ints, clamped, normalised, one_hot, softmax
from chainmix.model.statistics import (
    BackoffStrengths,
    Engine,
    SmoothingSettings,
    SufficientStatistics,
)
from chainmix.model.transition_counts import TransitionCounts

# This is finite so that it can be subtracted, and far below any difference of log-likelihoods.
_RULED_OUT = -1e30


@dataclass(frozen=True)
class Tuning:
    """How much work a search or a sampler does."""

    runs: int
    rounds: int  # after each, the runs that trail start again from the best
    sweeps_a_round: int
    em_steps: int  # each time that a run starts or is ranked
    final_sweeps: int  # over which the probabilities are averaged


@dataclass(frozen=True)
class Prior:
    """Shares with a Dirichlet prior, and a mask that holds known rows in their clusters."""

    n_clusters: int
    weights: Floats  # how many sequences each row adds to its cluster's share
    known: Ints  # each row's cluster, or UNKNOWN
    share_count: float = 1.0  # the Dirichlet's pseudo-count for each cluster

    @classmethod
    def free(cls, n_clusters: int, weights: Floats) -> "Prior":
        return cls(n_clusters, weights, np.full(len(weights), UNKNOWN))

    @property
    def log_mask(self) -> Floats:
        """0 where a row may be in a cluster: (clusters, rows)."""
        allowed = (self.known == UNKNOWN) | (self.known == np.arange(self.n_clusters)[:, None])
        return np.where(allowed, 0, _RULED_OUT)

    def log_shares(self, memberships: Floats) -> Floats:
        """The log of each cluster's share among the other sequences, with no mask."""
        sizes = (memberships @ self.weights)[..., None] - memberships * np.minimum(self.weights, 1)
        return np.log(normalised(np.maximum(sizes, 0) + self.share_count, axis=0))

    def start(self, memberships: Floats) -> Floats:
        """One run's first memberships, with clusters renumbered to suit the known rows."""
        known = one_hot(self.known, self.n_clusters)
        if not known.any():
            return memberships
        _, order = linear_sum_assignment(known * self.weights @ memberships.T, maximize=True)
        return clamped(memberships[order], self.known)


class Likelihood(Protocol):
    """How well each cluster explains each row, once the rows' memberships are given.

    A score is a log-likelihood, up to a constant for each row, that counts each step once.
    """

    @property
    def engine(self) -> Engine:
        """The one that works with it."""

    @property
    def counted(self) -> TransitionCounts:
        """The counts that it judges by, with any repeats discounted."""

    @property
    def concentration(self) -> float | None:
        """The Dirichlet concentration β of that discount, if there is one."""

    @property
    def smoothing(self) -> BackoffStrengths | None:
        """How its kernels back off; or None if they shrink to the pooled kernel."""

    @property
    def times_counted(self) -> float:
        """How many times a sweep counts each event. A probability must count it once."""

    def drawn_scores(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        """Scores for one step of Gibbs sampling: no row looks surer for having been counted."""

    def sweeps(
        self, memberships: Floats, prior: Prior, rng: np.random.Generator | None
    ) -> Iterator[tuple[Floats, Floats]]:
        """Gibbs sweeps of several runs without end; or, with no generator, steps of EM.

        Each gives the rows' probabilities, and the log of prior times likelihood behind them.
        """


class LeftOutLikelihood(Likelihood, Protocol):
    """One that can also judge a clustering, by how it predicts each row from all the others."""

    def left_out(self, memberships: Floats, prior: Prior) -> Floats:
        """Each row's log-likelihood under the mixture that the other rows give."""


def after_sweeps(
    likelihood: Likelihood, prior: Prior, runs: Floats, count: int, rng: np.random.Generator | None
) -> tuple[Floats, Floats]:
    """The probabilities and the log joint of the last of so many sweeps."""
    return next(islice(likelihood.sweeps(runs, prior, rng), count - 1, None))


def mean_of_sweeps(
    likelihood: Likelihood, prior: Prior, runs: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """The mean probabilities over so many Gibbs sweeps of runs that number their clusters alike."""
    total = np.zeros((prior.n_clusters, len(prior.weights)))
    for _, log_joint in islice(likelihood.sweeps(runs, prior, rng), count):
        total += softmax(log_joint / likelihood.times_counted).mean(axis=1)
    return normalised(total, axis=0)


def sum_statistics(
    likelihood: Likelihood, counts: TransitionCounts, memberships: Floats, plain: BackoffStrengths
) -> SufficientStatistics:
    """Each cluster's counts. `counts` is undiscounted, and `plain` the smoothing that suits it."""
    # Only kernels that back off can answer in a context that never occurred.
    of_plain = plain if likelihood.engine is Engine.SEARCH or counts.contexts.depth else None
    settings = SmoothingSettings(
        of_plain, likelihood.concentration, likelihood.smoothing or of_plain, likelihood.engine
    )
    return SufficientStatistics.of(counts, likelihood.counted, memberships, settings)
