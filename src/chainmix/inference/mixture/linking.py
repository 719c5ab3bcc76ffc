"""Find the channels that move together, and decide which of them get a joint chain.

One channel is slid along another within each sequence. That keeps the dynamics and the states of
both, and takes away only how they are aligned. They move together if their own alignment is far
closer than a random one.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.sequences import Sequences, offsets_of
from chainmix.data.transforms import combine_channels
from chainmix.inference.mixture.selection import held_out_gain
from chainmix.model.contexts import Dynamics
from chainmix.model.steps import count_steps
from chainmix.model.transition_counts import merge_identical_rows

_MOST_EVENTS, _MOST_OF_A_SEQUENCE = 20_000, 1000
# One channel may follow another at once, or an event later.
_LAGS = (0, 1, -1)
_RANDOM_SLIDES = 30
_STANDARD_DEVIATIONS = 6.0
# Combinations that occur less often than this, on average, are too rare to learn a chain over.
_EVENTS_A_COMBINATION = 5
_MOST_COMBINATIONS = 100_000
_CLUSTERS_TRIED = 4
# One channel alone must gain this many times as much from clusters, and this many nats more.
_CLEARLY_MORE, _LEAST_GAIN = 1.25, 0.05
_EVENTS_TO_CLUSTER, _LEAST_SEQUENCES = 40_000, 300


def linked_channels(
    sequences: Sequences, dynamics: Dynamics, K: int | None, rng: np.random.Generator
) -> tuple[tuple[int, ...], ...]:
    """The groups that get a joint chain, by the places of their channels.

    A joint chain has many more steps to learn, which can hide what one channel shows alone. If it
    clearly does, the smaller groups within it are tried. Otherwise it is kept, since separate
    chains would count the same noise twice and take it for clusters.
    """
    linked: list[tuple[int, ...]] = []
    for group in reversed(_moving_together(sequences, rng)):
        if any(group[0] in larger for larger in linked):
            continue
        own = _sample(sequences.with_channels([sequences.channels[place] for place in group]))
        gain = partial(_gain_from_clusters, dynamics=dynamics, K=K or _CLUSTERS_TRIED, rng=rng)
        needed = _CLEARLY_MORE * max(gain(own), 0) + _LEAST_GAIN
        if not any(gain(alone) > needed for alone in own.by_channel()):
            linked.append(group)
    return tuple(sorted(linked))


def _sample(sequences: Sequences) -> Sequences:
    """By their hashes, so that neither the order of the data nor their copies matter."""
    _, examples, pattern = np.unique(sequences.hashes(), return_index=True, return_inverse=True)
    n_kept = np.searchsorted(np.cumsum(sequences.event_counts()[examples]), _EVENTS_TO_CLUSTER)
    return sequences.subset(pattern < max(int(n_kept) + 1, _LEAST_SEQUENCES))


def _gain_from_clusters(
    sequences: Sequences, dynamics: Dynamics, K: int, rng: np.random.Generator
) -> float:
    """Under one chain over all the channels that the sequences have."""
    joint = combine_channels(sequences.channels)
    asked = replace(dynamics, n_states=len(joint.states), n_actions=len(sequences.action_names))
    counts = count_steps(sequences.with_channels([joint]), asked).as_evidence()
    if not counts.matrix.nnz:
        return 0.0
    counts = counts.of_rows(counts.lengths > 0)
    return held_out_gain(merge_identical_rows(counts, counts.weights)[0], K, rng)


def _moving_together(sequences: Sequences, rng: np.random.Generator) -> list[tuple[int, ...]]:
    """Every group that forms as the pairs are joined, from the closest."""
    channels, formed = sequences.channels, []
    groups: dict[int, tuple[int, ...]] = {place: (place,) for place in range(len(channels))}
    most = min(
        float(sequences.case_weights() @ sequences.event_counts()) / _EVENTS_A_COMBINATION,
        _MOST_COMBINATIONS,
    )
    for evidence, one, other in sorted(_evidence_by_pair(sequences, rng), reverse=True):
        if evidence > _STANDARD_DEVIATIONS and groups[one] != groups[other]:
            both = tuple(sorted(groups[one] + groups[other]))
            if len(combine_channels([channels[place] for place in both]).states) <= most:
                groups |= dict.fromkeys(both, both)
                formed.append(both)
    return formed


def _evidence_by_pair(
    sequences: Sequences, rng: np.random.Generator
) -> Iterator[tuple[float, int, int]]:
    """By how many standard deviations each pair's association exceeds that of random slides."""
    if not sequences.channels[1:]:
        return
    sample = _distinct_sample(sequences)
    lengths, places = np.diff(sample.offsets), sample.places
    rows = np.repeat(np.arange(len(sample)), lengths)
    slides = [np.full(len(sample), lag) for lag in _LAGS]
    slides += [rng.integers(lengths) for _ in range(_RANDOM_SLIDES)]
    slid = [sample.offsets[rows] + (places + slide[rows]) % lengths[rows] for slide in slides]
    for (one, first), (other, second) in combinations(enumerate(sample.channels), 2):
        measured = np.array([_association(rows, first.codes, second.codes[at]) for at in slid])
        aligned, by_chance = np.split(measured, [len(_LAGS)])
        spread = np.maximum(by_chance.std(axis=0), 1e-9)
        yield float(np.max((aligned - by_chance.mean(axis=0)) / spread)), one, other


def _association(rows: Ints, first: Ints, second: Ints) -> Floats:
    """Over all sequences, the root of χ²; and within them, how often a pair of states recurs.

    The second also sees channels that go together one way in one cluster, and another in the next.
    """
    both = (first != MISSING) & (second != MISSING)
    if not both.any():
        return np.zeros(2)
    rows, first, second = rows[both], first[both].astype(np.int64), second[both]
    _, examples, pair, together = np.unique(
        first * (second.max() + 1) + second,
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    expected = np.bincount(first)[first[examples]] * np.bincount(second)[second[examples]]
    chi_squared = len(rows) * (np.sum(together**2 / expected) - 1)
    cells, within = np.unique(rows * len(together) + pair, return_counts=True)
    recurrence = np.sum(within * (within - 1) / np.bincount(rows)[cells // len(together)])
    return np.sqrt([max(chi_squared, 0), recurrence])


def _distinct_sample(sequences: Sequences) -> Sequences:
    """The starts of distinct sequences, in an order that does not depend on the data's."""
    rows = np.unique(sequences.hashes(), return_index=True)[1]
    lengths = np.minimum(np.diff(sequences.offsets)[rows], _MOST_OF_A_SEQUENCE)
    lengths = lengths[np.cumsum(lengths) <= _MOST_EVENTS]
    offsets = offsets_of(lengths)
    shift = np.repeat(sequences.offsets[rows[: len(lengths)]] - offsets[:-1], lengths)
    return sequences.of_events(np.arange(offsets[-1]) + shift, offsets)
