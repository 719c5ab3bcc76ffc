"""Average memberships over the posterior: find its main mode, and then sample around it."""

from itertools import islice
from math import ceil

import numpy as np

from chainmix.data.arrays import Floats, floored_log, normalised, one_hot
from chainmix.inference.mixture import starts
from chainmix.inference.mixture.interfaces import Likelihood, Prior, Tuning
from chainmix.inference.progress import Progress, no_progress
from chainmix.model.transition_counts import TransitionCounts

# From the most work to the least. Sweeps come in blocks, whose means are compared and kept.
_TUNINGS = [
    Tuning(8, 3, 40, 20, 250),
    Tuning(6, 3, 30, 20, 100),
    Tuning(4, 3, 20, 20, 60),
    Tuning(3, 2, 20, 15, 40),
    Tuning(2, 2, 20, 15, 30),
]
_BLOCK = 10
# Runs agree when this share of the rows, or less, is placed differently.
_AGREEMENT = 0.01
_BURN_IN = 0.2
_EM_SETTLED = 1e-4
_MOST_MATCHINGS = 10
# In nanoseconds, roughly: a sweep's fixed cost, and its cost for each cluster and each item.
_A_SWEEP, _A_DENSE_CELL, _AN_ENTRY, _A_STEP, _A_ROW = 3e5, 0.2, 2.5, 70, 30
# In nanoseconds too: the budget for each cluster, at least and for each entry; and in all.
_LEAST_BUDGET, _BUDGET_AN_ENTRY, _MOST_BUDGET = 2.2e9, 4000, 4e10


def sample(
    likelihood: Likelihood,
    prior: Prior,
    rng: np.random.Generator,
    budget_share: float = 1.0,
    progress: Progress = no_progress,
) -> Floats:
    """Each row's posterior probability of each cluster: (clusters, rows)."""
    counts, weights = likelihood.counted, prior.weights
    if prior.n_clusters == 1:
        return np.ones((1, counts.n_rows))
    tuning = _affordable(counts, prior.n_clusters, budget_share)
    runs = _after_em(likelihood, prior, _first_runs(counts, prior, tuning.runs, rng), tuning)
    lengths = [tuning.sweeps_a_round] * tuning.rounds + [tuning.final_sweeps]
    done = 0
    for length in lengths:
        means, traces = [], []
        for _ in range(length // _BLOCK):
            runs, mean, trace = _block(likelihood, prior, runs, rng)
            means.append(mean)
            traces.append(trace)
            done += _BLOCK
            progress("Sampling", done / sum(lengths))
            if done > _BLOCK and (agreed := _consensus(mean, trace, weights)) is not None:
                return agreed
        best, good = _standing(traces[len(traces) // 2 :])
        if done < sum(lengths) and not good.all():
            moved = [_split_and_merged(runs[:, best], prior, rng) for _ in range(sum(~good))]
            runs[:, ~good] = _after_em(likelihood, prior, np.stack(moved, axis=1), tuning)
    n_burn_in = ceil(_BURN_IN * len(means))
    best, good = _standing(traces[n_burn_in:])
    draws = [mean[:, run] for mean in means[n_burn_in:] for run in np.flatnonzero(good)]
    return _matched_mean(draws, means[-1][:, best], weights)


def _affordable(counts: TransitionCounts, K: int, budget_share: float) -> Tuning:
    """The most work that stays in proportion to the data. No clock is involved."""
    entries, cells = counts.matrix.nnz, counts.n_rows * counts.n_transitions
    products = _A_DENSE_CELL * cells if counts.is_dense else _AN_ENTRY * entries
    n_steps = sum(len(level.source) for level in counts.levels)
    a_sweep = _A_SWEEP + K * (products + _A_STEP * n_steps + _A_ROW * counts.n_rows)
    budget = budget_share * min(K * max(_LEAST_BUDGET, _BUDGET_AN_ENTRY * entries), _MOST_BUDGET)

    def cost(tuning: Tuning) -> float:
        sweeps = tuning.rounds * tuning.sweeps_a_round + tuning.final_sweeps
        return a_sweep * tuning.runs * (sweeps + tuning.em_steps * (1 + tuning.rounds) // 2)

    return next((each for each in _TUNINGS if cost(each) <= budget), _TUNINGS[-1])


def _first_runs(
    counts: TransitionCounts, prior: Prior, n_runs: int, rng: np.random.Generator
) -> Floats:
    """Two spectral clusterings, and the rest at random.

    With many states, most transitions belong to a few sequences. Each sequence then mainly
    fits its own counts, and a random start never moves.
    """
    K = prior.n_clusters
    runs = [
        one_hot(by(counts, K, rng), K) for by in (starts.by_stage_one, starts.by_rare_transitions)
    ]
    runs += [rng.dirichlet(np.ones(K), counts.n_rows).T for _ in range(n_runs - len(runs))]
    return np.stack([prior.start(run) for run in runs], axis=1)


def _after_em(likelihood: Likelihood, prior: Prior, runs: Floats, tuning: Tuning) -> Floats:
    for later, _ in islice(likelihood.sweeps(runs, prior, None), tuning.em_steps):
        earlier, runs = runs, later
        if np.abs(runs - earlier).max() < _EM_SETTLED:
            break
    return runs


def _block(
    likelihood: Likelihood, prior: Prior, runs: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """The runs after a block of sweeps, their mean over it, and each sweep's log-likelihoods."""
    total, trace = np.zeros(runs.shape), []
    for probabilities, log_joint in islice(likelihood.sweeps(runs, prior, rng), _BLOCK):
        total += probabilities
        trace.append((log_joint.max(axis=0) - np.log(probabilities.max(axis=0))) @ prior.weights)
    return probabilities, (total / _BLOCK).astype(np.float32), np.array(trace)


def _standing(traces: list[Floats]) -> tuple[int, np.ndarray]:
    """The best run, and which runs are within two standard deviations of it."""
    history = np.concatenate(traces)
    means = history.mean(axis=0)
    return int(means.argmax()), means >= means.max() - 2 * np.median(history.std(axis=0))


def _consensus(means: Floats, trace: Floats, weights: Floats) -> Floats | None:
    """The answer, if most runs already give the best one's."""
    leader = means[:, _standing([trace])[0]]
    runs = [starts.matched(run, leader, weights) for run in np.moveaxis(means, 1, 0)]
    limit = 2 * _AGREEMENT * weights.sum()
    close = [run for run in runs if np.abs(run - leader).sum(axis=0) @ weights < limit]
    return _matched_mean(close, leader, weights) if 2 * len(close) > len(runs) else None


def _matched_mean(draws: list[Floats], reference: Floats, weights: Floats) -> Floats:
    """The mean of the draws, each with its clusters matched to those of that mean."""
    for _ in range(_MOST_MATCHINGS):
        previous, reference = reference, np.zeros(reference.shape)
        for draw in draws:
            reference += starts.matched(draw, previous, weights)
        if np.array_equal(reference, previous):
            break
    return normalised(reference, axis=0)


def _split_and_merged(memberships: Floats, prior: Prior, rng: np.random.Generator) -> Floats:
    labels, freed = starts.dissolved(floored_log(memberships), prior.weights, rng)
    labels = starts.split(labels, freed, None, prior.weights, rng)
    return prior.start(one_hot(labels, prior.n_clusters))
