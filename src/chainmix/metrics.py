"""Compare two labellings."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from chainmix.core.arrays import Ints


def correctly_placed(truth: Ints, labels: Ints) -> np.ndarray:
    """Whether each sequence is right under the best one-to-one matching of clusters."""
    _, truth = np.unique(truth, return_inverse=True)
    _, labels = np.unique(labels, return_inverse=True)
    overlap = np.zeros((labels.max() + 1, truth.max() + 1))
    np.add.at(overlap, (labels, truth), 1)
    found, true = linear_sum_assignment(overlap, maximize=True)
    partner = np.full(len(overlap), -1)
    partner[found] = true
    return partner[labels] == truth


def permutation_error(truth: Ints, labels: Ints) -> float:
    """The share misclassified. The two labellings may have different numbers of clusters."""
    return float(np.mean(~correctly_placed(truth, labels)))
