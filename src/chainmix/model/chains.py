"""Known Markov chains and decision processes, and trajectories drawn from their mixture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chainmix.data.arrays import MISSING, Floats, Ints, normalised
from chainmix.errors import InputError

# A table of moves is the quicker way while it fits the processor's cache.
_LARGEST_TABLE = 100_000
_BINS = 2**12


@dataclass(frozen=True)
class Chains:
    """A set of Markov chains over the same states.

    Parameters
    ----------
    kernels : array
        K by S by S transition probabilities.
    starts : array
        K by S start laws.

    Examples
    --------
    >>> from chainmix.theory import Chains
    >>> chains = Chains(kernels=[[[0.9, 0.1], [0.5, 0.5]]], starts=[[1, 0]])
    >>> chains.n_chains, chains.n_states
    (1, 2)
    """

    kernels: Floats
    starts: Floats

    def __post_init__(self) -> None:
        for name in ("kernels", "starts"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if self.starts.ndim != 2 or self.kernels.shape != (*self.starts.shape, self.n_states):
            raise InputError("kernels must be K by S by S, and start laws K by S", "bad-option")
        _require_laws(self.kernels, "kernel")
        _require_laws(self.starts, "start law")

    @property
    def n_chains(self) -> int:
        """K."""
        return self.starts.shape[0]

    @property
    def n_states(self) -> int:
        """S."""
        return self.starts.shape[1]


@dataclass(frozen=True)
class DecisionProcesses:
    """A set of Markov decision processes over the same states and actions.

    Parameters
    ----------
    kernels : array
        K by S by A by S: the next state, given a state and an action.
    starts : array
        K by S start laws.
    policies : array
        Any number by S by A. Each sequence follows one, drawn evenly whatever its process.

    Examples
    --------
    >>> import numpy as np
    >>> from chainmix.theory import DecisionProcesses
    >>> kernels, policies = np.full((1, 2, 4, 2), 0.5), np.full((1, 2, 4), 0.25)
    >>> DecisionProcesses(kernels, [[1, 0]], policies).n_actions
    4
    """

    kernels: Floats
    starts: Floats
    policies: Floats

    def __post_init__(self) -> None:
        for name in ("kernels", "starts", "policies"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        dimensions = self.kernels.ndim, self.starts.ndim, self.policies.ndim
        if dimensions != (4, 2, 3) or not (
            self.kernels.shape == (*self.starts.shape, self.n_actions, self.n_states)
            and self.policies.shape[1] == self.n_states
        ):
            raise InputError(
                "kernels must be K by S by A by S, start laws K by S, and each policy S by A",
                "bad-option",
            )
        _require_laws(self.kernels, "kernel")
        _require_laws(self.starts, "start law")
        _require_laws(self.policies, "policy")

    @property
    def n_chains(self) -> int:
        """K."""
        return self.starts.shape[0]

    @property
    def n_states(self) -> int:
        """S."""
        return self.starts.shape[1]

    @property
    def n_actions(self) -> int:
        """A."""
        return self.policies.shape[2]


Instance = Chains | DecisionProcesses


def _require_laws(rows: Floats, name: str) -> None:
    if not (np.all(rows >= 0) and np.allclose(rows.sum(axis=-1), 1)):
        raise InputError(
            f"each row of a {name} must be probabilities that add up to 1", "bad-option"
        )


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


def sample_processes(
    processes: DecisionProcesses,
    T: int,
    H: int,
    rng: np.random.Generator,
    *,
    shares: Sequence[float] | None = None,
    **options: Any,
) -> tuple[Ints, Ints, Ints]:
    """T by H states, the action taken in each, and each row's process. Options are as above."""
    policies, (K, S, A, _) = processes.policies, processes.kernels.shape
    # A process under a policy is a chain over pairs of a state and its action.
    pairs = Chains(
        np.einsum("ksat,ptb->kpsatb", processes.kernels, policies).reshape(-1, S * A, S * A),
        np.einsum("ks,psa->kpsa", processes.starts, policies).reshape(-1, S * A),
    )
    each = np.repeat(np.ones(K) if shares is None else shares, len(policies)).tolist()
    paths, chain = sample_mixture(pairs, T, H, rng, shares=each, **options)
    return paths // A, np.where(paths == MISSING, MISSING, paths % A), chain // len(policies)


def _walk(
    kernels: Floats, kernel_of: Ints, first: Ints, steps: int, rng: np.random.Generator
) -> Ints:
    """Move all trajectories together, each step by inverting its row's cumulative law."""
    S = kernels.shape[1]
    cumulative = np.cumsum(kernels.reshape(-1, S), axis=1)
    cumulative /= cumulative[:, -1:]
    uniforms, cuts = rng.random((steps, len(first))), np.unique(cumulative)
    if len(cumulative) * len(cuts) <= min(uniforms.size, _LARGEST_TABLE):
        later = _by_table(cumulative, cuts, kernel_of * S + first, uniforms)
    else:
        later = _by_search(kernels, cumulative, kernel_of * S + first, uniforms)
    return np.vstack([first, later]).T


def _by_table(cumulative: Floats, cuts: Floats, rows: Ints, uniforms: Floats) -> Ints:
    """Between two neighbouring `cuts`, every uniform takes a row to the same next state."""
    S, width = cumulative.shape[1], len(cuts)
    next_state = np.array([law.searchsorted(cuts) for law in cumulative])
    kernel_start = np.arange(len(cumulative)) // S * S
    next_place = ((kernel_start[:, None] + next_state) * width).ravel()
    places, place = _ranks(cuts, uniforms), rows * width
    for step in places:
        step += place
        place = next_place.take(step)
    return next_state.take(places)


def _ranks(cuts: Floats, uniforms: Floats) -> Ints:
    """`cuts.searchsorted(uniforms)`, searching only for those in a bin that holds a cut."""
    at_edges = cuts.searchsorted(np.arange(_BINS + 1) / _BINS)
    of_bin = np.where(at_edges[:-1] == at_edges[1:], at_edges[:-1], -1)
    ranks = of_bin.take((uniforms * _BINS).astype(np.int32))
    unsure = np.flatnonzero(ranks < 0)
    ranks.flat[unsure] = cuts.searchsorted(uniforms.take(unsure))
    return ranks


def _by_search(kernels: Floats, cumulative: Floats, rows: Ints, uniforms: Floats) -> Ints:
    """Row r has its law laid out on [2r, 2r + 1], so that one sorted array inverts every row."""
    S = cumulative.shape[1]
    row, target = np.nonzero(kernels.reshape(-1, S))
    edges = 2 * row + cumulative[row, target]
    next_position = 2.0 * (row - row % S + target)
    position, moves = 2.0 * rows, np.empty(uniforms.shape, dtype=np.intp)
    for step, uniform in enumerate(uniforms):
        moves[step] = move = edges.searchsorted(position + uniform)
        position = next_position[move]
    return target[moves]
