"""Families of chains: the paper's, others of our own, and two of decision processes."""

from math import ceil

import numpy as np

from chainmix.data.arrays import Floats, normalised
from chainmix.errors import InputError
from chainmix.model.chains import Chains, DecisionProcesses
from chainmix.model.gridworld import gridworld_processes


def cyclic_bump(S: int = 10, K: int = 3, zeta: float | None = None, first_shift: int = 1) -> Chains:
    """The uniform kernel U, then U + ζ(C^k - C^(k+1)) for K - 1 shifts k from `first_shift`.

    ζ defaults to 0.9/S. Past S bumps the shifts repeat, so each further lap gets a
    smaller amplitude, as the appendix on K > S allows.

    Parameters
    ----------
    S, K : int
        States and chains.
    zeta : float, optional
        The height of a bump, at most 1/S.
    first_shift : int
        The text has 1, and the authors' code 0.

    Returns
    -------
    Chains
        With uniform start laws.

    Examples
    --------
    >>> from chainmix.instances import cyclic_bump
    >>> cyclic_bump(S=4, K=2, zeta=0.1).kernels[1, 0].round(2).tolist()
    [0.25, 0.35, 0.15, 0.25]
    """
    _require_sizes(S=(S, 2), K=(K, 1), first_shift=(first_shift, 0))
    zeta = 0.9 / S if zeta is None else zeta
    if not 0 < zeta <= 1 / S:
        raise InputError(
            f"zeta is {zeta}, but must be above 0 and at most 1/S = {1 / S:.4g}: "
            "more makes a probability negative",
            "bad-option",
        )
    laps = ceil((K - 1) / S)
    kernels = np.full((K, S, S), 1 / S)
    for bump in range(K - 1):
        raised = np.roll(np.eye(S), first_shift + bump, axis=1)
        amplitude = zeta * (laps - bump // S) / laps
        kernels[bump + 1] += amplitude * (raised - np.roll(raised, 1, axis=1))
    return _with_uniform_starts(kernels)


def scaled_bump(S: int = 10, K: int = 3, height: float = 0.5) -> Chains:
    """The cyclic bump at ζ = height/S.

    Parameters
    ----------
    S, K : int
        States and chains.
    height : float
        Above 0 and at most 1.

    Returns
    -------
    Chains
        With uniform start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.scaled_bump(S=4, K=2).kernels[1, 0].round(3).tolist()
    [0.25, 0.375, 0.125, 0.25]
    """
    _require_sizes(S=(S, 2))
    return cyclic_bump(S, K, zeta=height / S)


def lazy_bump(S: int = 10, K: int = 3, speed: float = 0.5) -> Chains:
    """The cyclic bump, moving only at a share `speed` of its steps, so that γ_ps is smaller.

    Parameters
    ----------
    S, K : int
        States and chains.
    speed : float
        Above 0 and at most 1.

    Returns
    -------
    Chains
        With uniform start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.lazy_bump(S=4, K=2, speed=0.2).kernels[0, 0].round(2).tolist()
    [0.85, 0.05, 0.05, 0.05]
    """
    if not 0 < speed <= 1:
        raise InputError(f"speed is {speed}, but must be above 0 and at most 1", "bad-option")
    return _with_uniform_starts(speed * cyclic_bump(S, K).kernels + (1 - speed) * np.eye(S))


def skewed_bump(S: int = 10, K: int = 3, skew: float = 1.5, tilt: float = 0.0) -> Chains:
    """The cyclic bump with unequal stationary laws.

    Every chain favours state s by (s + 1)^-skew, and each its own states by up to e^tilt.

    Parameters
    ----------
    S, K : int
        States and chains.
    skew, tilt : float
        With both 0 it is the cyclic bump.

    Returns
    -------
    Chains
        With uniform start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.skewed_bump(S=4, K=2).kernels[0, 0].round(2).tolist()
    [0.6, 0.21, 0.12, 0.07]
    """
    bump, states = cyclic_bump(S, K), np.arange(S)
    phases = states / S + np.arange(K)[:, None] / K
    favour = (states + 1.0) ** -skew * np.exp(tilt * np.cos(2 * np.pi * phases))
    return _with_uniform_starts(normalised(bump.kernels * favour[:, None]))


def maze(q: float = 0.1) -> Chains:
    """Ablation 4: two chains that differ between states 0 and 1, around a corridor of speed q.

    Parameters
    ----------
    q : float
        The chance of each step along the corridor, at most 0.5.

    Returns
    -------
    Chains
        With uniform start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.maze(q=0.1).kernels.shape
    (2, 10, 10)
    """
    if not 0 < q <= 0.5:
        raise InputError(f"q is {q}, but must be above 0 and at most 0.5", "bad-option")
    kernels = np.zeros((2, 10, 10))
    kernels[:, 0, 1] = 0.4, 0.3
    kernels[:, 0, 2] = kernels[:, 1, 9] = 0.05
    corridor = np.arange(2, 9)
    kernels[:, corridor, corridor + 1] = q
    kernels += kernels.transpose(0, 2, 1)
    kernels += np.eye(10) * (1 - kernels.sum(axis=2, keepdims=True))
    return _with_uniform_starts(kernels)


def random_chains(S: int = 10, K: int = 3, kernel_seed: int = 10, start_seed: int = 20) -> Chains:
    """Uniform random entries, rows normalised. The default seeds give Ablation 1's chains.

    Parameters
    ----------
    S, K : int
        States and chains.
    kernel_seed, start_seed : int
        Seeds of the kernels and of the start laws.

    Returns
    -------
    Chains
        With random start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.random_chains(S=5, K=2).kernels.shape
    (2, 5, 5)
    """
    _require_sizes(S=(S, 2), K=(K, 1))
    kernels = np.random.RandomState(kernel_seed).rand(K, S, S)
    starts = np.random.RandomState(start_seed).rand(K, S)
    return Chains(normalised(kernels), normalised(starts))


def rank_two(P: Floats, P_prime: Floats, K: int) -> Chains:
    """The appendix's K + 1 evenly spaced blends of two kernels.

    If the two share a stationary law, the blends' L-embeddings span only two dimensions.

    Parameters
    ----------
    P, P_prime : array
        Two S by S kernels.
    K : int
        Steps from one to the other.

    Returns
    -------
    Chains
        With uniform start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> first, second = instances.cyclic_bump(S=4, K=2).kernels
    >>> instances.rank_two(first, second, K=4).n_chains
    5
    """
    _require_sizes(K=(K, 1))
    blend = np.linspace(0, 1, K + 1)[:, None, None]
    return _with_uniform_starts((1 - blend) * np.asarray(P) + blend * np.asarray(P_prime))


def sparse_chains(S: int = 50, K: int = 3, successors: int = 5, seed: int = 0) -> Chains:
    """Chains on one sparse graph, each with its own Dirichlet(5) weights on the edges.

    Parameters
    ----------
    S, K : int
        States and chains.
    successors : int
        Edges out of each state, from 2 to S − 1.
    seed : int
        Fixes the graph and the weights.

    Returns
    -------
    Chains
        With uniform start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.sparse_chains(S=20, successors=3).kernels[0, 0].nonzero()[0].size
    3
    """
    _require_sizes(successors=(successors, 2), S=(S, successors + 1), K=(K, 1))
    rng = np.random.default_rng(seed)
    kernels = np.zeros((K, S, S))
    for state in range(S):
        # Steps 0 and 1 keep every chain aperiodic and irreducible.
        steps = np.r_[0, 1, rng.choice(np.arange(2, S), successors - 2, replace=False)]
        kernels[:, state, (state + steps) % S] = rng.dirichlet(np.full(successors, 5.0), K)
    return _with_uniform_starts(kernels)


def gridworld() -> DecisionProcesses:
    """The 8 by 8 gridworld of Kausik, Tan and Tewari (2023), after Bruns-Smith (2021).

    One process leans towards each cell's best move, and the other towards its worst.

    Returns
    -------
    DecisionProcesses
        With uniform start laws, four actions and one policy. The last cell is never left.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.gridworld().kernels.shape
    (2, 64, 4, 64)
    """
    return gridworld_processes()


def opposite_responses(
    S: int = 6, height: float = 0.4, policies: int = 2, seed: int = 0
) -> DecisionProcesses:
    """Two processes that answer two actions in opposite ways.

    Averaged over the policies, their states follow the same uniform chain.

    Parameters
    ----------
    S : int
        States.
    height : float
        How far a probability is from 1/S, as a share of it: above 0 and at most 1.
    policies : int
        With more than one, each leans its own way in each state, whatever the process.
    seed : int
        Fixes the policies.

    Returns
    -------
    DecisionProcesses
        With uniform start laws.

    Examples
    --------
    >>> from chainmix import instances
    >>> instances.opposite_responses(S=6).kernels.shape
    (2, 6, 2, 6)
    """
    _require_sizes(policies=(policies, 1))
    uniform, bumped = scaled_bump(S, 2, height).kernels
    signs = np.array([[1, -1], [-1, 1]])[:, None, :, None]
    leanings = np.random.default_rng(seed).choice([-0.25, 0.25], (policies, S, 1))
    even_on_average = 0.5 + (leanings - leanings.mean(axis=0)) * [1, -1]
    kernels = uniform[:, None] + signs * (bumped - uniform)[:, None]
    return DecisionProcesses(kernels, np.full((2, S), 1 / S), even_on_average)


def _with_uniform_starts(kernels: Floats) -> Chains:
    return Chains(kernels, np.full(kernels.shape[:2], 1 / kernels.shape[1]))


def _require_sizes(**sizes: tuple[int, int]) -> None:
    for name, (value, least) in sizes.items():
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(
                f"{name} is {value!r}, but must be a whole number from {least} up", "bad-option"
            )
