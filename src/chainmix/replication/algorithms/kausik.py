"""The baseline: Kausik, Tan and Tewari (2023), Learning Mixtures of Markov Chains and MDPs.

`paths` holds one trajectory a row. Each state and the next are a pair, so a row of H + 1
states has the H pairs that the method is written for.
"""

import numpy as np
from scipy.linalg import lu_factor
from scipy.linalg.lapack import dgetrs
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import LinearOperator, eigsh

from chainmix.data.arrays import Floats, Ints, normalised
from chainmix.model.counts import Counts, count_trajectories

_SMOOTHING = 0.1
_LEAST_ROUNDS = 10
_K_MEANS_RUNS = 10
_SETTLED_MOVE = 1e-3
_MOST_STEPS = 300


def distances(paths: Ints, S: int, K: int, block: int) -> Floats:
    """d(t, u) among the last two thirds, in subspaces learnt from the first third.

    `block` is ⌊H/4⌋.
    """
    n_learning = len(paths) // 3
    early = _next_state_laws(paths[:, block : 2 * block + 1], S)
    late = _next_state_laws(paths[:, 3 * block :], S)
    moment = early[:, :n_learning].mT @ late[:, :n_learning]
    basis = np.linalg.eigh(moment + moment.mT).eigenvectors[:, :, -min(K, S) :]
    early, late = early[:, n_learning:] @ basis, late[:, n_learning:] @ basis

    # <a_t - a_u, b_t - b_u> expanded, so that each state costs one matrix product.
    own = np.sum(early * late, axis=2, keepdims=True)
    left = np.concatenate([early, late, own, np.ones_like(own)], axis=2)
    right = np.concatenate([-late, -early, np.ones_like(own), own], axis=2)
    largest = left[0] @ right[0].T
    for state in range(1, S):
        np.maximum(largest, left[state] @ right[state].T, out=largest)
    return np.maximum(largest, largest.T)


def cluster_graph(edges: Floats, K: int, seed: int, shift: float = 1e-5) -> Ints:
    """scikit-learn's `spectral_clustering`, with the eigensolver's restarts seeded.

    On a graph in many pieces ARPACK restarts from random vectors, which scikit-learn leaves
    unseeded, so that one seed gives different clusters. Which pieces it finds also depends on
    `shift`: 1e-5 in scikit-learn 1.9, and 1 in 1.7.
    """
    matrix, root_degrees = laplacian(edges, normed=True, return_diag=True)
    np.fill_diagonal(matrix, 1)
    # The solve that `eigsh` would set up itself, without its checks at every iteration.
    factors, pivots = lu_factor(matrix + shift * np.eye(len(matrix)))
    solve = LinearOperator(matrix.shape, lambda v: dgetrs(factors, pivots, v)[0], dtype=float)
    _, vectors = eigsh(matrix, K, sigma=-shift, OPinv=solve, rng=seed)
    rng = np.random.default_rng(seed)
    return small_k_means(vectors / root_degrees[:, None], K, _K_MEANS_RUNS, rng)


def refine(paths: Ints, S: int, K: int, labels: Ints, max_rounds: int) -> Ints:
    """Hard EM with start laws and shares, begun from labels for the last two thirds."""
    counts = count_trajectories(paths, S)
    T = len(paths)
    unlabelled = np.full(T - len(labels), K)
    kernels, starts, sizes = _fit(counts, np.concatenate([unlabelled, labels]), K)
    labels = _classify(counts, kernels, starts, sizes / sizes.sum())
    for done in range(1, max_rounds + 1):
        previous, fitted_to = kernels, labels
        kernels, starts, sizes = _fit(counts, labels, K)
        labels = _classify(counts, kernels, starts, (sizes + 1) / (T + K))
        settled = done >= _LEAST_ROUNDS and np.abs(kernels - previous).sum() < _SETTLED_MOVE
        if settled or np.array_equal(labels, fitted_to):
            break
    return labels


def _next_state_laws(paths: Ints, S: int) -> Floats:
    """S by T by S empirical laws, all zero where a trajectory does not leave the state."""
    T = len(paths)
    cells = (paths[:, :-1].astype(np.intp) * T + np.arange(T)[:, None]) * S + paths[:, 1:]
    counts = np.bincount(cells.ravel(order="K"), minlength=S * T * S).reshape(S, T, S)
    return counts / np.maximum(counts.sum(axis=2, keepdims=True), 1)


def _fit(counts: Counts, labels: Ints, K: int) -> tuple[Floats, Floats, Floats]:
    """Kernels, start laws and sizes. Label K marks a trajectory that is left out."""
    S = counts.n_states
    kernels = np.full((K, S, S), _SMOOTHING)
    kernels[:, counts.source, counts.target] += counts.by_cluster(labels, K + 1)[:K]
    starts = np.bincount(labels * S + counts.first, minlength=(K + 1) * S).reshape(-1, S)[:K]
    return normalised(kernels), normalised(starts + _SMOOTHING), starts.sum(axis=1).astype(float)


def _classify(counts: Counts, kernels: Floats, starts: Floats, shares: Floats) -> Ints:
    steps = counts.matrix @ np.log(kernels[:, counts.source, counts.target]).T
    with np.errstate(divide="ignore"):
        return np.argmax(steps + np.log(starts.T[counts.first] * shares), axis=1)


def small_k_means(X: Floats, K: int, runs: int, rng: np.random.Generator) -> Ints:
    """The labels of the run with the least sum of squared distances."""
    X = X - X.mean(axis=0)
    centres = _spread_out(X, K, runs, rng)
    labels = np.full((runs, len(X)), -1)
    for _ in range(_MOST_STEPS):
        distances = _squared_distances(centres, X)
        previous, labels = labels, distances.argmin(axis=1)
        if np.array_equal(labels, previous):
            break
        members = labels[:, None] == np.arange(K)[:, None]
        sizes = members.sum(axis=2, keepdims=True)
        centres = np.where(sizes > 0, members @ X / np.maximum(sizes, 1), centres)
    return labels[distances.min(axis=1).sum(axis=1).argmin()]


def _spread_out(X: Floats, K: int, runs: int, rng: np.random.Generator) -> Floats:
    """Each next centre is the best of a few points, drawn by their squared distance so far."""
    trials, each_run = 2 + int(np.log(K)), np.arange(runs)
    centres = [X[rng.integers(len(X), size=runs)]]
    nearest = _squared_distances(centres[0][:, None], X)
    for _ in range(K - 1):
        cumulative = nearest.cumsum(axis=2)
        drawn = np.sum(cumulative < rng.random((runs, trials, 1)) * cumulative[..., -1:], axis=2)
        with_each = np.minimum(nearest, _squared_distances(X[drawn], X))
        best = with_each.sum(axis=2).argmin(axis=1)
        centres.append(X[drawn[each_run, best]])
        nearest = with_each[each_run, best][:, None]
    return np.stack(centres, axis=1)


def _squared_distances(centres: Floats, X: Floats) -> Floats:
    """Runs by centres by points."""
    squares = np.sum(centres**2, axis=2, keepdims=True) + np.sum(X**2, axis=1)
    return np.maximum(squares - 2 * centres @ X.T, 0)
