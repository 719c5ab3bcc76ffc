"""Draw trajectories from a mixture of chains."""

from collections.abc import Sequence

import numpy as np

from chainmix.core.arrays import Floats, Ints, normalised
from chainmix.core.chains import Chains
from chainmix.core.counts import MISSING


def sample_mixture(
    chains: Chains,
    T: int,
    H: int,
    rng: np.random.Generator,
    *,
    shares: Sequence[float] | None = None,
    discard_first: bool = False,
    shuffle: bool = True,
    shortest: int | None = None,
    concentration: float | None = None,
) -> tuple[Ints, Ints]:
    """T trajectories of H states, and the chain of each.

    `discard_first` throws the start state away and keeps the H that follow. `shortest` cuts
    each row to a log-uniform length between it and H, padded with MISSING. `concentration`
    makes the data bursty: each trajectory gets its own kernel, Dirichlet around its chain's.
    """
    K = chains.n_chains
    sizes = rng.multinomial(T, normalised(np.ones(K) if shares is None else np.array(shares)))
    labels = np.repeat(np.arange(K), sizes)
    first = np.concatenate(
        [
            rng.choice(chains.n_states, size, p=normalised(law))
            for size, law in zip(sizes, chains.starts, strict=True)
        ]
    )
    kernels, kernel_of = chains.kernels, labels
    if concentration is not None:
        own = rng.standard_gamma(concentration * kernels[labels])
        kernels = np.where(own.sum(axis=2, keepdims=True) > 0, own, kernels[labels])
        kernel_of = np.arange(T)
    path = _walk(normalised(kernels), kernel_of, first, H, rng)
    trajectories = path[:, 1:] if discard_first else path[:, :-1]
    if shortest is not None:
        lengths = np.exp(rng.uniform(np.log(shortest), np.log(H + 1), T)).astype(int)
        trajectories[np.arange(H) >= lengths[:, None]] = MISSING
    order = rng.permutation(T) if shuffle else slice(None)
    return trajectories[order], labels[order]


def _walk(
    kernels: Floats, kernel_of: Ints, first: Ints, steps: int, rng: np.random.Generator
) -> Ints:
    """Move all trajectories together, with one search a step.

    Row r of the stacked kernels has its cumulative law laid out on [2r, 2r + 1], so that a
    single sorted array inverts every row.
    """
    S = kernels.shape[1]
    stacked = kernels.reshape(-1, S)
    row, target = np.nonzero(stacked)
    cumulative = np.cumsum(stacked, axis=1)
    edges = 2 * row + (cumulative / cumulative[:, -1:])[row, target]
    next_position = 2.0 * (row - row % S + target)

    position = 2.0 * (kernel_of * S + first)
    moves = np.empty((steps, len(first)), dtype=np.intp)
    for step, uniform in enumerate(rng.random(moves.shape)):
        moves[step] = move = edges.searchsorted(position + uniform)
        position = next_position[move]
    return np.vstack([first, target[moves]]).T
