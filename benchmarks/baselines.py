"""What chainmix is measured and tested against: the pseudocode done directly, and hmmlearn."""

import numpy as np
from hmmlearn.hmm import CategoricalHMM
from scipy.linalg import block_diag
from sklearn.cluster import KMeans


def dense_counts(trajectory: np.ndarray, S: int) -> np.ndarray:
    counts = np.zeros((S, S))
    np.add.at(counts, (trajectory[:-1], trajectory[1:]), 1)
    return counts


def dense_embedding(trajectories: np.ndarray, S: int, count_last_state: bool = True) -> np.ndarray:
    rows = []
    for trajectory in trajectories:
        visits = np.bincount(trajectory if count_last_state else trajectory[:-1], minlength=S)
        scale = np.sqrt(len(trajectory) * np.maximum(visits, 1))
        rows.append((dense_counts(trajectory, S) / scale[:, None]).ravel())
    return np.array(rows)


def dense_stage_one(trajectories: np.ndarray, S: int, K: int) -> np.ndarray:
    U, sigma, _ = np.linalg.svd(dense_embedding(trajectories, S), full_matrices=False)
    return KMeans(K, n_init=1, random_state=0).fit_predict(U[:, :K] * sigma[:K])


def dense_stage_two(
    trajectories: np.ndarray, labels: np.ndarray, S: int, smoothing: float = 0.0
) -> np.ndarray:
    """One round of Algorithm 2."""
    logs = []
    for cluster in range(labels.max() + 1):
        counts = np.full((S, S), smoothing)
        for trajectory in trajectories[labels == cluster]:
            counts += dense_counts(trajectory, S)
        counts[counts.sum(axis=1) == 0] = 1
        logs.append(np.log(np.maximum(counts / counts.sum(axis=1, keepdims=True), 1e-300)))
    return np.array(
        [np.argmax([log[path[:-1], path[1:]].sum() for log in logs]) for path in trajectories]
    )


def as_hmm(shares: np.ndarray, starts: np.ndarray, kernels: np.ndarray) -> CategoricalHMM:
    """A mixture of chains is a block-diagonal HMM whose K·S hidden states emit themselves."""
    K, S = starts.shape
    hmm = CategoricalHMM(
        K * S, n_features=S, params="st", init_params="", n_iter=100, implementation="scaling"
    )
    hmm.startprob_ = (shares[:, None] * starts).ravel()
    hmm.transmat_ = block_diag(*kernels)
    hmm.emissionprob_ = np.tile(np.eye(S), (K, 1))
    return hmm
