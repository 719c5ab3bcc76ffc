"""Find the channels that move together, by sliding one along another within each sequence.

Sliding keeps each channel's own dynamics, and each sequence's own states, so it takes away only
how they are aligned. Two channels are linked if their alignment is far closer than a random one.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from chainmix.core.arrays import Floats, Ints
from chainmix.core.channels import pasted
from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences, offsets_of

_MOST_EVENTS, _MOST_OF_A_SEQUENCE = 20_000, 1000
# One channel may follow another at once, or an event later.
_LAGS = (0, 1, -1)
_RANDOM_SLIDES = 30
_STANDARD_DEVIATIONS = 6.0
# Combinations that occur less often than this, on average, are too rare to learn a chain over.
_EVENTS_A_COMBINATION = 5
_MOST_COMBINATIONS = 100_000


def linked_channels(sequences: Sequences, rng: np.random.Generator) -> tuple[tuple[int, ...], ...]:
    """Groups of two or more channels, by their places. The closest pairs are joined first."""
    channels = sequences.channels
    groups = {place: (place,) for place in range(len(channels))}
    weights = np.ones(len(sequences)) if sequences.weights is None else sequences.weights
    most = min(weights @ sequences.event_counts() / _EVENTS_A_COMBINATION, _MOST_COMBINATIONS)
    for evidence, one, other in sorted(_evidence_by_pair(sequences, rng), reverse=True):
        if evidence > _STANDARD_DEVIATIONS and groups[one] != groups[other]:
            both = tuple(sorted(groups[one] + groups[other]))
            if len(pasted([channels[place] for place in both]).states) <= most:
                groups |= dict.fromkeys(both, both)
    return tuple(sorted({group for group in groups.values() if len(group) > 1}))


def _evidence_by_pair(
    sequences: Sequences, rng: np.random.Generator
) -> Iterator[tuple[float, int, int]]:
    """By how many standard deviations each pair's association exceeds that of random slides."""
    if not sequences.further_channels:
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
    # A fixed hash, not a random choice.
    salts = np.random.default_rng(0).integers(2**64, size=len(sequences.channels) + 1, dtype="u8")
    terms = sequences.places.astype("u8") * salts[-1]
    for salt, channel in zip(salts, sequences.channels, strict=False):
        terms += channel.codes.astype("u8") * salt
    hashes = np.add.reduceat(terms * (terms >> 29), sequences.offsets[:-1])
    rows = np.unique(hashes, return_index=True)[1]
    lengths = np.minimum(np.diff(sequences.offsets)[rows], _MOST_OF_A_SEQUENCE)
    lengths = lengths[np.cumsum(lengths) <= _MOST_EVENTS]
    offsets = offsets_of(lengths)
    shift = np.repeat(sequences.offsets[rows[: len(lengths)]] - offsets[:-1], lengths)
    return sequences.of_events(np.arange(offsets[-1]) + shift, offsets)
