from itertools import permutations

import numpy as np
import pytest
from baselines import dense_counts
from helpers import draw
from scipy import stats

from chainmix.data.arrays import normalised
from chainmix.instances import cyclic_bump, maze, random_chains
from chainmix.metrics import permutation_error
from chainmix.model.chains import Chains
from chainmix.replication.experiments.intervals import interval


@pytest.mark.parametrize("chains", [random_chains(4, 3), maze(0.2)])
def test_trajectories_follow_their_chains(chains):
    trajectories, labels = draw(chains, T=6000, H=40)
    S = chains.n_states
    for k, kernel in enumerate(chains.kernels):
        own = trajectories[labels == k]
        counts = sum(dense_counts(path, S) for path in own)
        assert normalised(counts) == pytest.approx(kernel, abs=0.02)
        assert not counts[kernel == 0].any()
        assert np.bincount(own[:, 0]) / len(own) == pytest.approx(chains.starts[k], abs=0.04)


def test_the_departures_in_sampling():
    cycle = Chains([np.roll(np.eye(5), 1, axis=1)] * 2, [np.eye(5)[0]] * 2)
    kept, shuffled = draw(cycle, H=3)
    discarded, in_order = draw(cycle, H=3, discard_first=True, shuffle=False)
    assert (kept == [0, 1, 2]).all()
    assert (discarded == [1, 2, 3]).all()
    assert in_order.tolist() == sorted(shuffled) != shuffled.tolist()


def test_shares_and_ragged_lengths():
    trajectories, labels = draw(T=4000, H=50, shares=[7, 2, 1], shortest=5)
    lengths = (trajectories >= 0).sum(axis=1)
    assert np.bincount(labels) / 4000 == pytest.approx([0.7, 0.2, 0.1], abs=0.025)
    assert (lengths.min(), lengths.max()) == (5, 50)


@pytest.mark.parametrize("found", [1, 2, 3, 5])
def test_error_is_the_least_over_all_matchings(found):
    rng = np.random.default_rng(found)
    truth, labels = rng.integers(3, size=40), rng.integers(found, size=40)
    least = min(np.mean(np.array(order)[labels] != truth) for order in permutations(range(5)))
    assert permutation_error(truth, labels) == pytest.approx(least)


@pytest.mark.parametrize("chains", [cyclic_bump(), maze(), random_chains(4)])
def test_walking_by_table_and_by_search_give_the_same_trajectories(chains, monkeypatch):
    by_table = draw(chains, 200, 100)[0]
    monkeypatch.setattr("chainmix.model.chains._LARGEST_TABLE", 0)
    assert np.array_equal(by_table, draw(chains, 200, 100)[0])


def test_bootstrap_matches_scipy():
    values = np.random.default_rng(0).exponential(size=30)
    theirs = stats.bootstrap([values], np.mean, method="percentile", rng=1).confidence_interval
    assert interval(values[None]).ravel() == pytest.approx(theirs, abs=0.03)
