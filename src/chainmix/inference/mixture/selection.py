"""Choose the number of clusters by held-out likelihood.

A fold is a set of distinct rows, so identical sequences are held out together.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from chainmix.data.arrays import Floats, Ints, log_sum_exp, merging, one_hot
from chainmix.inference.mixture import starts
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Prior, after_sweeps, sum_statistics
from chainmix.inference.mixture.pilot import PilotFit, fit_pilot, fit_shrinkage_likelihood
from chainmix.inference.mixture.sampler import sample
from chainmix.inference.mixture.shrinkage import ShrinkageLikelihood
from chainmix.inference.progress import Progress, no_progress
from chainmix.model.model import Scores
from chainmix.model.smoothing import smooth
from chainmix.model.transition_counts import TransitionCounts

_FOLDS = 5
# Large data hold out enough sequences in fewer folds.
_ENTRIES_TO_SAMPLE, _ENTRIES_TO_SEARCH = 2_000_000, 100_000
_SURVEYED_CLUSTERS = 4
# Stop once this many values of K in a row have failed to replace the choice.
_PATIENCE = 3
_BUDGET_SHARE = 0.02
_EM_STEPS = 6
# What a further cluster must earn: this share of the whole gain, or this many nats a sequence.
_PRICE_SHARE, _HIGHEST_PRICE = 0.05, 0.4
MAINLAND = 0
# An island has this many different sequences, or this share of all the steps.
_LEAST_ROWS, _LEAST_SHARE = 5, 0.05


class Choice(NamedTuple):
    """The clusters to look for: some on the mainland, and one for each island."""

    n_on_mainland: int
    island: Ints  # each row's, or MAINLAND
    scores: Scores  # of each K, if it was not given


def choose_n_clusters(
    counts: TransitionCounts,
    K: int | None,
    most: int,
    rng: np.random.Generator,
    progress: Progress = no_progress,
) -> Choice:
    """With K None, it is chosen from 1 to `most`. Rows are distinct, and none is empty."""
    island = find_islands(counts)
    n_islands = int(island.max())
    if K is not None and (K == 1 or not n_islands):
        return Choice(K, np.full(counts.n_rows, MAINLAND), {})
    # Islands get the clusters that the mainland has no use for.
    chosen, scores = choose_k(counts.of_rows(island == MAINLAND), K or most, rng, progress)
    chosen = max(chosen, (K or 0) - n_islands)
    n_islands = min(n_islands, (K or most) - chosen)
    scores = {} if K else {tried + n_islands: score for tried, score in scores.items()}
    return Choice(chosen, np.where(island <= n_islands, island, MAINLAND), scores)


def choose_k(
    counts: TransitionCounts,
    most: int,
    rng: np.random.Generator,
    progress: Progress = no_progress,
    parsimonious: bool = True,
    most_folds: int = _FOLDS,
) -> tuple[int, Scores]:
    """The smallest K that the best does not clearly beat, and the score of each K tried.

    A score is the held-out log-likelihood a sequence over that of one chain, and the standard
    error of its difference from the best K's. If `parsimonious`, each cluster must also earn a
    price.
    """
    most = min(most, counts.n_rows)
    if most == 1:
        return 1, {1: (0.0, 0.0)}
    pilot = fit_pilot(counts, min(most, _SURVEYED_CLUSTERS), rng, most)
    curves, weights = _held_out_curves(pilot, counts, most, most_folds, rng)
    likelihoods = []
    for K in range(1, most + 1):
        progress("Choosing K", (K - 1) / most)
        likelihoods.append(np.concatenate([next(curve) for curve in curves]))
        gains, errors = _gains(np.array(likelihoods), weights)
        choice = _first_near_best(gains, errors, weights)
        if parsimonious and pilot.states_differ:
            choice = min(choice, _elbow(gains))
        if choice + _PATIENCE <= K:
            break
    scores = dict(enumerate(zip(gains.tolist(), errors.tolist(), strict=True), 1))
    return choice, scores


def held_out_gain(counts: TransitionCounts, K: int, rng: np.random.Generator) -> float:
    """What K quickly found clusters gain over one chain, in nats for each held-out sequence."""
    if (K := min(K, counts.n_rows - 1)) <= 1:
        return 0.0
    pilot, gains, weights = fit_pilot(counts.sample(_ENTRIES_TO_SEARCH), K, rng), [], []
    for held_out in _folds(pilot.counts, _ENTRIES_TO_SEARCH, rng):
        likelihood = _without(pilot, held_out)
        training = likelihood.counted.weights
        start = one_hot(starts.by_k_means(pilot.vectors[:, : 2 * K], training, K, rng), K)
        runs, _ = after_sweeps(likelihood, Prior.free(K, training), start[:, None], _EM_STEPS, None)
        apart, together = (
            _score_left_out(likelihood, own) for own in (runs[:, 0], np.ones((1, len(training))))
        )
        gains.append((apart - together)[held_out])
        weights.append(pilot.counts.weights[held_out])
    return float(np.average(np.concatenate(gains), weights=np.concatenate(weights)))


def _without(pilot: PilotFit, held_out: np.ndarray) -> BackoffLikelihood:
    counted = replace(pilot.likelihood.counted, weights=pilot.counts.weights * ~held_out)
    return replace(pilot.likelihood, counted=counted)


def _score_left_out(likelihood: BackoffLikelihood, memberships: Floats) -> Floats:
    """Each row's left-out log-likelihood, with the smoothing that suits those clusters."""
    prior = Prior.free(len(memberships), likelihood.counted.weights)
    return likelihood.tuned(memberships, prior).left_out(memberships, prior)


def _held_out_curves(
    pilot: PilotFit, counts: TransitionCounts, most: int, most_folds: int, rng: np.random.Generator
) -> tuple[list[Iterator[Floats]], Floats]:
    """For each fold, its rows' log-likelihoods at K = 1, 2, …; and the weights of those rows."""
    if pilot.prefers_search("counting"):
        counts = pilot.counts
        folds = _folds(counts, _ENTRIES_TO_SEARCH, rng)[:most_folds]
        curves = [_held_out_by_search(pilot, fold, rng) for fold in folds]
    else:
        counted = fit_shrinkage_likelihood(counts, most, rng).counted
        folds = _folds(counts, _ENTRIES_TO_SAMPLE, rng)[:most_folds]
        curves = [_held_out_by_sampler(pilot, counted, fold, rng) for fold in folds]
    return curves, np.concatenate([counts.weights[fold] for fold in folds])


def _folds(
    counts: TransitionCounts, most_entries: int, rng: np.random.Generator
) -> list[np.ndarray]:
    fold_of = rng.permutation(counts.n_rows) % _FOLDS
    n_folds = np.clip(most_entries // counts.matrix.nnz, 1, min(_FOLDS, counts.n_rows))
    return [fold_of == fold for fold in range(n_folds)]


def _held_out_by_sampler(
    pilot: PilotFit, counts: TransitionCounts, held_out: np.ndarray, rng: np.random.Generator
) -> Iterator[Floats]:
    """The held-out rows' log-likelihoods at K = 1, 2, …, from short runs of the sampler."""
    training, test = counts.of_rows(~held_out), counts.of_rows(held_out)
    likelihood = ShrinkageLikelihood(training)
    for K in count(1):
        prior = Prior.free(min(K, training.n_rows), training.weights)
        memberships = sample(likelihood, prior, rng, _BUDGET_SHARE)
        statistics = sum_statistics(likelihood, training, memberships, pilot.likelihood.smoothing)
        yield log_sum_exp(smooth(statistics).log_joint(test))


def _held_out_by_search(
    pilot: PilotFit, held_out: np.ndarray, rng: np.random.Generator
) -> Iterator[Floats]:
    """The same by EM. Each K starts from the last with one cluster split, and from k-means."""
    likelihood = _without(pilot, held_out)
    weights = likelihood.counted.weights
    memberships: Floats = np.ones((1, len(weights)))
    for K in count(2):
        yield _score_left_out(likelihood, memberships)[held_out]
        vectors, prior = pilot.vectors[:, : 2 * K], Prior.free(K, weights)
        guesses = [
            starts.split(memberships.argmax(axis=0), K - 1, vectors, weights, rng),
            starts.by_k_means(vectors, weights, K, rng),
        ]
        runs = np.stack([one_hot(labels, K) for labels in guesses], axis=1)
        runs, _ = after_sweeps(likelihood, prior, runs, _EM_STEPS, None)
        memberships = runs[:, np.argmax(likelihood.left_out(runs, prior) @ weights)]


def _gains(likelihoods: Floats, weights: Floats) -> tuple[Floats, Floats]:
    gains = np.average(likelihoods - likelihoods[0], axis=1, weights=weights)
    deviations = likelihoods - likelihoods[gains.argmax()] - (gains - gains.max())[:, None]
    # A row's copies rise and fall together, so its error grows with its weight.
    return gains, np.linalg.norm(deviations * weights, axis=1) / weights.sum()


def _first_near_best(gains: Floats, errors: Floats, weights: Floats) -> int:
    """The first K that trails the best by what noise explains, or by too little to matter."""
    effective_rows = weights.sum() ** 2 / np.sum(weights**2)
    # A few sequences that gain a great deal have a large error, but are not noise.
    noise = np.minimum(3 * errors, 20 / effective_rows)
    slack = np.maximum(noise, min(0.05 * gains.max(), 0.05)) + 1e-9
    return 1 + int(np.argmax(gains >= gains.max() - slack))


def _elbow(gains: Floats) -> int:
    """Real groups have subgroups without end, so there each cluster must earn a price."""
    price = min(_PRICE_SHARE * gains.max(), _HIGHEST_PRICE)
    return 1 + int(np.argmax(gains - price * np.arange(len(gains))))


def find_islands(transitions: TransitionCounts) -> Ints:
    """Each row's island, numbered from the heaviest. Those too small to count join the mainland."""
    visits, S = transitions.visited(), transitions.contexts.dynamics.n_states
    # Each row ties all its states to one of them. A row of nothing but an end has none.
    filled = np.diff(visits.indptr) > 0
    anchor = np.full(transitions.n_rows, S)
    anchor[filled] = visits.indices[visits.indptr[:-1][filled]]
    links = merging(anchor, S + 1).T @ visits
    links.resize(S + 1, S + 1)
    piece = connected_components(links, directed=False)[1][anchor]
    weights = np.bincount(piece, transitions.weights)
    moves = np.bincount(piece, transitions.weights * (transitions.matrix @ ~transitions.is_start))
    counts = (np.bincount(piece) >= _LEAST_ROWS) | (moves > _LEAST_SHARE * moves.sum())
    order = np.argsort(-weights * counts, kind="stable")[: counts.sum()]
    number = np.full(len(weights), MAINLAND)
    number[order] = np.arange(len(order))
    return number[piece]
