from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from chainmix.data.arrays import MISSING
from chainmix.model.counts import count_events, count_trajectories


def as_counters(counts):
    pairs = list(zip(counts.source.tolist(), counts.target.tolist(), strict=True))
    return [+Counter(dict(zip(pairs, row, strict=True))) for row in counts.matrix.toarray()]


@pytest.mark.parametrize("S", [2, 7, 3000])
def test_counts_equal_a_loop_with_gaps_and_empty_sequences(S):
    rng = np.random.default_rng(S)
    rows = [rng.choice([MISSING, 0, 1, S - 1], length) for length in rng.integers(0, 12, 50)]
    counts = count_events(np.concatenate(rows), np.cumsum([0, *map(len, rows)]), S)
    steps = [Counter(pair for pair in pairwise(row) if MISSING not in pair) for row in rows]
    assert as_counters(counts) == steps
    present = [[state for state in row if state != MISSING] or [MISSING] for row in rows]
    assert counts.first.tolist() == [row[0] for row in present]
    assert counts.last.tolist() == [row[-1] for row in present]


@pytest.mark.parametrize("S", [3, 200])
def test_an_array_is_counted_like_its_rows(S):
    trajectories = np.random.default_rng(0).integers(S, size=(9, 30))
    counted = as_counters(count_trajectories(trajectories, S))
    assert counted == [Counter(pairwise(row)) for row in trajectories]
