"""Find the clusters in counts: by the sampler, by the search, or by both and the better."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chainmix.data.arrays import Floats, Ints, hardened, log_sum_exp, normalised, one_hot, softmax
from chainmix.inference.mixture import starts
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Likelihood, Prior, after_sweeps, sum_statistics
from chainmix.inference.mixture.pilot import PilotFit, fit_pilot, fit_shrinkage_likelihood
from chainmix.inference.mixture.sampler import sample
from chainmix.inference.mixture.search import search
from chainmix.inference.mixture.selection import MAINLAND, Choice
from chainmix.inference.mixture.shrinkage import ShrinkageLikelihood
from chainmix.inference.progress import Progress, no_progress
from chainmix.model.model import largest_first
from chainmix.model.smoothing import smooth
from chainmix.model.statistics import BackoffStrengths, Engine
from chainmix.model.transition_counts import TransitionCounts

# With fewer distinct sequences a cluster than this, the sampler's prior outweighs the data.
_FEW_ROWS_A_CLUSTER = 10
# With fewer still, a sequence that is left out has almost nothing to be like.
_HANDFUL_A_CLUSTER = 3
_LIGHT_SMOOTHING = BackoffStrengths(1.0, 0.5, 5.0, 1.0)
# In standard errors of the paired difference in left-out likelihood, which the search has climbed
# and the sampler has not.
_CLEAR_LEAD = 3.0
# Mean probabilities of the labels.
_VAGUE, _CERTAIN = 0.9, 0.99
_EM_STEPS_ON_ALL_ROWS = 6


class Clusters(NamedTuple):
    likelihood: Likelihood  # which names the engine that found them
    memberships: Floats  # (clusters, rows)


def find_clusters(
    counts: TransitionCounts,
    choice: Choice,
    rng: np.random.Generator,
    progress: Progress = no_progress,
    keep_empty: bool = False,
) -> Clusters:
    """From the largest, less any that are no row's likeliest.

    `keep_empty` keeps those of the sampler, for later data to fill.
    """
    if choice.island.any():
        found = _with_islands(counts, choice.island, choice.n_on_mainland, rng, progress)
    else:
        found = _run_engines(counts, choice.n_on_mainland, rng, progress)
    likelihood, memberships = found
    kept = largest_first(memberships, counts.weights)
    if keep_empty and likelihood.engine is Engine.SAMPLER:
        kept = np.append(kept, np.setdiff1d(np.flatnonzero(memberships.any(axis=1)), kept))
    return Clusters(likelihood, normalised(memberships[kept], axis=0))


def _with_islands(
    counts: TransitionCounts,
    island: Ints,
    K_mainland: int,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Likelihood, Floats]:
    mainland = island == MAINLAND
    _, own = _run_engines(counts.of_rows(mainland), K_mainland, rng, progress)
    memberships = np.pad(one_hot(island, island.max() + 1)[1:], [(len(own), 0), (0, 0)])
    memberships[: len(own), mainland] = own
    # Only kernels that back off to their own states keep a new sequence on its island.
    prior = Prior.free(len(memberships), counts.weights)
    return BackoffLikelihood.of(counts).tuned(memberships, prior), memberships


def _run_engines(
    counts: TransitionCounts, K: int, rng: np.random.Generator, progress: Progress
) -> tuple[Likelihood, Floats]:
    """This is the one place that chooses between the search and the sampler."""
    prior = Prior.free(K := min(K, counts.n_rows), counts.weights)
    if K == 1:
        return ShrinkageLikelihood(counts), np.ones((1, counts.n_rows))
    if counts.n_rows < _HANDFUL_A_CLUSTER * K:
        return _of_a_handful(counts, prior, rng)
    pilot, few = fit_pilot(counts, K, rng), counts.n_rows < _FEW_ROWS_A_CLUSTER * K
    if pilot.prefers_search("placing"):
        return _for_all_rows(counts, *_search_from_pilot(pilot, K, [], rng, progress))
    shrunk = fit_shrinkage_likelihood(counts, K, rng)
    sampled = sample(shrunk, prior, rng, progress=progress)
    rival = sampled[:, : pilot.counts.n_rows]
    if (pilot.states_differ or (few and not pilot.follows_policies)) and not _confirms(
        pilot, rival
    ):
        likelihood, found = _search_from_pilot(pilot, K, [rival.argmax(axis=0)], rng, progress)
        if _search_wins(likelihood, found, rival, few):
            return _for_all_rows(counts, likelihood, found)
    return shrunk, sampled


def _confirms(pilot: PilotFit, sampled: Floats) -> bool:
    """Whether the sampler is sure of the pilot's own clusters, so that no search is needed."""
    weights, clusters = pilot.counts.weights, one_hot(pilot.labels, len(sampled))
    agreement = np.sum(starts.matched(clusters, sampled, weights) * sampled, axis=0)
    return bool(np.average(agreement, weights=weights) > _CERTAIN)


def _search_from_pilot(
    pilot: PilotFit, K: int, guesses: list[Ints], rng: np.random.Generator, progress: Progress
) -> tuple[BackoffLikelihood, Floats]:
    """The memberships of the rows that the pilot saw, and the likelihood tuned on them."""
    prior = Prior.free(K, pilot.counts.weights)
    guesses = [pilot.labels, *guesses, *starts.for_the_search(pilot.counts, pilot.vectors, K, rng)]
    found = search(pilot.likelihood, prior, guesses, pilot.vectors[:, : 2 * K], rng, progress)
    return pilot.likelihood.tuned(hardened(found), prior), found


def _of_a_handful(
    counts: TransitionCounts, prior: Prior, rng: np.random.Generator
) -> tuple[Likelihood, Floats]:
    """Unless the sequences are long enough for the sampler, the paper's Stage I decides."""
    K = prior.n_clusters
    shrunk = fit_shrinkage_likelihood(counts, K, rng)
    sampled = sample(shrunk, prior, rng)
    if len(largest_first(sampled, counts.weights)) == K and sampled.max(axis=0).mean() > _VAGUE:
        return shrunk, sampled
    likelihood = replace(BackoffLikelihood.of(counts), smoothing=_LIGHT_SMOOTHING)
    guess = one_hot(starts.by_stage_one(counts, K, rng), K)
    statistics = sum_statistics(likelihood, counts, guess[guess.any(axis=1)], _LIGHT_SMOOTHING)
    return likelihood, smooth(statistics).memberships(counts)


def _search_wins(likelihood: BackoffLikelihood, found: Floats, sampled: Floats, few: bool) -> bool:
    """It needs a clear lead, or a tie that the sampler is known to settle badly.

    Groups that keep to different states tie with one chain that never crosses between them. The
    sampler then leaves its labels vague, or most of its clusters empty.
    """
    weights, labels = likelihood.counted.weights, hardened(found)
    prior = Prior.free(len(found), weights)

    def left_out(memberships: Floats) -> Floats:
        return likelihood.tuned(memberships, prior).left_out(memberships, prior)

    log_joint = likelihood.chain_scores(labels) + prior.log_shares(labels)
    leads = log_sum_exp(log_joint) - left_out(hardened(sampled))
    lead = np.average(leads, weights=weights)
    margin = _CLEAR_LEAD * np.sqrt(np.average((leads - lead) ** 2, weights=weights) / weights.sum())
    if abs(lead) > margin:
        return bool(lead > 0)
    left_empty = 2 * len(largest_first(sampled, weights)) <= len(largest_first(found, weights))
    one_chain = likelihood.chain_scores(np.ones((1, len(weights))))[0]
    if left_empty and (left_out(found) - one_chain) @ weights > 0:
        return True
    certain, sampler_certain = (
        np.average(each.max(axis=0), weights=weights) > _CERTAIN
        for each in (softmax(log_joint), sampled)
    )
    return bool((few or certain) and not sampler_certain)


def _for_all_rows(
    counts: TransitionCounts, likelihood: BackoffLikelihood, found: Floats
) -> tuple[Likelihood, Floats]:
    """Place the rows that the search did not see, and settle all of them by EM."""
    if found.shape[1] == counts.n_rows:
        return likelihood, found
    whole = replace(BackoffLikelihood.of(counts), smoothing=likelihood.smoothing)
    prior, placed = Prior.free(len(found), counts.weights), whole.extended(found)
    _, log_joint = after_sweeps(whole, prior, placed[:, None], _EM_STEPS_ON_ALL_ROWS, None)
    return whole, softmax(log_joint[:, 0].astype(float) / whole.times_counted)
