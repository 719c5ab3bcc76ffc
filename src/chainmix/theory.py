"""The quantities in the paper's theorems, exactly, for any set of ergodic chains.

A separation is the least over pairs of chains, and a ratio the greatest.
"""

from itertools import combinations, permutations

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.special import rel_entr

from chainmix.data.arrays import Floats, normalised
from chainmix.errors import InputError
from chainmix.model.chains import Chains, DecisionProcesses

__all__ = [
    "Chains",
    "DecisionProcesses",
    "alpha_delta_squared",
    "delta_w_squared",
    "divergence",
    "error_lower_bound",
    "eta_p",
    "eta_pi",
    "pseudo_spectral_gap",
    "stationary_divergence",
    "stationary_laws",
]


def stationary_laws(chains: Chains) -> Floats:
    """π of each chain, K by S. A reducible or periodic chain is refused.

    Parameters
    ----------
    chains : Chains
        Ergodic chains.

    Returns
    -------
    array
        A row for each chain.

    Examples
    --------
    >>> from chainmix import theory
    >>> chain = theory.Chains([[[0.9, 0.1], [0.4, 0.6]]], [[0.5, 0.5]])
    >>> theory.stationary_laws(chain).round(2).tolist()
    [[0.8, 0.2]]
    """
    laws = []
    for index, kernel in enumerate(chains.kernels):
        _require_ergodic(kernel, index)
        balance = kernel.T - np.eye(chains.n_states)
        balance[-1] = 1
        laws.append(np.linalg.solve(balance, np.eye(chains.n_states)[-1]))
    return normalised(np.array(laws))


def pseudo_spectral_gap(chains: Chains) -> float:
    """γ_ps = max over m of gap((P*)^m P^m) / m, for the slowest chain. P* is the time reversal.

    Parameters
    ----------
    chains : Chains
        Ergodic chains.

    Returns
    -------
    float
        Between 0 and 1; smaller is slower.

    Examples
    --------
    >>> from chainmix.theory import Chains, pseudo_spectral_gap
    >>> chain = Chains([[[0.9, 0.1], [0.5, 0.5]]], [[0.5, 0.5]])
    >>> round(pseudo_spectral_gap(chain), 2)
    0.84
    """
    return min(map(_pseudo_spectral_gap, chains.kernels, stationary_laws(chains)))


def divergence(chains: Chains, H: int) -> float:
    """D: the KL divergence between two chains' trajectories of H states, per step.

    Parameters
    ----------
    chains : Chains
        Two or more ergodic chains.
    H : int
        States in a trajectory, 2 or more.

    Returns
    -------
    float
        In nats, for the closest pair.

    Examples
    --------
    >>> from chainmix import instances, theory
    >>> bump = instances.scaled_bump(S=10, K=3)
    >>> round(theory.divergence(bump, H=100), 4)
    0.0262
    """
    if H < 2:
        raise InputError(
            f"H is {H}, but a trajectory needs 2 states to hold a transition", "bad-option"
        )
    stationary_laws(chains)
    law, visits = chains.starts, np.zeros_like(chains.starts)
    for _ in range(H - 1):
        visits += law
        law = np.einsum("ks,kst->kt", law, chains.kernels)
    return min(
        float(rel_entr(chains.starts[k], chains.starts[j]).sum() + _kl(chains, visits[k], k, j))
        for k, j in _pairs(chains, ordered=True)
    ) / (H - 1)


def stationary_divergence(chains: Chains) -> float:
    """D_π: the limit of D for long trajectories.

    Parameters
    ----------
    chains : Chains
        Two or more ergodic chains.

    Returns
    -------
    float
        In nats a step, for the closest pair.

    Examples
    --------
    >>> from chainmix import instances, theory
    >>> bump = instances.scaled_bump(S=10, K=3)
    >>> round(theory.stationary_divergence(bump), 4)
    0.0262
    """
    laws = stationary_laws(chains)
    return min(_kl(chains, laws[k], k, j) for k, j in _pairs(chains, ordered=True))


def delta_w_squared(chains: Chains) -> float:
    """Δ_W²: the squared distance between L-embeddings diag(π)^½ P.

    Parameters
    ----------
    chains : Chains
        Two or more ergodic chains.

    Returns
    -------
    float
        For the closest pair.

    Examples
    --------
    >>> from chainmix import instances, theory
    >>> bump = instances.scaled_bump(S=10, K=3)
    >>> round(theory.delta_w_squared(bump), 4)
    0.005
    """
    embedded = np.sqrt(stationary_laws(chains))[:, :, None] * chains.kernels
    return min(float(np.sum((embedded[k] - embedded[j]) ** 2)) for k, j in _pairs(chains))


def alpha_delta_squared(chains: Chains) -> float:
    """The largest αΔ² of Kausik et al.'s assumption.

    With one α and one Δ, every pair of chains must have a state that both visit with
    probability at least α, and at which their rows are at least Δ apart.

    Parameters
    ----------
    chains : Chains
        Two or more ergodic chains.

    Returns
    -------
    float
        The product, at the best choice of α.

    Examples
    --------
    >>> from chainmix import instances, theory
    >>> bump = instances.scaled_bump(S=10, K=3)
    >>> round(theory.alpha_delta_squared(bump), 4)
    0.0005
    """
    laws, kernels, pairs = stationary_laws(chains), chains.kernels, _pairs(chains)
    visited = np.array([np.minimum(laws[k], laws[j]) for k, j in pairs])
    apart = np.array([np.sum((kernels[k] - kernels[j]) ** 2, axis=1) for k, j in pairs])
    return max(
        float(alpha * np.where(visited >= alpha, apart, 0).max(axis=1).min())
        for alpha in np.unique(visited)
    )


def eta_p(chains: Chains) -> float:
    """η_p: the greatest ratio between two chains' probabilities of one transition.

    Parameters
    ----------
    chains : Chains
        Any chains.

    Returns
    -------
    float
        Infinite if one chain takes a transition that another cannot.

    Examples
    --------
    >>> from chainmix import instances, theory
    >>> bump = instances.scaled_bump(S=10, K=3)
    >>> round(theory.eta_p(bump), 4)
    3.0
    """
    return _greatest_ratio(chains.kernels)


def eta_pi(chains: Chains) -> float:
    """η_π: the greatest ratio between two chains' stationary probabilities of one state.

    Parameters
    ----------
    chains : Chains
        Ergodic chains.

    Returns
    -------
    float
        1 if the chains share a stationary law.

    Examples
    --------
    >>> from chainmix import instances, theory
    >>> bump = instances.scaled_bump(S=10, K=3)
    >>> round(theory.eta_pi(bump), 4)
    1.0
    """
    return _greatest_ratio(stationary_laws(chains))


def error_lower_bound(
    chains: Chains, T: int, H: int, delta: float, smallest_share: float | None = None
) -> float:
    """The smallest ε that Theorem 3.1 allows, or 0 where it says nothing because εT < 1.

    An algorithm whose error exceeds ε with probability at most δ needs
    4(H-1)D ≥ log(1/2δ)/(εT) + log(α_min/16eε). α_min, `smallest_share`, defaults to 1/K.

    Parameters
    ----------
    chains : Chains
        Two or more ergodic chains.
    T, H : int
        Trajectories, and states in each.
    delta : float
        Above 0 and at most 0.5.
    smallest_share : float, optional
        The share of the smallest cluster.

    Returns
    -------
    float
        A share of the trajectories.

    Examples
    --------
    >>> from chainmix import instances, theory
    >>> bump = instances.scaled_bump(S=10, K=3)
    >>> round(theory.error_lower_bound(bump, T=5000, H=10, delta=0.1), 4)
    0.0033
    """
    share = 1 / chains.n_chains if smallest_share is None else smallest_share
    if not (0 < delta <= 0.5 and 0 < share <= 1 and T >= 1):
        raise InputError(
            "the bound needs 0 < delta <= 0.5, 0 < smallest_share <= 1 and T >= 1", "bad-option"
        )
    information = 4 * (H - 1) * divergence(chains, H)

    def shortfall(error: float) -> float:
        needed = np.log(0.5 / delta) / (error * T) + np.log(share / (16 * np.e * error))
        return float(needed - information)

    if shortfall(1 / T) < 0:
        return 0.0
    return 1.0 if shortfall(1) >= 0 else float(brentq(shortfall, 1 / T, 1))


def _pseudo_spectral_gap(kernel: Floats, law: Floats) -> float:
    # gap((P*)^m P^m) = 1 - |A^m|², where A is P in the π-weighted norm, less its top component.
    root = np.sqrt(law)
    A = root[:, None] * kernel / root - np.outer(root, root)
    radius = np.abs(np.linalg.eigvals(A)).max()
    best, power, m = 0.0, A, 1
    # |A^m| >= radius^m, so no later m can beat `best` once this falling ceiling is below it.
    while (1 - radius ** (2 * m)) / m > best * (1 + 1e-9) + 1e-15:
        best = max(best, (1 - np.linalg.norm(power, 2) ** 2) / m)
        power, m = power @ A, m + 1
    return float(best)


def _kl(chains: Chains, weights: Floats, k: int, j: int) -> float:
    seen = weights > 0
    return float(weights[seen] @ rel_entr(chains.kernels[k], chains.kernels[j])[seen].sum(axis=1))


def _greatest_ratio(laws: Floats) -> float:
    highest, lowest = laws.max(axis=0), laws.min(axis=0)
    with np.errstate(divide="ignore"):
        return float(np.max(highest[highest > 0] / lowest[highest > 0]))


def _pairs(chains: Chains, ordered: bool = False) -> list[tuple[int, int]]:
    if chains.n_chains < 2:
        raise InputError("a separation needs at least two chains", "bad-option")
    indices = range(chains.n_chains)
    return list(permutations(indices, 2)) if ordered else list(combinations(indices, 2))


def _require_ergodic(kernel: Floats, index: int) -> None:
    edges = kernel > 0
    if connected_components(edges, connection="strong")[0] > 1:
        raise InputError(
            f"chain {index} is reducible: some state cannot be reached from another. "
            "The theory needs ergodic chains",
            "unsupported",
        )
    depth = shortest_path(edges, unweighted=True, indices=0).astype(int)
    source, target = np.nonzero(edges)
    period = np.gcd.reduce(depth[source] + 1 - depth[target])
    if period > 1:
        raise InputError(
            f"chain {index} is periodic, with period {period}. The theory needs ergodic chains",
            "unsupported",
        )
