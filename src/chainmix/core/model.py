"""A fitted mixture as a plain value, which scores and assigns sequences."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from chainmix.core.arrays import Floats, floored_log, log_sum_exp, normalised
from chainmix.core.contexts import Contexts, Dynamics
from chainmix.core.covariates import Logit
from chainmix.core.kernels import Kernels
from chainmix.core.steps import Steps
from chainmix.core.tally import Tally, discounted
from chainmix.core.totals import Totals

# For each K tried, its gain over one chain and a standard error.
Scores = dict[int, tuple[float, float]]


@dataclass(frozen=True)
class Bursts:
    """What assigns bursty sequences: β, and kernels fitted to the discounted counts."""

    concentration: float
    pooled: Kernels
    kernels: Kernels


class Usual(NamedTuple):
    """The surprise of training sequences, each under a model that had not counted it."""

    mean: float
    spread: float

    @classmethod
    def of(cls, surprise: Floats, weights: Floats) -> "Usual":
        mean = float(np.average(surprise, weights=weights))
        return cls(mean, float(np.sqrt(np.average((surprise - mean) ** 2, weights=weights))))


@dataclass(frozen=True)
class Model:
    states: list[Any]
    shares: Floats
    kernels: Kernels
    bursts: Bursts | None = None
    # The paper's Stage II goes by transitions alone, with no start law and no shares.
    transitions_only: bool = False
    actions: Sequence[Any] = ()
    period_names: Sequence[str] = ()
    # Models of formats 1 and 2, and those of the paper's method, have neither of these.
    totals: Totals | None = None
    usual: Usual | None = None

    @property
    def contexts(self) -> Contexts:
        return self.kernels.contexts

    @property
    def dynamics(self) -> Dynamics:
        return self.contexts.dynamics

    def log_joint(self, tally: Tally, log_shares: Floats | None = None) -> Floats:
        """Log of share times likelihood, (clusters, rows). The tally must have these contexts.

        With covariates, each row has its own `log_shares`.
        """
        return _log_likelihoods(tally, self.kernels) + self._log_shares(log_shares)

    def scored(self, steps: Steps, log_shares: Floats | None = None) -> tuple[Floats, Floats]:
        """Each sequence's log-likelihood, and its surprise: the nats that it costs a step.

        An unseen state is as unlikely as the least likely step, and any state may follow it.
        """
        tally = steps.tally
        scores = log_sum_exp(self.log_joint(tally, log_shares))
        scores += steps.into_unseen * floored_log(np.array(self.kernels.least))
        scores -= steps.out_of_unseen * np.log(self.contexts.n_outcomes + 1)
        n_steps = tally.lengths + steps.into_unseen + steps.out_of_unseen
        return scores, -scores / np.where(n_steps > 0, n_steps, np.nan)

    def with_repeats_discounted(self, tally: Tally) -> Tally:
        if not self.bursts:
            return tally
        pooled = self.bursts.pooled.at(tally.source, tally.target)[0, tally.matrix.indices]
        return tally.with_values(discounted(tally.matrix.data, pooled, self.bursts.concentration))

    def memberships(self, tally: Tally, log_shares: Floats | None = None) -> Floats:
        """(clusters, rows)."""
        kernels = self.bursts.kernels if self.bursts else self.kernels
        tally = self.with_repeats_discounted(tally)
        if self.transitions_only:
            is_step = ~tally.is_start[tally.matrix.indices]
            scores = _log_likelihoods(tally.with_values(tally.matrix.data * is_step), kernels)
        else:
            worth = self.totals.recipe.worth if self.totals else 1.0
            scores = worth * _log_likelihoods(tally, kernels) + self._log_shares(log_shares)
        return normalised(np.exp(scores - scores.max(axis=0)), axis=0)

    def _log_shares(self, by_row: Floats | None) -> Floats:
        return np.log(self.shares)[:, None] if by_row is None else by_row


def _log_likelihoods(tally: Tally, kernels: Kernels) -> Floats:
    return (tally.matrix @ floored_log(kernels.at(tally.source, tally.target)).T).T


@dataclass(frozen=True)
class Fit:
    """The model, whose states are still numbers, and what it says of each training sequence."""

    model: Model
    memberships: Floats  # (sequences, clusters)
    scores: Scores = field(default_factory=dict)
    logit: Logit | None = None
    surprise: Floats | None = None
    limited: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))  # given less weight


def largest_first(memberships: Floats, weights: Floats) -> np.ndarray:
    """The clusters that are some row's likeliest, by the weight of those rows."""
    sizes = np.bincount(memberships.argmax(axis=0), weights, len(memberships))
    order = np.lexsort((-memberships @ weights, -sizes))
    return order[sizes[order] > 0]
