"""From a fit that saw no labels, and a few labels, to the clusters that those labels mean."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from chainmix.data.arrays import UNKNOWN, Floats, Ints, hardened, normalised, one_hot
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.engines import Clusters
from chainmix.inference.mixture.gaussian_process import calibrate, fit_similarity, regress_labels
from chainmix.inference.mixture.interfaces import Likelihood, Prior, mean_of_sweeps
from chainmix.model.model import largest_first
from chainmix.model.statistics import Engine
from chainmix.model.transition_counts import TransitionCounts

# Labels are spread over at most this much of the data, from at most this many known rows.
_MOST_ENTRIES, _MOST_ROWS, _MOST_KNOWN = 500_000, 6000, 2000
# A cluster with no name gets this many of its members as stand-ins for labels.
_STAND_INS = 20
# The labels contradict the sampler if their log loss is this many standard deviations too high.
_CONTRADICTED = 3.0
_LEAST_PROBABILITY = 0.01
# A known row may have strayed from its name's cluster if it has this probability of it.
_STRAY = 0.05
_LEAST_RELATIVE_RATE = 0.2
_RUNS, _SWEEPS = 4, 40


def fit_known_labels(
    counts: TransitionCounts,
    found: Clusters,
    known: Ints,
    k_is_free: bool,
    rng: np.random.Generator,
) -> tuple[Clusters, Floats, Floats, Ints]:
    """`known` numbers each row's name, and the rows that have one come first.

    Returns the clusters, from the largest; the memberships to fit chains to; each known row's
    probabilities when its label is left out; and the number of each cluster's name, or UNKNOWN.
    """
    n_names = int(known.max()) + 1
    unsteered = _matched_to_names(found.memberships, known, counts.weights, k_is_free)
    K = len(unsteered)
    prior = Prior(K, counts.weights, known)
    likelihood, left_out = found.likelihood, unsteered
    is_sampled = likelihood.engine is Engine.SAMPLER and len(found.memberships) == K
    if K == 1:
        members = probabilities = unsteered
    elif is_sampled and not _contradicts(known, unsteered):
        # Where the model is true, spreading only adds noise to what the chains say.
        runs = np.repeat(prior.start(unsteered)[:, None], _RUNS, axis=1)
        members = probabilities = mean_of_sweeps(likelihood, prior, runs, _SWEEPS, rng)
    else:
        likelihood, probabilities, left_out = _spread(counts, found, unsteered, known, rng)
        members = hardened(probabilities)
    order = largest_first(probabilities, counts.weights)
    clusters = Clusters(likelihood, normalised(probabilities[order], axis=0))
    names = np.where(order < n_names, order, UNKNOWN)
    return clusters, normalised(members[order], axis=0), left_out[order], names


def _matched_to_names(memberships: Floats, known: Ints, weights: Floats, k_is_free: bool) -> Floats:
    """A cluster for each name, which is empty if there are too few; and then those with none.

    If K is free, a further cluster is taken as a part of a named one if that name's rows fall in
    it too often to be strays.
    """
    names = one_hot(known, known.max() + 1)
    # Of clusters that hold as many of a name's rows, the larger is less likely to be a new group.
    overlap = names @ memberships.T + 1e-3 * memberships.mean(axis=1)
    named, clusters = linear_sum_assignment(overlap, maximize=True)
    matched = np.zeros(names.shape)
    matched[named] = memberships[clusters]
    unnamed = []
    for cluster in np.setdiff1d(np.arange(len(memberships)), clusters):
        name = overlap[:, cluster].argmax()
        if k_is_free and _is_part_of(memberships[cluster], matched[name], names[name], weights):
            matched[name] += memberships[cluster]
        else:
            unnamed.append(memberships[cluster])
    return np.vstack([matched, *unnamed])


def _is_part_of(further: Floats, named: Floats, has_name: Floats, weights: Floats) -> bool:
    """Whether the name is given in the further cluster at anything like its rate in its own."""
    sure = has_name * (further > 0.5) * (named < _STRAY)
    rate, own_rate = sure.sum() / (further @ weights), has_name @ named / (named @ weights)
    return bool(sure.any() and rate >= _LEAST_RELATIVE_RATE * own_rate)


def _contradicts(known: Ints, unsteered: Floats) -> bool:
    """Whether the labels are clearly less likely than the fit's own probabilities expect."""
    rows = np.flatnonzero(known != UNKNOWN)
    chances = unsteered[:, rows]
    losses = -np.log(np.maximum(chances, _LEAST_PROBABILITY))
    expected = np.sum(chances * losses, axis=0)
    variance = np.sum(chances * (losses - expected) ** 2)
    # One slip of the labeller's is allowed for.
    excess = np.sum(losses[known[rows], rows] - expected) + np.log(_LEAST_PROBABILITY)
    return bool(excess > _CONTRADICTED * np.sqrt(variance))


def _spread(
    counts: TransitionCounts,
    found: Clusters,
    unsteered: Floats,
    known: Ints,
    rng: np.random.Generator,
) -> tuple[Likelihood, Floats, Floats]:
    """The likelihood tuned on the spread labels, their probabilities, and those when left out."""
    K, n_known = len(unsteered), int(np.sum(known != UNKNOWN))
    whole = (
        found.likelihood
        if isinstance(found.likelihood, BackoffLikelihood)
        else BackoffLikelihood.of(counts)
    )
    part = counts.sample(_MOST_ENTRIES + counts.matrix.indptr[n_known], _MOST_ROWS + n_known)
    likelihood = (
        whole if part is counts else replace(BackoffLikelihood.of(part), smoothing=whole.smoothing)
    )
    first, prior = slice(part.n_rows), Prior.free(K, part.weights)
    if whole is not found.likelihood:
        likelihood = likelihood.tuned(hardened(unsteered[:, first]), prior)
    similarity = fit_similarity(part, likelihood, found.memberships[:, first], K, rng)
    labels = _with_stand_ins(known[first], unsteered[:, first])
    rows = np.flatnonzero(labels != UNKNOWN)
    rows = np.append(rows[:n_known][:_MOST_KNOWN], rows[n_known:])
    scores, own = regress_labels(similarity.to(rows), rows, labels[rows], K)
    probabilities, own = calibrate(scores, own, labels[rows])
    left_out = np.pad(probabilities, [(0, 0), (0, counts.n_rows - part.n_rows)])
    left_out[:, rows] = own
    probabilities[:, :n_known] = one_hot(known[:n_known], K)
    whole = replace(whole, smoothing=likelihood.tuned(hardened(probabilities), prior).smoothing)
    if part is not counts:
        rest = whole.extended(hardened(probabilities))[:, part.n_rows :]
        probabilities = np.hstack([probabilities, rest])
    return whole, probabilities, left_out


def _with_stand_ins(known: Ints, unsteered: Floats) -> Ints:
    """Labels for each cluster that has no name: some of its surer members, at random."""
    labels, likeliest = known.copy(), unsteered.argmax(axis=0)
    for cluster in range(known.max() + 1, len(unsteered)):
        members = np.flatnonzero((likeliest == cluster) & (known == UNKNOWN))
        if len(members):
            sure = unsteered[cluster, members]
            # Rows are in hash order, so the first are a fair sample.
            labels[members[sure >= np.median(sure) - _LEAST_PROBABILITY][:_STAND_INS]] = cluster
    return labels
