"""Choose the number of clusters by held-out likelihood."""

from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from chainmix.arrays import Floats
from chainmix.mixture.model import Model, smoothed_kernels
from chainmix.mixture.posterior import affordable_effort, mean_memberships
from chainmix.mixture.shrinkage import mean_kernels
from chainmix.mixture.table import Table

_FOLDS = 5
# Stop once this many values of K in a row have failed to replace the choice.
_PATIENCE = 2
_CLEAR_ERRORS, _CLEAR_TOTAL = 3.0, 20.0
_BUDGET_SHARE = 0.02

Scores = dict[int, tuple[float, float]]


def choose_k(
    table: Table,
    n_states: int,
    most: int,
    rng: np.random.Generator,
    progress: Callable[[float], None],
) -> tuple[int, Scores]:
    """The smallest K within one standard error of the best, and the score of each K tried.

    A score is the held-out log-likelihood a sequence over that of one chain, and its error.
    """
    held_out = rng.multinomial(table.copies, np.full(_FOLDS, 1 / _FOLDS)).T
    folds = [copies for copies in held_out if 0 < copies.sum() < table.copies.sum()]
    if not folds:
        return 1, {1: (0.0, 0.0)}
    splits = [
        (table.with_copies(table.copies - copies), table.with_copies(copies)) for copies in folds
    ]
    weights = np.concatenate([test.weights for _, test in splits])
    scores: Scores = {}
    for K in range(1, min(most, table.n_rows) + 1):
        progress((K - 1) / most)
        likelihoods = np.concatenate([_held_out(*split, n_states, K, rng) for split in splits])
        if K == 1:
            baseline = likelihoods
        gain = np.average(likelihoods - baseline, weights=weights)
        variance = np.average((likelihoods - baseline - gain) ** 2, weights=weights)
        scores[K] = float(gain), float(np.sqrt(variance / weights.sum()))
        choice = _choice(scores, weights.sum())
        if choice + _PATIENCE <= K:
            break
    return choice, scores


def _choice(scores: Scores, sequences: float) -> int:
    best, error = max(scores.values())
    # On one chain every gain is noise, and the best of several often passes one standard error.
    if best <= min(_CLEAR_ERRORS * error, _CLEAR_TOTAL / sequences) + 1e-9:
        return 1
    return min(K for K, (gain, _) in scores.items() if K > 1 and gain >= best - error - 1e-9)


def _held_out(train: Table, test: Table, n_states: int, K: int, rng: np.random.Generator) -> Floats:
    memberships = mean_memberships(train, K, rng, affordable_effort(train, K, _BUDGET_SHARE))
    sizes = memberships @ train.weights + 1
    kernels = smoothed_kernels(train, mean_kernels(train, memberships), n_states)
    return logsumexp(Model([], sizes / sizes.sum(), kernels).log_joint(test), axis=0)
