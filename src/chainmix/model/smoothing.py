"""From each cluster's sufficient statistics to its kernels."""

from dataclasses import replace

import numpy as np

from chainmix.data.arrays import Floats, normalised
from chainmix.model.kernels import Kernels
from chainmix.model.model import Bursts, Model, Vocabulary
from chainmix.model.priors import ROW_COUNT, STATE_COUNT, backoff_kernels, mean_kernels
from chainmix.model.statistics import BackoffStrengths, SufficientStatistics
from chainmix.model.transition_counts import TransitionCounts


def smooth(statistics: SufficientStatistics) -> Model:
    """The kernels and shares that these totals give. The model's states are still numbers."""
    dynamics, settings, steps = (
        statistics.contexts.dynamics,
        statistics.settings,
        statistics.with_marginals(),
    )
    is_start = steps.contexts.is_start[steps.source]
    used = steps.as_evidence()

    def finished(kernels: Kernels) -> Kernels:
        S, K = dynamics.n_states, len(kernels.unseen)
        if not dynamics.first_states:
            # The same law in every cluster, so that first states say nothing.
            firsts = steps.where(is_start)
            starts = np.bincount(firsts.target, firsts.counts.sum(axis=0), S) + 1 / S
            return _with_start_laws(kernels, np.tile(starts, (K, 1)))
        if dynamics.ends:
            # No sequence ends before it starts.
            return _with_start_laws(kernels, kernels.row(steps.source[is_start][0])[:, :S])
        return kernels

    plain, bursts = used.as_counts(used.counts), None
    if settings.concentration:
        kernels = _kernels(used.as_counts(used.discounted), settings.discounted_smoothing)
        pooled = _pooled_kernel(plain, used.discounted, kernels)
        bursts = Bursts(settings.concentration, finished(pooled), finished(kernels))
    kernels = finished(_kernels(plain, settings.smoothing))
    vocabulary = Vocabulary(list(range(dynamics.n_states)))
    return Model(vocabulary, normalised(statistics.sizes), kernels, bursts, statistics=statistics)


def resmooth(model: Model, statistics: SufficientStatistics) -> Model:
    """The model with these totals, and with the kernels and shares that they give."""
    new = smooth(statistics)
    return replace(
        model, shares=new.shares, kernels=new.kernels, bursts=new.bursts, statistics=statistics
    )


def with_other_steps(
    of_evidence: SufficientStatistics, counts: TransitionCounts, memberships: Floats
) -> SufficientStatistics:
    """With the steps of `counts` that are no evidence, which start laws and forecasts need."""
    if counts.contexts.is_evidence(counts.source, counts.target).all():
        return of_evidence
    every = SufficientStatistics.of(counts, counts, memberships, of_evidence.settings)
    return of_evidence + every.beside_evidence()


def _kernels(by_cluster: TransitionCounts, smoothing: BackoffStrengths | None) -> Kernels:
    if smoothing:
        return backoff_kernels(by_cluster, smoothing)
    # Leave room in each row for unseen steps: one more count, spread over all outcomes.
    source, n_contexts, width = by_cluster.source, len(by_cluster.contexts), by_cluster.n_outcomes
    unseen = 1 / (width * (np.bincount(source, by_cluster.totals, n_contexts) + 1))
    left_over = 1 - unseen * (width - np.bincount(source, minlength=n_contexts))
    chances = mean_kernels(by_cluster, np.eye(by_cluster.n_rows)) * left_over[source]
    unseen = np.tile(unseen, (by_cluster.n_rows, 1))
    return Kernels(by_cluster.contexts, source, by_cluster.target, chances, unseen)


def _pooled_kernel(plain: TransitionCounts, discounted: Floats, like: Kernels) -> Kernels:
    """The kernel that a new sequence's repeats are discounted against, over the steps of `like`."""
    reach = normalised(
        np.bincount(plain.target, discounted.sum(axis=0), plain.n_outcomes) + STATE_COUNT
    )
    counts = np.hstack([level.summed(plain.totals) for level in plain.levels])
    leaving = np.bincount(like.source, counts, len(like.contexts)) + ROW_COUNT
    unseen, chances = ROW_COUNT / leaving[None], (counts / leaving[like.source])[None]
    pooled = replace(like, probabilities=chances, unseen=unseen, fallback=reach[None])
    # Each pass completes one more length of context, from the roots up.
    for _ in plain.levels:
        pooled = replace(
            pooled, probabilities=chances + pooled.fallen_back(like.source, like.target)
        )
    return pooled


def _with_start_laws(kernels: Kernels, odds: Floats) -> Kernels:
    """The kernels with these odds, (clusters, states), as their law of first events."""
    contexts, S = kernels.contexts, odds.shape[1]
    kept, start = ~contexts.is_start[kernels.source], contexts.dynamics.start
    at = np.full(S, np.searchsorted(kernels.source[kept], start))
    unseen = np.where(contexts.is_start, 1.0, kernels.unseen)
    unseen[:, start] = 0
    return replace(
        kernels,
        source=np.insert(kernels.source[kept], at, start),
        target=np.insert(kernels.target[kept], at, np.arange(S)),
        probabilities=np.insert(kernels.probabilities[:, kept], at, normalised(odds), axis=1),
        unseen=unseen,
    )
