"""The paper's method against direct loops over its pseudocode."""

from itertools import pairwise

import numpy as np
import pytest
from baselines import dense_embedding, dense_stage_one, dense_stage_two
from helpers import draw

from chainmix.inference.projection import k_means, leading_components
from chainmix.inference.two_stage.refinement import refine
from chainmix.inference.two_stage.spectral import cluster_unknown_k, l_embedding
from chainmix.instances import cyclic_bump, random_chains
from chainmix.metrics import permutation_error
from chainmix.model.counts import count_trajectories
from chainmix.replication.methods.oracle import most_likely_chain


@pytest.mark.parametrize("count_last_state", [True, False])
def test_embedding(count_last_state):
    trajectories, _ = draw(H=12)
    counts = count_trajectories(trajectories, 10)
    dense = np.zeros((60, 100))
    dense[:, 10 * counts.source + counts.target] = l_embedding(counts, count_last_state).toarray()
    assert dense == pytest.approx(dense_embedding(trajectories, 10, count_last_state))


@pytest.mark.parametrize(("S", "T"), [(10, 40), (10, 200), (20, 170), (14, 300)])
def test_truncated_svd_and_stage_one(S, T):
    trajectories, _ = draw(cyclic_bump(S), T, 400)
    X = leading_components(l_embedding(count_trajectories(trajectories, S)), 3)
    U, sigma, _ = np.linalg.svd(dense_embedding(trajectories, S), full_matrices=False)
    assert np.abs(X) == pytest.approx(np.abs(U[:, :3] * sigma[:3]), abs=1e-4)
    assert permutation_error(dense_stage_one(trajectories, S, 3), k_means(X, 3, 1, 0)) == 0


def algorithm_one(W, S, H, gamma, c1, c2):
    T = len(W)
    log = np.log(T * H / 0.05)
    sigma = np.sqrt(c1 * T * S * log / (H * gamma))
    U, values, _ = np.linalg.svd(W, full_matrices=False)
    R = int(np.sum(values >= sigma))
    if R == 0 or c2 * R * T / log >= T:
        return np.zeros(T)
    X = U[:, :R] * values[:R]
    near = [{u for u in range(T) if np.linalg.norm(X[t] - X[u]) <= sigma} for t in range(T)]
    labels, centres = {}, []
    while True:
        centre = max(range(T), key=lambda t: len(near[t] - labels.keys()))
        members = near[centre] - labels.keys()
        labels |= dict.fromkeys(members, len(centres))
        centres += [centre] if members else []
        if len(members) <= c2 * R * T / log:
            break
    nearest = [np.argmin([np.linalg.norm(x - X[centre]) for centre in centres]) for x in X]
    return [labels.get(t, nearest[t]) for t in range(T)]


@pytest.mark.parametrize("H", [100, 300, 1500])
@pytest.mark.parametrize(("c1", "c2"), [(1e-3, 1e-3), (1e-3, 0.1), (1e-2, 0.05), (64, 32)])
def test_stage_one_without_k(H, c1, c2):
    trajectories, _ = draw(H=H)
    W = l_embedding(count_trajectories(trajectories, 10))
    expected = algorithm_one(dense_embedding(trajectories, 10), 10, H, 0.9676, c1, c2)
    assert cluster_unknown_k(W, 10, H, 0.9676, c1, c2).tolist() == list(expected)


@pytest.mark.parametrize("smoothing", [0.0, 0.1])
@pytest.mark.parametrize("H", [4, 60])
def test_stage_two(smoothing, H):
    trajectories, _ = draw(T=90, H=H)
    labels = np.random.default_rng(1).integers(3, size=90)
    for moved in refine(count_trajectories(trajectories, 10), labels, 4, smoothing):
        labels = dense_stage_two(trajectories, labels, 10, smoothing)
        assert moved.tolist() == labels.tolist()


def test_oracle():
    chains = random_chains()
    trajectories, _ = draw(chains, H=6)
    expected = [
        np.argmax(
            chains.starts[:, path[0]]
            * np.prod([chains.kernels[:, a, b] for a, b in pairwise(path)], axis=0)
        )
        for path in trajectories
    ]
    assert most_likely_chain(count_trajectories(trajectories, 10), chains).tolist() == expected
