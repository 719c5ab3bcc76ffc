"""Compare two labellings."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from chainmix.data.arrays import Ints


def correctly_placed(truth: Ints, labels: Ints) -> np.ndarray:
    """Whether each sequence is right under the best one-to-one matching of clusters."""
    _, truth = np.unique(truth, return_inverse=True)
    _, labels = np.unique(labels, return_inverse=True)
    shape = labels.max() + 1, truth.max() + 1
    overlap = np.bincount(labels * shape[1] + truth, minlength=np.prod(shape)).reshape(shape)
    found, true = linear_sum_assignment(overlap, maximize=True)
    partner = np.full(len(overlap), -1)
    partner[found] = true
    return partner[labels] == truth


def permutation_error(truth: Ints, labels: Ints) -> float:
    """The share misclassified. The two labellings may have different numbers of clusters."""
    return float(np.mean(~correctly_placed(truth, labels)))


def adjusted_rand_index(truth: Ints, labels: Ints) -> float:
    return float(adjusted_rand_score(truth, labels))


def normalised_mutual_information(truth: Ints, labels: Ints) -> float:
    return float(normalized_mutual_info_score(truth, labels))
