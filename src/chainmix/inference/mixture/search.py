"""Search for the clusters that give the sequences, each left out, the highest likelihood."""

from dataclasses import replace

import numpy as np
from scipy.special import entr, rel_entr

from chainmix.data.arrays import Floats, Ints, normalised, one_hot
from chainmix.inference.mixture import starts
from chainmix.inference.mixture.interfaces import (
    LeftOutLikelihood,
    Prior,
    Tuning,
    after_sweeps,
    mean_of_sweeps,
)
from chainmix.inference.progress import Progress, no_progress

TUNING = Tuning(runs=8, rounds=8, sweeps_a_round=6, em_steps=2, final_sweeps=16)
# The search ends once this many runs place no more than this share of the rows unlike the best.
_RUNS_TO_AGREE, _AGREEMENT = 3, 0.005
# Equal shares add this much to a run's gain over one chain. Shares at this Kullback-Leibler
# divergence from equal, in nats, add half as much.
_BONUS_IF_EQUAL, _NEARLY_EQUAL = 0.03, 0.01
# Where each label is unsure, as on short sequences, a flat prior on the shares lets the large
# clusters draw in the members of the small ones.
_SHARE_COUNT = 30.0


def search(
    likelihood: LeftOutLikelihood,
    prior: Prior,
    guesses: list[Ints],
    vectors: Floats,
    rng: np.random.Generator,
    progress: Progress = no_progress,
) -> Floats:
    """Each row's probability of each cluster: (clusters, rows).

    Runs start from the guesses, and any others at random. A cluster is split along `vectors`.
    """
    K, weights = prior.n_clusters, prior.weights
    prior = replace(prior, share_count=_SHARE_COUNT)
    guesses = guesses + [
        rng.integers(K, size=len(weights)) for _ in range(TUNING.runs - len(guesses))
    ]
    runs = np.stack([prior.start(one_hot(labels, K)) for labels in guesses], axis=1)
    one_chain = likelihood.left_out(np.ones((1, len(weights))), Prior.free(1, weights))
    for done in range(1, TUNING.rounds + 1):
        runs, _ = after_sweeps(likelihood, prior, runs, TUNING.sweeps_a_round, rng)
        runs, log_joint = after_sweeps(likelihood, prior, runs, TUNING.em_steps, None)
        gains = (likelihood.left_out(runs, prior) - one_chain) * likelihood.counted.weights
        gains += _bonus_for_equal_shares(gains, runs, weights)
        order = np.argsort(-gains.sum(axis=1))
        best, gains = runs[:, order[0]], gains[order]
        runs = np.stack([starts.matched(runs[:, run], best, weights) for run in order], axis=1)
        progress("Searching", done / TUNING.rounds)
        if done == TUNING.rounds or _agree(runs, weights):
            break
        for run in range(TUNING.runs // 2, TUNING.runs):
            labels, freed = starts.dissolved(log_joint[:, order[0]], weights, rng)
            labels = starts.split(labels, freed, vectors, weights, rng)
            runs[:, run] = prior.start(one_hot(labels, K))
    return mean_of_sweeps(
        likelihood, prior, runs[:, _winners(gains, rng)], TUNING.final_sweeps, rng
    )


def _bonus_for_equal_shares(gains: Floats, runs: Floats, weights: Floats) -> Floats:
    """For each run, spread evenly over the rows.

    On real data, splitting a varied group and merging two like ones often gains a little more than
    the true groups do. The bonus fades fast, so it hardly matters how uneven other runs are. It
    fades with the entropy of the labels too, since a group that was cut in two leaves them unsure.
    """
    divergence = rel_entr(normalised(runs @ weights, axis=0), 1 / len(runs)).sum(axis=0)
    entropy = np.average(entr(runs).sum(axis=0), axis=1, weights=weights)
    fading = 1 + (divergence + entropy) / _NEARLY_EQUAL
    bonus = np.abs(gains.mean(axis=1)) * _BONUS_IF_EQUAL / fading
    return bonus[:, None]


def _agree(runs: Floats, weights: Floats) -> bool:
    """Whether enough runs give the memberships of the first."""
    differing = np.abs(runs - runs[:, :1]).sum(axis=0) @ weights / (2 * weights.sum())
    return bool(np.sum(differing < _AGREEMENT) >= _RUNS_TO_AGREE)


def _winners(gains: Floats, rng: np.random.Generator) -> Ints:
    """The best run under each of several Bayesian bootstraps of the rows.

    So a run counts in the probabilities about as often as other data would have chosen it.
    """
    return (gains @ rng.standard_exponential((gains.shape[1], len(gains)))).argmax(axis=0)
