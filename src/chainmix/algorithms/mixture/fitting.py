"""Fit our estimator to counts: search, sample, or do both and keep the better."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from chainmix.algorithms.mixture import backoff
from chainmix.algorithms.mixture.evidence import Evidence, gather
from chainmix.algorithms.mixture.initial import spectral_labels
from chainmix.algorithms.mixture.routes import BackedOff, Route, Shrunk, allowing_for_bursts
from chainmix.algorithms.mixture.search import Search, settled
from chainmix.algorithms.mixture.selection import choose_k
from chainmix.algorithms.mixture.survey import survey
from chainmix.core.arrays import Floats, hardened, log_sum_exp, normalised, one_hot, softmax
from chainmix.core.counts import Counts
from chainmix.core.model import Fit, Scores, largest_first
from chainmix.core.tally import Tally, distinct_rows

Progress = Callable[[str, float], None]

# With fewer distinct sequences a cluster than this, the sampler's prior outweighs the data.
_FEW_ROWS_A_CLUSTER = 10
# With fewer still, a sequence that is left out has almost nothing to be like.
_HANDFUL_A_CLUSTER = 4
_LIGHT_SMOOTHING = backoff.Smoothing(1.0, 0.5, 5.0)
_FINAL_STEPS = 12
# Gains from a cluster's own states, in nats a sequence. Below the first the sampler may win, and
# the chains that we generate stay far below it. Up to the second, a short run is a useful guess.
_SAMPLER_MAY_WIN, _SAMPLER_MAY_HELP = 0.01, 0.3
_SHORT_RUN = 0.1
# Where a transition is taken by so many of a cluster's sequences, on average, the two models are
# about as good, and the mean of their probabilities is better than either.
_WELL_COUNTED = 3
# In standard errors of the paired difference in left-out likelihood, which the search has climbed
# and the sampler has not.
_CLEAR_LEAD = 3.0
_VAGUE, _CERTAIN = 0.9, 0.99


def fit_mixture(
    counts: Counts,
    K: int | None,
    rng: np.random.Generator,
    weights: Floats | None = None,
    most: int = 10,
    progress: Progress = lambda stage, share: None,
) -> Fit:
    """With K None, it is chosen from 1 to `most`. No sequence may be empty or weightless."""
    tally, row_of, _ = distinct_rows(counts, weights)
    route, memberships, scores = find_clusters(tally, counts.n_states, K, rng, most, progress)
    return Fit(route.model(memberships), memberships.T[row_of], scores)


def find_clusters(
    tally: Tally,
    n_states: int,
    K: int | None,
    rng: np.random.Generator,
    most: int,
    progress: Progress,
) -> tuple[Route, Floats, Scores]:
    """The memberships of the clusters that have members, largest first."""
    scores: Scores = {}
    if K is None:
        K, scores = choose_k(tally, n_states, most, rng, partial(progress, "Choosing K"))
    route, memberships = _clustered(tally, n_states, min(K, tally.n_rows), rng, progress)
    kept = largest_first(memberships, tally.weights)
    return route, normalised(memberships[kept], axis=0), scores


def _clustered(
    tally: Tally, n_states: int, K: int, rng: np.random.Generator, progress: Progress
) -> tuple[Route, Floats]:
    if K == 1:
        return Shrunk(tally, n_states), np.ones((1, tally.n_rows))
    if tally.n_rows < _HANDFUL_A_CLUSTER * K:
        return _of_a_handful(tally, n_states, K, rng)
    first = survey(tally, n_states, K, rng)
    evidence, guesses = first.evidence, [first.guess]
    few = tally.n_rows < _FEW_ROWS_A_CLUSTER * K
    states_differ = first.state_gain > 0
    sampler_may_win = not states_differ or first.fallback_gain < _SAMPLER_MAY_WIN
    sampler_may_help = sampler_may_win or first.fallback_gain < _SAMPLER_MAY_HELP
    if sampler_may_help:
        shrunk = allowing_for_bursts(tally, n_states, K, rng)
    if sampler_may_win:
        sampled = shrunk.sampled(K, rng, progress=partial(progress, "Sampling"))
        if not (states_differ or few):
            return shrunk, sampled
        guesses.append(sampled[:, : evidence.tally.n_rows].argmax(axis=0))
    elif sampler_may_help:
        short_run = replace(shrunk, tally=evidence.tally).sampled(K, rng, _SHORT_RUN)
        guesses.append(short_run.argmax(axis=0))

    search = Search(evidence, first.vectors, first.smoothing, rng)
    found = search.best(guesses, K, partial(progress, "Searching"))
    smoothing, _ = backoff.tuned(evidence, hardened(found), first.smoothing)
    if sampler_may_win and not _search_wins(evidence, found, smoothing, sampled, few):
        return shrunk, sampled
    whole = evidence if evidence.tally is tally else gather(tally, n_states)
    memberships = _finished(whole, found, smoothing)
    if sampler_may_help and tally.matrix.nnz >= _WELL_COUNTED * K * tally.n_transitions:
        memberships = (memberships + shrunk.sampled_near(memberships, rng)) / 2
    return BackedOff(whole, smoothing), memberships


def _of_a_handful(
    tally: Tally, n_states: int, K: int, rng: np.random.Generator
) -> tuple[Route, Floats]:
    """Unless the sequences are long enough for the sampler, the paper's Stage I decides."""
    shrunk = allowing_for_bursts(tally, n_states, K, rng)
    sampled = shrunk.sampled(K, rng)
    if len(largest_first(sampled, tally.weights)) == K and sampled.max(axis=0).mean() > _VAGUE:
        return shrunk, sampled
    route = BackedOff(gather(tally, n_states), _LIGHT_SMOOTHING)
    guess = one_hot(spectral_labels(tally, K, rng), K)
    return route, route.model(guess[guess.any(axis=1)]).memberships(tally)


def _search_wins(
    evidence: Evidence, found: Floats, smoothing: backoff.Smoothing, sampled: Floats, few: bool
) -> bool:
    """It needs a clear lead, or a tie that the sampler is known to settle badly.

    Groups that keep to different states tie with one chain that never crosses between them.
    """
    weights, sampled = evidence.tally.weights, sampled[:, : evidence.tally.n_rows]
    rival = hardened(sampled)
    ours = backoff.log_joint(evidence, hardened(found), smoothing)
    theirs = backoff.log_joint(evidence, rival, backoff.tuned(evidence, rival, smoothing)[0])
    leads = log_sum_exp(ours) - log_sum_exp(theirs)
    lead = np.average(leads, weights=weights)
    margin = _CLEAR_LEAD * np.sqrt(np.average((leads - lead) ** 2, weights=weights) / weights.sum())
    certain, sampler_certain = (
        np.average(each.max(axis=0), weights=weights) > _CERTAIN
        for each in (softmax(ours), sampled)
    )
    tied = lead >= -margin
    return bool(lead > margin or (tied and (few or certain) and not sampler_certain))


def _finished(evidence: Evidence, found: Floats, smoothing: backoff.Smoothing) -> Floats:
    """The memberships of every row, including those that the search did not see."""
    score = partial(backoff.blended_joint, evidence, smoothing=smoothing)
    memberships = np.pad(found, [(0, 0), (0, evidence.tally.n_rows - found.shape[1])])
    if memberships.shape != found.shape:
        memberships = softmax(score(memberships))
    _, scores = settled(score, memberships, evidence.tally.weights, _FINAL_STEPS)
    # The blend counts each event more than once, and a probability must count it once.
    return softmax(scores / backoff.TIMES_COUNTED)
