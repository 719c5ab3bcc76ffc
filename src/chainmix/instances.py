"""Families of chains: the paper's, and a sparse one of our own."""

import numpy as np

from chainmix.core.arrays import Floats, normalised
from chainmix.core.chains import Chains
from chainmix.errors import InputError


def cyclic_bump(S: int = 10, K: int = 3, zeta: float | None = None, first_shift: int = 1) -> Chains:
    """The uniform kernel U, then U + ζ(C^k - C^(k+1)) for K - 1 shifts k from `first_shift`.

    ζ defaults to 0.9/S. Past S bumps the shifts repeat, so each further lap gets a
    smaller amplitude, as the appendix on K > S allows.
    """
    _require_sizes(S=(S, 2), K=(K, 1), first_shift=(first_shift, 0))
    zeta = 0.9 / S if zeta is None else zeta
    if not 0 < zeta <= 1 / S:
        raise InputError(
            f"zeta is {zeta}, but must be above 0 and at most 1/S = {1 / S:.4g}: "
            "more makes a probability negative"
        )
    laps = -(-(K - 1) // S)
    kernels = np.full((K, S, S), 1 / S)
    for bump in range(K - 1):
        raised = np.roll(np.eye(S), first_shift + bump, axis=1)
        amplitude = zeta * (laps - bump // S) / laps
        kernels[bump + 1] += amplitude * (raised - np.roll(raised, 1, axis=1))
    return _with_uniform_starts(kernels)


def scaled_bump(S: int = 10, K: int = 3, height: float = 0.5) -> Chains:
    """The cyclic bump at ζ = height/S."""
    _require_sizes(S=(S, 2))
    return cyclic_bump(S, K, zeta=height / S)


def maze(q: float = 0.1) -> Chains:
    """Ablation 4: two chains that differ between states 0 and 1, around a corridor of speed q."""
    if not 0 < q <= 0.5:
        raise InputError(f"q is {q}, but must be above 0 and at most 0.5")
    kernels = np.zeros((2, 10, 10))
    kernels[:, 0, 1] = 0.4, 0.3
    kernels[:, 0, 2] = kernels[:, 1, 9] = 0.05
    corridor = np.arange(2, 9)
    kernels[:, corridor, corridor + 1] = q
    kernels += kernels.transpose(0, 2, 1)
    kernels += np.eye(10) * (1 - kernels.sum(axis=2, keepdims=True))
    return _with_uniform_starts(kernels)


def random_chains(S: int = 10, K: int = 3, kernel_seed: int = 10, start_seed: int = 20) -> Chains:
    """Uniform random entries, rows normalised. The default seeds give Ablation 1's chains."""
    _require_sizes(S=(S, 2), K=(K, 1))
    kernels = np.random.RandomState(kernel_seed).rand(K, S, S)
    starts = np.random.RandomState(start_seed).rand(K, S)
    return Chains(normalised(kernels), normalised(starts))


def rank_two(P: Floats, P_prime: Floats, K: int) -> Chains:
    """The appendix's K + 1 evenly spaced blends of two kernels.

    If the two share a stationary law, the blends' L-embeddings span only two dimensions.
    """
    _require_sizes(K=(K, 1))
    blend = np.linspace(0, 1, K + 1)[:, None, None]
    return _with_uniform_starts((1 - blend) * np.asarray(P) + blend * np.asarray(P_prime))


def sparse_chains(S: int = 50, K: int = 3, successors: int = 5, seed: int = 0) -> Chains:
    """Chains on one sparse graph, each with its own Dirichlet(5) weights on the edges."""
    _require_sizes(successors=(successors, 2), S=(S, successors + 1), K=(K, 1))
    rng = np.random.default_rng(seed)
    kernels = np.zeros((K, S, S))
    for state in range(S):
        # Steps 0 and 1 keep every chain aperiodic and irreducible.
        steps = np.r_[0, 1, rng.choice(np.arange(2, S), successors - 2, replace=False)]
        kernels[:, state, (state + steps) % S] = rng.dirichlet(np.full(successors, 5.0), K)
    return _with_uniform_starts(kernels)


def _with_uniform_starts(kernels: Floats) -> Chains:
    return Chains(kernels, np.full(kernels.shape[:2], 1 / kernels.shape[1]))


def _require_sizes(**sizes: tuple[int, int]) -> None:
    for name, (value, least) in sizes.items():
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"{name} is {value!r}, but must be a whole number from {least} up")
