"""Describe each cluster by what is both common among its members and rare elsewhere."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array, hstack

from chainmix.data.arrays import MISSING, Floats, Ints, one_hot
from chainmix.data.description import percent, shortened
from chainmix.data.sequences import Sequences
from chainmix.data.waits import FIRST, WAITS
from chainmix.model import tables
from chainmix.model.model import Model
from chainmix.model.transition_counts import TransitionCounts

_MARKS_SHOWN, _HEADLINES = 6, 3
# The shares of a cluster's members that must have a mark, for it to be listed and to head the list.
_LISTED, _MOST = 0.1, 0.5
_LEAST_MEMBERS = 5
_LEAST_RATIO, _NEARLY_ALL = 1.1, 0.95
# A mark sets a cluster apart if this share more of its members have it, or use it so much more.
_MORE_MEMBERS, _MORE_USE = 0.15, 1.25


def step_in_words(step: Mapping[Any, Any]) -> str:
    """From its row in a table of steps, or from a state alone as {"to": state}."""
    words = {part: shortened(str(name), 24) for part, name in _known(step).items()}
    past = [words[part] for part in ("two_before", "before", "from") if part in words]
    given = " + ".join(filter(None, [" → ".join(past), words.get("action")]))
    text = " → ".join(filter(None, [given, words["to"]]))
    return f"{text} at {step['period']}" if "period" in words else text


def _known(step: Mapping[Any, Any]) -> dict[str, Any]:
    return {part: name for part, name in step.items() if pd.isna(name) is not True}


@dataclass(frozen=True)
class Mark:
    """A state or a step. Each pair of figures is for this cluster and for the others."""

    step: dict[str, Any]  # as `step_in_words` takes it
    members: tuple[float, float]  # the share of sequences that have it
    rate: tuple[float, float]  # a state's share of the events, or a step's chance in its context
    strength: float
    among_others: bool
    channel: str  # empty if there is only one

    @property
    def states(self) -> tuple[Any, ...]:
        known = _known(self.step)
        return tuple(
            known[part] for part in ("two_before", "before", "from", "to") if part in known
        )

    @property
    def action(self) -> Any:
        return _known(self.step).get("action")

    @property
    def period(self) -> str | None:
        return _known(self.step).get("period")

    def in_words(self, main_channel: str) -> str:
        """Only the other channels' marks need say which channel they are of."""
        return f"{self.channel}: " * (self.channel != main_channel) + step_in_words(self.step)

    @property
    def evidence(self) -> str | None:
        """The figure on which it differs from the other clusters, if it clearly does on one."""
        members, rate = map(percent, self.members), map(percent, self.rate)
        if not self.among_others:
            return f"in {percent(self.members[0])}"
        # Who takes an action is no mark of a cluster, so there only the response counts.
        if self.members[0] - self.members[1] >= _MORE_MEMBERS and self.action is None:
            return "in {}, against {}".format(*members)
        if self.rate[0] >= _MORE_USE * self.rate[1]:
            return ("{} of events" if len(self.step) == 1 else "chance {}").format(
                next(rate)
            ) + f", against {next(rate)}"
        return None


@dataclass(frozen=True)
class Profile:
    starts: list[tuple[Any, float]]
    states: list[Mark]
    steps: list[Mark]

    @property
    def telling(self) -> list[Mark]:
        """The marks that clearly set it apart."""
        # With actions, the states that are visited may only show a policy.
        responses = [mark for mark in self.steps if mark.action is not None]
        marks = responses or self.states + self.steps
        # Staying in a state says the same as the state.
        named = {mark.states * 2 for mark in self.states}
        return [mark for mark in marks if mark.evidence and mark.states not in named]


def headline(profiles: Iterable[Profile]) -> list[Mark]:
    """In any of a cluster's channels, what most members have; or else the strongest of the rest."""
    marks = sorted(
        (mark for own in profiles for mark in own.telling), key=lambda mark: -mark.strength
    )
    return ([mark for mark in marks if mark.members[0] >= _MOST] or marks)[:_HEADLINES]


class Profiler:
    """Of one channel. Everything here is observed among the members, and nothing is fitted."""

    def __init__(
        self,
        model: Model,
        sequences: Sequences,
        counts: TransitionCounts,
        labels: Ints,
        channel: str,
    ) -> None:
        self._model, self._sequences, self._labels = model, sequences, labels
        self._channel, self._visits = channel, sequences.state_counts()
        first, after = sequences.extents
        self.first = np.where(after > first, sequences.codes.take(first, mode="clip"), MISSING)
        self.steps = counts.without_starts()
        self.members = one_hot(labels, len(model.shares)) * counts.weights

    def profiles(self) -> list[Profile]:
        visits, taken = self.members @ self._visits, self.members @ self.steps.matrix
        source, keys = self.steps.source, self.steps.contexts.keys
        named = tables.step_table(self._model, keys[source], self.steps.target)
        states = self._marks(
            self._visits,
            lambda column: {"to": self._sequences.states[column]},
            visits,
            visits.sum(axis=1, keepdims=True),
        )
        if self._model.channels.names == (WAITS,):
            # A first event only repeats the lengths, and the timings say more than pairs of bands.
            bands = ([mark for mark in own if mark.states != (FIRST,)] for own in states)
            return [Profile([], own, []) for own in bands]
        leaving = np.array([np.bincount(source, row)[source] for row in taken], dtype=float)
        steps = self._marks(
            self.steps.matrix,
            lambda column: named.iloc[[column]].to_dict("records")[0],
            taken,
            leaving,
        )
        return [
            self._profile(cluster, *marks)
            for cluster, marks in enumerate(zip(states, steps, strict=True))
        ]

    def _profile(self, cluster: int, states: list[Mark], steps: list[Mark]) -> Profile:
        rows, names = (
            np.flatnonzero((self._labels == cluster) & (self.first >= 0)),
            self._sequences.states,
        )
        weights = self.members[cluster, rows]
        starts = np.bincount(self.first[rows], weights) / max(weights.sum(), 1e-300)
        commonest = np.argsort(-starts, kind="stable")[:3]
        return Profile(
            starts=[(names[state], starts[state]) for state in commonest if starts[state]],
            states=states,
            steps=steps,
        )

    def _marks(
        self,
        matrix: csr_array,
        step_of: Callable[[int], dict[str, Any]],
        amounts: Floats,
        out_of: Floats,
    ) -> list[list[Mark]]:
        """By cluster. A mark is as strong as its part of the divergence, times its reach."""
        sizes = self.members.sum(axis=1, keepdims=True)
        present = (matrix > 0).astype(float)
        having, holders = self.members @ present, (self.members > 0) @ present
        # Each sequence counts alike, so a few long ones cannot speak for a cluster.
        frequencies = self.members @ _in_shares(matrix)
        found = []
        for cluster in range(len(sizes)):
            reach, rate, frequency = (
                _here_and_elsewhere(part, whole, cluster)
                for part, whole in ((having, sizes), (amounts, out_of), (frequencies, sizes))
            )
            strength = frequency[0]
            if len(sizes) > 1:
                ratio = (frequency[0] + 1e-4) / (frequency[1] + 1e-4)
                strength = (ratio > _LEAST_RATIO) * reach[0] * frequency[0] * np.log(ratio)
                # What all have, and no more often here, has a larger share only of fewer events.
                uses = _here_and_elsewhere(amounts, sizes, cluster)
                strength *= (reach[1] < _NEARLY_ALL) | (uses[0] >= _MORE_USE * uses[1])
            least = min(_LEAST_MEMBERS, np.count_nonzero(self.members[cluster]) / 2)
            strength = strength * (reach[0] >= _LISTED) * (holders[cluster] >= least)
            found.append(
                [
                    Mark(
                        step_of(column),
                        (reach[0][column], reach[1][column]),
                        (rate[0][column], rate[1][column]),
                        strength[column],
                        len(sizes) > 1,
                        self._channel,
                    )
                    for column in np.argsort(-strength, kind="stable")[:_MARKS_SHOWN]
                    if strength[column] > 0
                ]
            )
        return found

    @property
    def roots_of_shares(self) -> csr_array:
        """Each sequence's states and steps, in Hellinger's coordinates."""
        return csr_array(hstack([_in_shares(self._visits), _in_shares(self.steps.matrix)]).sqrt())


def _in_shares(matrix: csr_array) -> csr_array:
    return diags_array(1 / np.maximum(matrix.sum(axis=1), 1)) @ matrix


def _here_and_elsewhere(part: Floats, whole: Floats, cluster: int) -> tuple[Floats, Floats]:
    rest = np.arange(len(part)) != cluster
    return (
        part[cluster] / np.maximum(whole[cluster], 1e-300),
        part[rest].sum(axis=0) / np.maximum(whole[rest].sum(axis=0), 1e-300),
    )
