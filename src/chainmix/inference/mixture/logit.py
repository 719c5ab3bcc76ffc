"""Fit the multinomial logit of the shares, over many draws of the chains.

So what is unsure of either stays unsure. Coefficients are (clusters − 1, terms), as log odds
against cluster 0. Scores are log-likelihoods, (clusters, sequences).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import norm

from chainmix.data.arrays import (
    Floats,
    Ints,
    floored_log,
    hardened,
    log_sum_exp,
    normalised,
    softmax,
)
from chainmix.errors import warn
from chainmix.inference.mixture.design import Design
from chainmix.inference.mixture.shrinkage import draw_members
from chainmix.model.covariates import Logit, log_shares
from chainmix.model.model import largest_first

_LEVEL = 0.95
# Sweeps are fewer on large data, where the chains vary less.
_LEAST_SWEEPS, _MOST_SWEEPS, _WORK_IN_ALL = 8, 250, 30_000_000
_BURN_IN = 0.2
# In log odds for a category or for a standard deviation: an effect that all but decides the
# cluster, under a prior that lets it; and a standard error that leaves it almost unknown.
_SEPARATES, _FAINT_PRIOR_SD, _UNKNOWN = 4.5, 10.0, 1.0
_MANY_MOVED = 0.2

# As `Likelihood.drawn_scores`.
DrawnScores = Callable[[Floats, np.random.Generator], Floats]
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


def fit_shares(
    drawn_scores: DrawnScores,
    without: Floats,
    n_entries: int,
    row_of: Ints,
    design: Design,
    fixed_chains: bool,
    step_weight: float,
    rng: np.random.Generator,
) -> tuple[Floats, Logit]:
    """Each sequence's memberships, and the coefficients. With `fixed_chains`, no cluster moves.

    `without` are the sequences' memberships without covariates, and `n_entries` the counts' size.
    """
    if (K := len(without)) == 1:
        none = np.zeros((0, design.matrix.shape[1]))
        return without, Logit(design.categories, none, none, none)
    groups, examples, group_of = _grouped(design, row_of)
    work = n_entries + K * groups.matrix.size
    n_sweeps = int(np.clip(_WORK_IN_ALL // work, _LEAST_SWEEPS, _MOST_SWEEPS))
    start = without[:, examples], row_of[examples]
    draws = list(_sweeps(drawn_scores, *start, groups, n_sweeps, fixed_chains, step_weight, rng))
    posteriors = [posterior for posterior, _ in draws]
    memberships = draws[-1][1][:, group_of]
    order = np.arange(K) if fixed_chains else largest_first(memberships, design.weights)
    if not fixed_chains:
        _warn_if_many_moved(without, memberships, design.weights)
    return normalised(memberships[order], axis=0), _pooled(posteriors, order, design, without)


def by_row(by_sequence: Floats, row_of: Ints, weights: Floats) -> Floats:
    totals = np.array([np.bincount(row_of, members * weights) for members in by_sequence])
    return normalised(totals.astype(float), axis=0)


def _grouped(design: Design, row_of: Ints) -> tuple[Design, Ints, Ints]:
    """Merge sequences that are alike in counts and covariates, so that their order is no matter."""
    keys = np.column_stack([row_of, design.matrix.round(9)])
    _, first, group_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    weights, copies = (
        np.bincount(group_of, each).astype(float) for each in (design.weights, design.copies)
    )
    groups = replace(
        design, matrix=design.matrix[first], weights=weights, copies=copies.astype(int)
    )
    return groups, first, group_of


def _sweeps(
    drawn_scores: DrawnScores,
    shaping: Floats,
    row_of: Ints,
    design: Design,
    n_sweeps: int,
    fixed_chains: bool,
    step_weight: float,
    rng: np.random.Generator,
) -> Iterator[tuple[Posterior, Floats]]:
    """Gibbs sampling: the logit under each draw of the chains, and the memberships' sum so far.

    With `fixed_chains` the labels that shape the chains are drawn without the covariates. That is
    the two-step estimator of Bakk and Kuha (2018), with the draws in place of its correction.
    """
    terms, weights, K = design.matrix, design.weights, len(shaping)
    mode: Floats = np.zeros((K - 1, terms.shape[1]))
    total = np.zeros(shaping.shape)
    for sweep in range(n_sweeps):
        members = draw_members(weights, design.copies, shaping[:, None], rng)[:, 0]
        labels = by_row(members / weights, row_of, weights)
        scores = drawn_scores(labels, rng)[:, row_of]
        posterior = fit_logit(step_weight * scores, terms, weights, mode)
        mode = posterior.mode
        shaping = memberships = softmax(
            step_weight * scores + log_shares(terms, posterior.draw(rng))
        )
        if fixed_chains:
            shaping = softmax(scores + np.log(rng.dirichlet(members.sum(axis=1) + 1))[:, None])
        if sweep >= _BURN_IN * n_sweeps:
            total += memberships
            yield posterior, total


def _pooled(posteriors: list[Posterior], order: Ints, design: Design, without: Floats) -> Logit:
    """By Rubin's rule: the mean variance within draws, and the variance between them."""
    modes = np.array([each.mode.ravel() for each in posteriors])
    within = sum(each.root @ each.root.T for each in posteriors) / len(posteriors)
    covariance = within + np.cov(modes.T)
    clusters = np.eye(len(without))[order, 1:]
    contrasts, n_terms = clusters[1:] - clusters[0], design.matrix.shape[1]

    def estimates(units: Floats) -> tuple[Floats, Floats]:
        change = np.kron(contrasts, units)
        errors = np.sqrt(np.sum(change @ covariance * change, axis=1))
        return (change @ modes.mean(axis=0)).reshape(-1, n_terms), errors.reshape(-1, n_terms)

    _warn_of_doubtful_terms(design, without, estimates(np.eye(n_terms))[1])
    estimate, errors = estimates(design.to_own_units)
    reach = norm.ppf((1 + _LEVEL) / 2) * errors
    return Logit(design.categories, estimate, estimate - reach, estimate + reach)


def _warn_of_doubtful_terms(design: Design, without: Floats, errors: Floats) -> None:
    """Separation is judged on clusters that were found without the covariates, so it is real."""
    start = np.zeros((len(without) - 1, design.matrix.shape[1]))
    labels = floored_log(hardened(without))
    plain = fit_logit(labels, design.matrix, design.weights, start, _FAINT_PRIOR_SD)
    effects = np.abs(plain.mode) - np.sqrt(np.sum(plain.root**2, axis=1)).reshape(start.shape) / 2
    separating = effects[:, 1:].max(axis=0) > _SEPARATES
    if separating.any():
        warn(
            "separation",
            f"the covariate term(s) {design.named(separating)} separate the clusters almost "
            "perfectly. Trust the sign of those coefficients, but not their size or their "
            "intervals",
        )
    if (unknown := (errors[:, 1:] > _UNKNOWN).any(axis=0) & ~separating).any():
        warn(
            "wide-intervals",
            f"the intervals of {design.named(unknown)} are too wide to use: some clusters overlap "
            "too much, or have too few members with those values. Try fewer clusters or covariates",
        )


def _warn_if_many_moved(without: Floats, memberships: Floats, weights: Floats) -> None:
    moved = np.average(without.argmax(axis=0) != memberships.argmax(axis=0), weights=weights)
    if moved > _MANY_MOVED:
        warn(
            "covariates-moved-many",
            f"the covariates moved {moved:.0%} of the sequences to another cluster, so they partly "
            "make the clusters that they explain. --fixed-chains (fixed_chains=True in Python) "
            "keeps the chains that the sequences alone give",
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
