"""The multinomial logit of the shares, given how well each cluster explains each sequence.

Coefficients are (clusters − 1, terms), as log odds against cluster 0. Scores are log-likelihoods,
(clusters, sequences).
"""

from dataclasses import dataclass

import numpy as np

from chainmix.core.arrays import Floats, log_sum_exp, softmax
from chainmix.core.covariates import log_shares

# Of each coefficient beforehand, in log odds for a category or for a standard deviation. Without
# it, a covariate could seem to separate clusters that the sequences hardly tell apart.
PRIOR_SD = 3.0
_LONGEST_STEP, _SETTLED = 2.0, 1e-3
_MOST_STEPS, _MOST_HALVINGS = 50, 10


@dataclass(frozen=True)
class Posterior:
    """Laplace's approximation."""

    mode: Floats
    root: Floats  # of the covariance of the flattened coefficients, which is root·rootᵀ

    def draw(self, rng: np.random.Generator) -> Floats:
        return self.mode + (self.root @ rng.standard_normal(self.mode.size)).reshape(
            self.mode.shape
        )


def fit_logit(
    scores: Floats, design: Floats, weights: Floats, start: Floats, prior_sd: float = PRIOR_SD
) -> Posterior:
    """Newton's method, with the clusters summed out."""

    def log_posterior(coefficients: Floats) -> float:
        likelihood = log_sum_exp(scores + log_shares(design, coefficients)) @ weights
        return float(likelihood - np.sum(coefficients**2) / (2 * prior_sd**2))

    mode, height = start, log_posterior(start)
    for _ in range(_MOST_STEPS):
        prior = log_shares(design, mode)
        shares, memberships = np.exp(prior), softmax(scores + prior)
        gradient = ((memberships - shares)[1:] * weights) @ design - mode / prior_sd**2
        values, vectors = np.linalg.eigh(observed_information(design, weights, shares, memberships))
        root = vectors / np.sqrt(np.maximum(values, 0) + prior_sd**-2)
        step = (root @ (root.T @ gradient.ravel())).reshape(mode.shape)
        if np.abs(step).max() < _SETTLED:
            return Posterior(mode + step, root)
        step /= max(1, np.abs(step).max() / _LONGEST_STEP)
        for _ in range(_MOST_HALVINGS):
            if (higher := log_posterior(mode + step)) >= height:
                mode, height = mode + step, higher
                break
            step /= 2
        else:
            break
    return Posterior(mode, root)


def observed_information(
    design: Floats, weights: Floats, shares: Floats, memberships: Floats
) -> Floats:
    """What known clusters would tell of the coefficients, less what their uncertainty hides.

    This is Louis's (1982): the sum over sequences of (cov(shares) − cov(memberships)) ⊗ x·xᵀ.
    """

    def block(k: int, j: int) -> Floats:
        information = shares[k] * ((k == j) - shares[j])
        information -= memberships[k] * ((k == j) - memberships[j])
        return (design.T * (weights * information)) @ design

    later = range(1, len(shares))
    blocks = {(k, j): block(k, j) for k in later for j in later if k <= j}
    return np.block([[blocks[min(k, j), max(k, j)] for j in later] for k in later])
