from itertools import product

import numpy as np
import pytest
from baselines import dense_counts
from helpers import draw
from sklearn.cluster import spectral_clustering

from chainmix.data.arrays import normalised
from chainmix.instances import random_chains
from chainmix.metrics import permutation_error
from chainmix.replication.algorithms import kausik

S, K = 4, 2


def test_distances_equal_a_loop():
    paths, _ = draw(random_chains(S, K), T=30, H=43)
    b = 42 // 4

    def laws(path):
        counts = dense_counts(path, S)
        return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)

    h1, h2 = [laws(p[b : 2 * b + 1]) for p in paths], [laws(p[3 * b :]) for p in paths]
    V = []
    for s in range(S):
        M = sum(np.outer(h1[t][s], h2[t][s]) for t in range(10))
        V.append(np.linalg.eigh(M + M.T)[1][:, -K:])
    found = kausik.distances(paths, S, K, b)
    for t, u in product(range(10, 30), repeat=2):
        terms = [(h1[t][s] - h1[u][s]) @ V[s] @ V[s].T @ (h2[t][s] - h2[u][s]) for s in range(S)]
        assert found[t - 10, u - 10] == pytest.approx(max(terms), abs=1e-10)


def test_graph_clusters_are_scikit_learns_on_a_connected_graph():
    rng = np.random.default_rng(0)
    groups = rng.integers(3, size=90)
    edges = np.triu(rng.random((90, 90)) < np.where(groups == groups[:, None], 0.6, 0.1), 1)
    edges = (edges | edges.T | np.eye(90, dtype=bool)).astype(float)
    theirs = spectral_clustering(edges, n_clusters=3, random_state=0)
    assert permutation_error(theirs, kausik.cluster_graph(edges, 3, 0)) == 0


def test_a_graph_in_pieces_gives_the_same_clusters_each_time():
    edges = np.kron(np.eye(40), np.ones((2, 2)))
    assert len({kausik.cluster_graph(edges, 3, 5).tobytes() for _ in range(4)}) == 1


@pytest.mark.parametrize("rounds", [1, 3, 10])
def test_em_equals_a_loop(rounds):
    paths, _ = draw(random_chains(S, K), T=45, H=15)
    given = np.random.default_rng(2).integers(K, size=30)

    def step(members, labels, shares):
        groups = [members[labels == k] for k in range(K)]
        kernels = [normalised(sum(dense_counts(p, S) for p in group) + 0.1) for group in groups]
        starts = [normalised(np.bincount(group[:, 0], minlength=S) + 0.1) for group in groups]
        scores = [
            [shares[k] * starts[k][p[0]] * kernels[k][p[:-1], p[1:]].prod() for k in range(K)]
            for p in paths
        ]
        return np.argmax(scores, axis=1)

    labels = step(paths[15:], given, np.bincount(given) / 30)
    for _ in range(rounds):
        labels = step(paths, labels, (np.bincount(labels) + 1) / (45 + K))
    assert kausik.refine(paths, S, K, given, rounds).tolist() == labels.tolist()
