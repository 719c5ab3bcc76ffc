"""A set of Markov chains, or of decision processes."""

from dataclasses import dataclass

import numpy as np

from chainmix.core.arrays import Floats
from chainmix.errors import InputError


@dataclass(frozen=True)
class Chains:
    """A set of Markov chains over the same states.

    Parameters
    ----------
    kernels : array
        K by S by S transition probabilities.
    starts : array
        K by S start laws.
    """

    kernels: Floats
    starts: Floats

    def __post_init__(self) -> None:
        for name in ("kernels", "starts"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if self.starts.ndim != 2 or self.kernels.shape != (*self.starts.shape, self.n_states):
            raise InputError("kernels must be K by S by S, and start laws K by S")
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
                "kernels must be K by S by A by S, start laws K by S, and each policy S by A"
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
        raise InputError(f"each row of a {name} must be probabilities that add up to 1")
