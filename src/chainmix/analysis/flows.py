"""The steps that groups of sequences take, whatever else a model's contexts hold."""

from typing import NamedTuple

import numpy as np

from chainmix.data.arrays import Floats, Ints
from chainmix.data.sequences import Sequences
from chainmix.model.contexts import Dynamics
from chainmix.model.steps import count_steps


class Flows(NamedTuple):
    """One group's. The start, as a source, and the end, as a target, are both number `n_states`."""

    source: Ints
    target: Ints
    amounts: Floats
    n_states: int
    ends: bool

    def among(self, codes: Ints, changes_only: bool = False) -> tuple[Floats, Floats]:
        """Between those states, the weighted counts; and each one's share of all from its row."""
        is_staying = (self.source == self.target) & (self.source < self.n_states)
        amounts = self.amounts * ~(is_staying & changes_only)
        places = np.full(self.n_states + 1, -1)
        places[codes] = np.arange(len(codes))
        row, column = places[self.source], places[self.target]
        shown, counts = (row >= 0) & (column >= 0), np.zeros((len(codes), len(codes)))
        counts[row[shown], column[shown]] = amounts[shown]
        leaving = np.bincount(self.source, amounts, self.n_states + 1)[codes, None]
        return counts, counts / np.maximum(leaving, 1e-300)


def count_flows(
    channel: Sequences, within: Sequences, members: Floats, ends: bool = False
) -> list[Flows]:
    """For each row of `members`, which has the sequences' weights in that group."""
    n_states = len(channel.states)
    counts = count_steps(channel, Dynamics(n_states, ends=ends), within=within)
    by_group = members @ counts.matrix
    return [Flows(counts.source, counts.target, own, n_states, ends) for own in by_group]
