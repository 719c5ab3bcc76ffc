"""Fit the chains together with shares that depend on covariates, by EM from a fit without them."""

import numpy as np
from scipy.stats import norm

from chainmix.algorithms.mixture.routes import Route
from chainmix.core.arrays import Floats, Ints, softmax
from chainmix.core.covariates import Categories, Logit, log_shares, terms
from chainmix.core.tally import Tally
from chainmix.errors import InputError, listing, warn

# A faint prior on each effect, in log odds for a category or for a standard deviation. It keeps
# estimates finite where a covariate separates the clusters.
_PRIOR_SD = 10.0
_SEPARATES = 4.5
_LONGEST_STEP = 2.0
_LEVEL = 0.95
_SETTLED = 1e-4
# Steps are fewer on large data, where the covariates move the chains less.
_LEAST_STEPS, _MOST_STEPS, _ENTRIES_IN_ALL = 5, 300, 10_000_000
_NEWTON_STEPS = 50
# The chains' own uncertainty is allowed for where they have at most this many parameters.
_MOST_CHAIN_PARAMETERS, _ROWS_FOR_CHAINS = 1500, 4000


def fit_with_covariates(
    route: Route, tally: Tally, memberships: Floats, row_of: Ints, design: Floats, weights: Floats
) -> Floats:
    """Each sequence's memberships. Those given are by distinct row, as `route` takes them."""
    scaled, _ = _standardised(design, weights)
    by_sequence = memberships[:, row_of]
    coefficients: Floats = np.zeros((len(memberships) - 1, design.shape[1]))
    for _ in range(np.clip(_ENTRIES_IN_ALL // tally.matrix.nnz, _LEAST_STEPS, _MOST_STEPS)):
        coefficients = _newton_step(scaled, weights, by_sequence, coefficients)
        scores = route.scores(by_row(by_sequence, row_of, weights))[:, row_of]
        # Half steps, as left-out scores can oscillate.
        change = (softmax(scores + log_shares(scaled, coefficients)) - by_sequence) / 2
        by_sequence = by_sequence + change
        if np.abs(change).sum(axis=0).mean() < _SETTLED:
            break
    return by_sequence


def by_row(by_sequence: Floats, row_of: Ints, weights: Floats) -> Floats:
    totals = np.array([np.bincount(row_of, members * weights) for members in by_sequence])
    return totals / totals.sum(axis=0)


def require_independent(design: Floats, weights: Floats, categories: Categories) -> None:
    scaled, _ = _standardised(design, weights)
    repeated = np.abs(np.diagonal(np.linalg.qr(scaled, mode="r"))) < 1e-7 * np.sqrt(len(design))
    if len(design) <= design.shape[1]:
        raise InputError(
            f"the covariates make {design.shape[1]} terms for {len(design)} sequences. Use fewer"
        )
    if repeated.any():
        names = listing([terms(categories)[term] for term in np.flatnonzero(repeated)])
        raise InputError(f"the covariate term(s) {names} follow from the others. Leave them out")


def estimated(
    memberships: Floats,
    design: Floats,
    weights: Floats,
    categories: Categories,
    tally: Tally,
    row_of: Ints,
) -> Logit:
    """With Wald intervals from the observed information (Louis, 1982).

    That is what known clusters would tell of the coefficients, less what their uncertainty hides.
    """
    scaled, back = _standardised(design, weights)
    coefficients: Floats = np.zeros((len(memberships) - 1, design.shape[1]))
    if not coefficients.size:
        return Logit(categories, coefficients, coefficients, coefficients)
    for _ in range(_NEWTON_STEPS):
        previous, coefficients = (
            coefficients,
            _newton_step(scaled, weights, memberships, coefficients),
        )
        if np.abs(coefficients - previous).max() < _SETTLED:
            break
    shares = np.exp(log_shares(scaled, coefficients))
    information = _information(scaled, weights, shares) - _information(scaled, weights, memberships)
    information -= _lost_to_chains(scaled, weights, memberships, tally, row_of)
    values, vectors = np.linalg.eigh(information)
    covariance = vectors / (np.maximum(values, 0) + _PRIOR_SD**-2) @ vectors.T
    to_original = np.kron(np.eye(len(coefficients)), back)
    errors = np.sqrt(np.diag(to_original @ covariance @ to_original.T)).reshape(coefficients.shape)
    if (extreme := np.abs(coefficients[:, 1:]).max(axis=0) > _SEPARATES).any():
        names = listing([terms(categories)[1 + term] for term in np.flatnonzero(extreme)])
        warn(
            f"the covariate term(s) {names} separate the clusters almost perfectly. Trust the "
            "sign of those coefficients, but not their size or their intervals"
        )
    estimate, reach = coefficients @ back.T, norm.ppf((1 + _LEVEL) / 2) * errors
    return Logit(categories, estimate, estimate - reach, estimate + reach)


def _standardised(design: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Centred terms, with numbers at unit variance; and what takes their coefficients back."""
    means = np.average(design, axis=0, weights=weights)
    spreads = np.sqrt(np.average((design - means) ** 2, axis=0, weights=weights))
    spreads[np.all((design == 0) | (design == 1), axis=0)] = 1
    back = np.diag(1 / spreads)
    back[0, 1:] = -means[1:] / spreads[1:]
    return design @ back, back


def _newton_step(
    design: Floats, weights: Floats, memberships: Floats, coefficients: Floats
) -> Floats:
    shares = np.exp(log_shares(design, coefficients))
    gradient = ((memberships - shares)[1:] * weights) @ design - coefficients / _PRIOR_SD**2
    curvature = _information(design, weights, shares) + np.eye(coefficients.size) / _PRIOR_SD**2
    step = np.linalg.solve(curvature, gradient.ravel()).reshape(coefficients.shape)
    return coefficients + step / max(1, np.abs(step).max() / _LONGEST_STEP)


def _information(design: Floats, weights: Floats, chances: Floats) -> Floats:
    """The sum over sequences of (diag(p) − p·pᵀ) ⊗ x·xᵀ, without cluster 0."""
    chances = chances[1:]
    return np.block(
        [
            [
                (design.T * (weights * own * ((k == j) - other))) @ design
                for j, other in enumerate(chances)
            ]
            for k, own in enumerate(chances)
        ]
    )


def _lost_to_chains(
    design: Floats, weights: Floats, memberships: Floats, tally: Tally, row_of: Ints
) -> Floats | float:
    """What fitting the chains takes from that information, by products of the sequences' scores."""
    if len(memberships) * tally.n_transitions > _MOST_CHAIN_PARAMETERS:
        return 0.0
    chosen = slice(None, None, 1 + len(design) // _ROWS_FOR_CHAINS)
    counts = tally.matrix[row_of[chosen]].toarray()
    pooled = tally.transition_counts(by_row(memberships, row_of, weights) * tally.weights) + 0.5
    kernels, leaving = pooled / tally.source_sums(pooled), tally.source_sums(counts)
    members, scale = memberships[:, chosen], weights[chosen] * weights.sum() / weights[chosen].sum()
    # For each cluster, a sequence's score for its kernel's log odds if it belonged there.
    residuals = [counts - leaving * kernel for kernel in kernels]
    scores = np.hstack([own[:, None] * each for own, each in zip(members, residuals, strict=True)])
    of_chains = (scores.T * scale) @ scores + np.eye(scores.shape[1])
    crossed = np.block(
        [
            [
                (design[chosen].T * (scale * members[k] * ((k == j) - members[j]))) @ each
                for j, each in enumerate(residuals)
            ]
            for k in range(1, len(members))
        ]
    )
    return crossed @ np.linalg.solve(of_chains, crossed.T)
