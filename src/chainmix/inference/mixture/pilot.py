"""A pilot fit, which shows whether the search or the sampler suits the data."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import rel_entr

from chainmix.data.arrays import Floats, Ints, log_sum_exp, one_hot
from chainmix.inference.mixture import sampler, starts
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Prior
from chainmix.inference.mixture.levels import fit_concentration
from chainmix.inference.mixture.shrinkage import ShrinkageLikelihood
from chainmix.model.priors import mean_kernels
from chainmix.model.transition_counts import TransitionCounts, merge_columns

# The search sees no more than this, so its cost stops growing with the data.
_MOST_ENTRIES, _MOST_ROWS = 500_000, 6000
# With this strength, a cluster's law of states is the pooled one.
_STATES_POOLED = 1e12
_PILOT_SHARE, _PILOT_ENTRIES = 0.01, 200_000
# Above this β the repeats are mild, and discounting them loses more signal than noise.
_STRONG_BURSTS = 16.0
_LEAST_GAIN_FROM_BURSTS = 10.0
# In nats a sequence: the gain from a cluster's own states above which the search runs alone.
# Counting clusters asks less of it than placing sequences does.
_SEARCH_FROM_GAIN = {"counting": 0.002, "placing": 0.01}


@dataclass(frozen=True)
class PilotFit:
    """A first clustering of the counts' first rows, by k-means on their LSA vectors."""

    counts: TransitionCounts
    likelihood: BackoffLikelihood  # tuned on those clusters
    vectors: Floats
    labels: Ints
    states_differ: bool  # whether the states alone predict better by cluster than pooled
    # In nats a sequence: the gain when kernels back off to their cluster's states, not everyone's.
    fallback_gain: float
    follows_policies: bool  # so that the states that a sequence visits also show who chose what

    def prefers_search(self, task: Literal["counting", "placing"]) -> bool:
        return self.states_differ and self.fallback_gain >= _SEARCH_FROM_GAIN[task]


def fit_pilot(
    counts: TransitionCounts, K: int, rng: np.random.Generator, most: int | None = None
) -> PilotFit:
    """Look for K clusters, and keep vectors enough for `most`."""
    sample = counts.sample(_MOST_ENTRIES, _MOST_ROWS)
    vectors, weights = starts.latent_vectors(sample, 4 * (most or K)), sample.weights
    labels = starts.by_k_means(vectors[:, : 2 * K], weights, K, rng)
    clusters, prior = one_hot(labels, K), Prior.free(K, weights)
    likelihood = BackoffLikelihood.of(sample).tuned(clusters, prior)
    apart = log_sum_exp(likelihood.state_scores(clusters) + prior.log_shares(clusters))
    together = likelihood.state_scores(np.ones((1, sample.n_rows)))[0]
    pooled = replace(
        likelihood, smoothing=likelihood.smoothing._replace(state_strength=_STATES_POOLED)
    )
    gains = likelihood.left_out(clusters, prior) - pooled.left_out(clusters, prior)
    follows_policies = _choose_differently(likelihood.counted, clusters)
    states_differ = bool((apart - together) @ weights > 0) and not follows_policies
    gain = float(np.average(gains, weights=weights))
    return PilotFit(sample, likelihood, vectors, labels, states_differ, gain, follows_policies)


def fit_shrinkage_likelihood(
    counts: TransitionCounts, K: int, rng: np.random.Generator
) -> ShrinkageLikelihood:
    """The sampler's likelihood, with repeats discounted if they are strong within clusters."""
    sample = counts.sample(_PILOT_ENTRIES)
    # Differences between clusters only add to the look of bursts, so one chain can rule them out.
    if _strong_bursts(sample, np.ones((1, sample.n_rows))) is None:
        return ShrinkageLikelihood(counts)
    prior = Prior.free(min(K, sample.n_rows), sample.weights)
    pilot = sampler.sample(ShrinkageLikelihood(sample), prior, rng, _PILOT_SHARE)
    return ShrinkageLikelihood.of(counts, _strong_bursts(sample, pilot))


def _strong_bursts(counts: TransitionCounts, memberships: Floats) -> float | None:
    """The most likely β, or None unless it is small and clearly beats plain chains."""
    matrix, cluster = counts.matrix, memberships.argmax(axis=0)[counts.entry_rows]
    chances = mean_kernels(counts, memberships)[cluster, matrix.indices]
    draws, _ = merge_columns(matrix, counts.source, len(counts.contexts))
    beta, gain = fit_concentration(matrix, chances, draws, counts.weights, matrix.nnz)
    return beta if beta <= _STRONG_BURSTS and gain > _LEAST_GAIN_FROM_BURSTS else None


def _choose_differently(counts: TransitionCounts, memberships: Floats) -> bool:
    """Whether a policy for each cluster explains the actions better than one for all, by AIC."""
    contexts = counts.contexts
    if not contexts.dynamics.n_actions:
        return False
    # The contexts of the first level are states, and those of the second have an action too.
    steps = counts.transition_counts(memberships * counts.weights)
    visits, choices = (
        np.array([np.bincount(level.source, row, len(contexts)) for row in level.summed(steps)])
        for level in counts.levels[:2]
    )
    made = np.flatnonzero(choices.any(axis=0))
    choices, visits = choices[:, made], visits[:, contexts.parent[made]]
    expected = visits * choices.sum(axis=0) / visits.sum(axis=0)
    # Each further cluster in a state has a parameter for every action there but the first.
    is_further_action = np.ones(len(made), bool)
    is_further_action[np.unique(contexts.parent[made], return_index=True)[1]] = False
    n_parameters = (np.count_nonzero(visits, axis=0) - 1) @ is_further_action
    return bool(rel_entr(choices, expected).sum() > n_parameters)
