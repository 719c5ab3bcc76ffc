"""A fitted mixture as a plain value."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chainmix.data.arrays import Floats, Ints, floored_log, log_sum_exp, normalised
from chainmix.model.channels import Channels
from chainmix.model.contexts import Contexts, Dynamics
from chainmix.model.covariates import Logit
from chainmix.model.kernels import Kernels
from chainmix.model.statistics import SufficientStatistics
from chainmix.model.transition_counts import TransitionCounts, discount_repeats
from chainmix.model.usual import OddnessBaseline

SKETCH_SIZE = 2048
# For each K tried, its gain over one chain and a standard error.
Scores = dict[int, tuple[float, float]]


class Outdated(StrEnum):
    """What an earlier release left out of a model, or got wrong. `migrations.py` finds these."""

    NO_INFLUENCE_LIMIT = "no-influence-limit"
    NO_WEIGHT_UNIT = "no-weight-unit"
    REPEATED_ENDS = "repeated-ends"
    COVARIATES_IN_A_TYPOLOGY = "covariates-in-a-typology"
    MERGED_BANDS = "merged-bands"
    MARK_AS_A_NAME = "mark-as-a-name"


@dataclass(frozen=True)
class Vocabulary:
    """What a model's numbers stand for."""

    states: list[Any]  # with several channels, those of all its chains; see `channels.py`
    actions: Sequence[Any] = ()
    channels: Channels = field(default_factory=Channels)
    period_names: Sequence[str] = ()
    # Its periods count from this period of spells, or along these times of a panel.
    first_period: int | None = None
    waves: tuple[float, ...] = ()


@dataclass(frozen=True)
class History:
    """How a model's data were taken, so that later ones are taken in the same way."""

    params: dict[str, Any] = field(default_factory=dict)  # the estimator's, when it was fitted
    reading: dict[str, Any] = field(default_factory=dict)  # the keywords of `read_sequences`
    folds_case: bool = False  # whether its letters were read from FASTA as capitals
    k_scores: Scores = field(default_factory=dict)
    # The weight that counts as one sequence: 1 for copies. It is None until weights are given.
    weight_unit: float | None = None
    # In nats: the most that an ordinary sequence gains from a chain of its own. None is no limit.
    influence_limit: float | None = None
    n_initial_sequences: int = 0  # those that the clusters, and their number, were found on
    batches: int = 1
    files: tuple[str, ...] = ()  # a digest of each file that has been counted
    sketch: tuple[int, ...] = ()  # the least hashes of the sequences' ids, in order
    outdated: tuple[Outdated, ...] = ()

    def has_seen(self, keys: Ints) -> np.ndarray:
        """For each row of hashes, whether the sketch holds any of them."""
        return np.count_nonzero(np.isin(keys, self.sketch), axis=1) > 0

    def having_seen(self, keys: Ints | None, files: tuple[str, ...]) -> "History":
        """With these files, and with the first hash of each row."""
        sketch = np.union1d(np.array(self.sketch, np.int64), [] if keys is None else keys[:, 0])
        least = tuple(sketch[:SKETCH_SIZE].astype(np.int64).tolist())
        return replace(self, files=tuple(dict.fromkeys(self.files + files)), sketch=least)


@dataclass(frozen=True)
class Bursts:
    """What assigns bursty sequences: β, and kernels fitted to the discounted counts."""

    concentration: float
    pooled: Kernels
    kernels: Kernels


class SurpriseBaseline(NamedTuple):
    """The surprise of training sequences, each under a model that had not counted it."""

    mean: float
    spread: float

    @classmethod
    def of(cls, surprise: Floats, weights: Floats) -> "SurpriseBaseline":
        mean = float(np.average(surprise, weights=weights))
        return cls(mean, float(np.sqrt(np.average((surprise - mean) ** 2, weights=weights))))


class Subclusters(NamedTuple):
    """A young model's totals in finer groups, which later batches may still move."""

    statistics: SufficientStatistics
    clusters: Ints  # the one that each is in


@dataclass(frozen=True)
class Model:
    vocabulary: Vocabulary
    shares: Floats
    kernels: Kernels
    bursts: Bursts | None = None
    logit: Logit | None = None
    # The paper's Stage II goes by transitions alone, with no start law and no shares.
    transitions_only: bool = False
    names: Sequence[Any] = ()  # the user's, by cluster; empty if no cluster has one
    # New data add to these. The paper's method, and formats 1 and 2, have none of them.
    statistics: SufficientStatistics | None = None
    baseline: SurpriseBaseline | None = None
    subclusters: Subclusters | None = None
    oddness: OddnessBaseline | None = None  # formats 1 to 4 have none
    history: History = field(default_factory=History)

    def with_vocabulary(self, **changes: Any) -> "Model":
        return replace(self, vocabulary=replace(self.vocabulary, **changes))

    def with_history(self, **changes: Any) -> "Model":
        return replace(self, history=replace(self.history, **changes))

    @property
    def states(self) -> list[Any]:
        return self.vocabulary.states

    @property
    def actions(self) -> Sequence[Any]:
        return self.vocabulary.actions

    @property
    def channels(self) -> Channels:
        return self.vocabulary.channels

    def name_of(self, cluster: int) -> Any:
        return self.names[cluster] if self.names else None

    def title_of(self, cluster: int) -> str:
        """The cluster's number, and its name if it has one."""
        name = self.name_of(cluster)
        return str(cluster) if name is None else f"{cluster} ({name})"

    @cached_property
    def goal_scales(self) -> dict[int, Floats]:
        """What forecasts have so far worked out for each goal; see `model/forecaster.py`."""
        return {}

    @cached_property
    def chain_models(self) -> dict[int, "Model"]:
        """The chains that have so far been taken out of it; see `model/channel_models.py`."""
        return {}

    @property
    def contexts(self) -> Contexts:
        return self.kernels.contexts

    @property
    def dynamics(self) -> Dynamics:
        return self.contexts.dynamics

    def log_joint(self, counts: TransitionCounts, log_shares: Floats | None = None) -> Floats:
        """Log of share times likelihood, (clusters, rows). The counts must have these contexts.

        With covariates, each row has its own `log_shares`.
        """
        return _log_likelihoods(counts, self.kernels) + self._log_shares(log_shares)

    def surprise(
        self, counts: TransitionCounts, unseen: tuple[Ints, Ints], log_shares: Floats | None = None
    ) -> Floats:
        """The nats that each sequence costs a step."""
        scores = log_sum_exp(self.log_joint(counts, log_shares)) + self.log_chance_of(unseen)
        # All chains share the start, and at order 0 every context. The kernels also spend some of
        # those on linked channels' own chains, which the training data's surprise did not.
        n_chains, n_marginals = len(self.channels.chains), len(self.dynamics.marginals)
        n_shared = counts.matrix @ counts.is_start if self.dynamics.order else counts.lengths
        scores += n_shared * np.log(n_chains / (n_chains - n_marginals))
        n_steps = counts.lengths + sum(unseen)
        return -scores / np.where(n_steps > 0, n_steps, np.nan)

    def log_chance_of(self, unseen: tuple[Ints, Ints]) -> Floats:
        """`unseen` counts each row's steps into and out of states that the model never saw.

        Such a state is as unlikely as the least likely step, and any state may follow it.
        """
        into, out_of = unseen
        least = floored_log(np.array(self.kernels.least))
        return into * least - out_of * np.log(self.contexts.n_outcomes + 1)

    def with_repeats_discounted(self, counts: TransitionCounts) -> TransitionCounts:
        if not self.bursts:
            return counts
        pooled = self.bursts.pooled.at(counts.source, counts.target)[0, counts.matrix.indices]
        return counts.with_values(
            discount_repeats(counts.matrix.data, pooled, self.bursts.concentration)
        )

    def memberships(self, counts: TransitionCounts, log_shares: Floats | None = None) -> Floats:
        """(clusters, rows)."""
        kernels = self.bursts.kernels if self.bursts else self.kernels
        counts = self.with_repeats_discounted(counts)
        if self.transitions_only:
            is_step = ~counts.is_start[counts.matrix.indices]
            scores = _log_likelihoods(counts.with_values(counts.matrix.data * is_step), kernels)
        else:
            step_weight = self.statistics.settings.step_weight if self.statistics else 1.0
            scores = step_weight * _log_likelihoods(counts, kernels) + self._log_shares(log_shares)
        return normalised(np.exp(scores - scores.max(axis=0)), axis=0)

    def _log_shares(self, by_row: Floats | None) -> Floats:
        return np.log(self.shares)[:, None] if by_row is None else by_row


def _log_likelihoods(counts: TransitionCounts, kernels: Kernels) -> Floats:
    return (counts.matrix @ floored_log(kernels.at(counts.source, counts.target)).T).T


class Estimate(NamedTuple):
    """A model, and what it says of each sequence that it learnt from."""

    model: Model
    memberships: Floats  # (sequences, clusters)
    surprise: Floats | None = None


def largest_first(memberships: Floats, weights: Floats) -> np.ndarray:
    """The clusters that are some row's likeliest, by the weight of those rows."""
    sizes = np.bincount(memberships.argmax(axis=0), weights, len(memberships))
    order = np.lexsort((-memberships @ weights, -sizes))
    return order[sizes[order] > 0]
