"""Choose the number of clusters by held-out likelihood."""

from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from chainmix.algorithms.mixture.posterior import affordable_effort, mean_memberships
from chainmix.algorithms.mixture.shrinkage import mean_kernels
from chainmix.core.arrays import Floats
from chainmix.core.model import Model, Scores, smoothed_kernels
from chainmix.core.tally import Tally

_FOLDS = 5
# Large data hold out enough sequences in fewer folds.
_MOST_ENTRIES = 2_000_000
# Stop once this many values of K in a row have failed to replace the choice.
_PATIENCE = 2
_BUDGET_SHARE = 0.02


def choose_k(
    tally: Tally,
    n_states: int,
    most: int,
    rng: np.random.Generator,
    progress: Callable[[float], None],
) -> tuple[int, Scores]:
    """The smallest K that the best does not clearly beat, and the score of each K tried.

    A score is the held-out log-likelihood a sequence over that of one chain, and the standard
    error of its difference from the best K's.
    """
    held_out = rng.multinomial(tally.copies, np.full(_FOLDS, 1 / _FOLDS)).T
    folds = [copies for copies in held_out if 0 < copies.sum() < tally.copies.sum()]
    folds = folds[: max(1, _MOST_ENTRIES // tally.matrix.nnz)]
    if not folds:
        return 1, {1: (0.0, 0.0)}
    splits = [
        (tally.with_copies(tally.copies - copies), tally.with_copies(copies)) for copies in folds
    ]
    weights = np.concatenate([test.weights for _, test in splits])
    likelihoods = []
    for K in range(1, min(most, tally.n_rows) + 1):
        progress((K - 1) / most)
        likelihoods.append(np.concatenate([_held_out(*each, n_states, K, rng) for each in splits]))
        gains, errors = _gains(np.array(likelihoods), weights)
        choice = 1 + int(np.argmax(gains >= gains.max() - _slack(gains, errors, weights.sum())))
        if choice + _PATIENCE <= K:
            break
    return choice, dict(enumerate(zip(gains.tolist(), errors.tolist(), strict=True), 1))


def _gains(likelihoods: Floats, weights: Floats) -> tuple[Floats, Floats]:
    gains = np.average(likelihoods - likelihoods[0], axis=1, weights=weights)
    deviations = likelihoods - likelihoods[gains.argmax()] - (gains - gains.max())[:, None]
    return gains, np.sqrt(np.average(deviations**2, axis=1, weights=weights) / weights.sum())


def _slack(gains: Floats, errors: Floats, sequences: float) -> Floats:
    """How far each K may trail the best: by what noise explains, or by too little to matter."""
    # A few sequences that gain a great deal have a large error, but are not noise.
    noise = np.minimum(3 * errors, 20 / sequences)
    return np.maximum(noise, min(0.05 * gains.max(), 0.05)) + 1e-9


def _held_out(train: Tally, test: Tally, n_states: int, K: int, rng: np.random.Generator) -> Floats:
    memberships = mean_memberships(train, K, rng, affordable_effort(train, K, _BUDGET_SHARE))
    sizes = memberships @ train.weights + 1
    kernels = smoothed_kernels(train, mean_kernels(train, memberships), n_states)
    return logsumexp(Model([], sizes / sizes.sum(), kernels).log_joint(test), axis=0)
