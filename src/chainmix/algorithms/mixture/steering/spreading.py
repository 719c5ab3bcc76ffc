"""Spread labels over a kernel, by Gaussian-process regression on one-hot labels less 1/K."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax

from chainmix.core.arrays import Floats, Ints, one_hot, softmax

NOISE = 0.1
_LOG_SHARPNESS = (0.0, 4.0)


def regressed(columns: Floats, rows: Ints, labels: Ints, K: int) -> tuple[Floats, Floats]:
    """Every row's score for each cluster; and each labelled row's, with its own label left out.

    `columns` is the kernel between all rows and the labelled `rows`. Clusters are the first axis.
    """
    targets, identity = one_hot(labels, K) - 1 / K, np.eye(len(rows))
    inverse = cho_solve(cho_factor(columns[rows] + NOISE * identity), identity)
    coefficients = targets @ inverse
    # This is the closed form of Rasmussen and Williams (2006), equation 5.12.
    return coefficients @ columns.T, targets - coefficients / inverse.diagonal()


def calibrated(scores: Floats, left_out: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """Both as probabilities, by the softmax whose sharpness best predicts the left-out labels."""
    K, n = left_out.shape
    # One imagined label at random keeps the sharpness finite when every label is predicted.
    targets = (n * one_hot(labels, K) + 1 / K) / (n + 1)
    # A cluster's only label cannot be predicted without itself, which says nothing of the rest.
    has_company = np.bincount(labels)[labels] > 1
    targets = targets * (has_company | ~has_company.any())

    def log_loss(log_sharpness: float) -> float:
        return -float(np.sum(targets * log_softmax(np.exp(log_sharpness) * left_out, axis=0)))

    sharpness = np.exp(minimize_scalar(log_loss, bounds=_LOG_SHARPNESS, method="bounded").x)
    return softmax(sharpness * scores), softmax(sharpness * left_out)
