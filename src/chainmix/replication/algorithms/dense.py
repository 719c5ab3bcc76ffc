"""The paper's method as its authors timed it: dense arrays, a full SVD, and a loop a trajectory."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import svd

from chainmix.data.arrays import Floats, Ints, floored_log, normalised
from chainmix.inference.projection import k_means


def dense_two_stage(
    trajectories: Ints, S: int, K: int, rounds: int, seed: int, lap: Callable[[], object]
) -> Ints:
    """`lap` is called after the embedding, the SVD, k-means and the refinement."""
    W = np.array([_embedded(trajectory, S) for trajectory in trajectories])
    lap()
    # The default builds the whole S² by S² right factor, which nothing then uses. NumPy's
    # would also copy it.
    U, singular_values, _ = svd(W)
    lap()
    labels = k_means(U[:, :K] * singular_values[:K], K, 1, seed)
    lap()
    for _ in range(rounds):
        labels = _reassigned(trajectories, labels, S, K)
    lap()
    return labels


def _counted(trajectory: Ints, S: int) -> Floats:
    pairs = trajectory[:-1] * S + trajectory[1:]
    return np.bincount(pairs, minlength=S * S).reshape(S, S).astype(float)


def _embedded(trajectory: Ints, S: int) -> Floats:
    counts = _counted(trajectory, S)
    departures = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return (counts / np.sqrt(len(trajectory) * departures)).ravel()


def _reassigned(trajectories: Ints, labels: Ints, S: int, K: int) -> Ints:
    pooled = np.zeros((K, S, S))
    for trajectory, label in zip(trajectories, labels, strict=True):
        pooled[label] += _counted(trajectory, S)
    pooled[pooled.sum(axis=2) == 0] = 1
    logs = floored_log(normalised(pooled))
    return np.array([logs[:, path[:-1], path[1:]].sum(axis=1).argmax() for path in trajectories])
