"""Several channels as a sum of chains, each over states of its own.

Each channel has a chain of its own. Each group of linked channels has a joint one, over the
combinations of their states that occur. A step counts in the joint chain where it can, and in the
channels' own where one of them is missing or the combination is new. All chains share one table of
counts. A sequence ends only once, so its end is evidence only in the chain of the first channel.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chainmix.data.arrays import MISSING
from chainmix.data.sequences import ChainState, Channel, Sequences, in_sorted_order
from chainmix.data.transforms import combine_channels
from chainmix.data.waits import Bands
from chainmix.model.contexts import Dynamics, Marginal
from chainmix.model.steps import count_steps
from chainmix.model.transition_counts import TransitionCounts


@dataclass(frozen=True)
class Channels:
    """What a model knows of its channels. Any waits are the last one."""

    names: tuple[str, ...] = ("",)
    linked: tuple[tuple[int, ...], ...] = ()  # groups that move together, by their places
    bands: Bands | None = None
    ends_once: bool = True  # Up to format 4, the end was evidence in every chain.

    @property
    def chains(self) -> list[tuple[int, ...]]:
        """The channels that each chain follows."""
        return [*((place,) for place in range(len(self.names))), *self.linked]

    def has_end(self, chain: int) -> bool:
        """Whether a sequence's end is evidence in that chain."""
        return 0 in self.chains[chain] or not self.ends_once

    def sized(self, asked: Dynamics, states: Sequence[Any], n_actions: int) -> Dynamics:
        """The dynamics over these states of all the chains."""
        chains = [state.chain for state in states] if self.names[1:] and asked.ends else []
        return replace(
            asked,
            n_states=len(states),
            n_actions=n_actions,
            marginals=self._marginals(states),
            endless_states=tuple(at for at, chain in enumerate(chains) if not self.has_end(chain)),
        )

    def _marginals(self, states: Sequence[Any]) -> tuple[Marginal, ...]:
        """One for each linked channel, over these states of all the chains."""
        number, found = {state: at for at, state in enumerate(states)}, []
        for joint, members in enumerate(self.linked, len(self.names)):
            for place, own in enumerate(members):
                numbers = [
                    number[own, (values[place],)] if chain == joint else MISSING
                    for chain, values in states
                ]
                found.append(Marginal(own, joint, np.array(numbers)))
        return tuple(found)

    def as_chains(self, sequences: Sequences) -> Sequences:
        """With a channel for each chain, all over one list of `ChainState`.

        A lone channel's states need no mark of their chain, and keep their names.
        """
        if len(self.names) == 1:
            return sequences
        states: list[ChainState] = []
        codes = []
        for chain, members in enumerate(self.chains):
            own = combine_channels([sequences.channels[place] for place in members])
            named = [ChainState(chain, values) for values in own.states]
            numbers, named = in_sorted_order(own.codes, named)
            codes.append(np.where(numbers == MISSING, MISSING, numbers + len(states)))
            states += named
        return sequences.with_channels([Channel("", own, states) for own in codes])

    def count(self, sequences: Sequences, asked: Dynamics) -> tuple[TransitionCounts, list[Any]]:
        """The steps of all the chains, over the states that occur; and those states."""
        chains = self.as_chains(sequences)
        dynamics = self.sized(asked, chains.states, len(chains.action_names))
        return count_steps(chains, dynamics), chains.states
