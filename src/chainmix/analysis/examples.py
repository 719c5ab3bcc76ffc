"""Sequences as a page shows them, and the ones that stand for a cluster."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from chainmix.data.arrays import Floats, Ints
from chainmix.data.sequences import Sequences

_MOST_SHOWN, _RUNS_SHOWN = 5, 24
# Unless the common sequences stand for this share of a cluster, central ones are shown too.
_ENOUGH_COVERED, _CENTRAL = 0.5, 2

Runs = list[tuple[Any, int]]


@dataclass(frozen=True)
class Example:
    id: str
    runs: Runs
    events_not_shown: int
    copies: int = 1  # how many of the cluster's sequences are exactly this one
    share: float = 0.0  # and their share of it, by weight


def example_of(sequences: Sequences, row: int, copies: int = 1, share: float = 0.0) -> Example:
    first, after = (ends[row] - sequences.offsets[row] for ends in sequences.extents)
    runs = [(state, len(list(run))) for state, run in groupby(sequences[row][first:after])]
    hidden = sum(length for state, length in runs[_RUNS_SHOWN:] if state is not None)
    return Example(str(sequences.ids[row]), runs[:_RUNS_SHOWN], hidden, copies, share)


def typical(
    sequences: Sequences, hashes: np.ndarray, rows: Ints, profiles: csr_array
) -> list[Example]:
    """Of those rows, the commonest; and if they leave most unshown, some that are near the middle.

    `profiles` has, for every sequence, the roots of its shares of states and of steps.
    """
    weights = sequences.case_weights()[rows]
    _, firsts, pattern, copies = np.unique(
        hashes[rows], return_index=True, return_inverse=True, return_counts=True
    )
    shares = np.bincount(pattern, weights) / weights.sum()
    # In a table of weighted paths, a common sequence has one row, with a high weight.
    is_common = (copies > 1) | (shares > 2 * np.median(shares))
    by_share = np.lexsort((firsts, -shares))
    shown = by_share[is_common[by_share]][:_MOST_SHOWN].tolist()
    if shares[shown].sum() < _ENOUGH_COVERED or len(shares) <= _MOST_SHOWN:
        central = pattern[_by_centrality(profiles[rows], weights, sequences.event_counts()[rows])]
        others = [each for each in dict.fromkeys(central.tolist()) if each not in shown]
        shown += others[: max(_CENTRAL, _MOST_SHOWN - 1 - len(shown))]
    return [
        example_of(sequences, int(rows[firsts[each]]), int(copies[each]), shares[each])
        for each in shown
    ]


def _by_centrality(profiles: csr_array, weights: Floats, lengths: Ints) -> Ints:
    """Those of ordinary length first, by their mean Hellinger distance from the rest."""
    likeness = profiles @ (weights @ profiles) / weights.sum()
    low, high = np.quantile(lengths, [0.1, 0.9])
    return np.lexsort((-likeness.round(9), (lengths < low) | (lengths > high)))
