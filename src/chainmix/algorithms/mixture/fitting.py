"""Find the clusters in a tally: by the sampler, by the search, or by both and the better."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np

from chainmix.algorithms.mixture.building import model_of
from chainmix.algorithms.mixture.choice_of_k.islands import MAINLAND, islands
from chainmix.algorithms.mixture.choice_of_k.selection import choose_k
from chainmix.algorithms.mixture.influence import with_pull_limited
from chainmix.algorithms.mixture.routes import (
    BackedOff,
    Route,
    Shrunk,
    allowing_for_bursts,
    totals_of,
)
from chainmix.algorithms.mixture.sampler.initial import spectral_labels
from chainmix.algorithms.mixture.search import backoff
from chainmix.algorithms.mixture.search.climbing import Search, run_em
from chainmix.algorithms.mixture.search.evidence import gather
from chainmix.algorithms.mixture.search.survey import Survey, survey
from chainmix.core.arrays import Floats, Ints, hardened, log_sum_exp, normalised, one_hot, softmax
from chainmix.core.model import Scores, largest_first
from chainmix.core.tally import Tally
from chainmix.core.totals import Smoothing

Progress = Callable[[str, float], None]

# With fewer distinct sequences a cluster than this, the sampler's prior outweighs the data.
_FEW_ROWS_A_CLUSTER = 10
# With fewer still, a sequence that is left out has almost nothing to be like.
_HANDFUL_A_CLUSTER = 4
_LIGHT_SMOOTHING = Smoothing(1.0, 0.5, 5.0, 1.0)
_FINAL_STEPS = 12
# Gains from a cluster's own states, in nats a sequence. Below the first the sampler may win, and
# the chains that we generate stay far below it. Up to the second, a short run is a useful guess.
_SAMPLER_MAY_WIN, _SAMPLER_MAY_HELP = 0.01, 0.3
_SHORT_RUN = 0.1
# In standard errors of the paired difference in left-out likelihood, which the search has climbed
# and the sampler has not.
_CLEAR_LEAD = 3.0
_VAGUE, _CERTAIN = 0.9, 0.99


@dataclass(frozen=True)
class Clusters:
    tally: Tally  # with less weight on the rows that are `limited`
    route: Route
    memberships: Floats  # (clusters, rows): those that have members, largest first
    scores: Scores  # of each K, if it was chosen
    limited: np.ndarray


class _Case(Enum):
    SAMPLE = auto()
    SEARCH = auto()
    BOTH = auto()


def find_clusters(
    tally: Tally,
    K: int | None,
    rng: np.random.Generator,
    most: int = 10,
    progress: Progress = lambda stage, share: None,
    keep_empty: bool = False,
) -> Clusters:
    """With K None, it is chosen from 1 to `most`. Rows are distinct, and none is empty.

    `keep_empty` keeps clusters that are no row's likeliest, for later data to fill.
    """
    tally, limited = (tally, np.zeros(tally.n_rows, bool)) if K == 1 else with_pull_limited(tally)
    island = islands(tally)
    scores: Scores = {}
    n_islands, mainland = int(island.max()), island == MAINLAND
    K_mainland = K
    if K is None or (n_islands and K > 1):
        # Islands get the clusters that the mainland has no use for.
        choosing = partial(progress, "Choosing K")
        K_mainland, scores = choose_k(tally.of_rows(mainland), K or most, rng, choosing)
        K_mainland = max(K_mainland, (K or 0) - n_islands)
        n_islands = min(n_islands, (K or most) - K_mainland)
        scores = {} if K else {tried + n_islands: score for tried, score in scores.items()}
    assert K_mainland is not None
    if n_islands and K != 1:
        island = np.where(island <= n_islands, island, MAINLAND)
        route, memberships = _with_islands(tally, island, K_mainland, rng, progress)
    else:
        route, memberships = _clustered(tally, K_mainland, rng, progress)
    kept = largest_first(memberships, tally.weights)
    if keep_empty:
        kept = np.append(kept, np.setdiff1d(np.flatnonzero(memberships.any(axis=1)), kept))
    return Clusters(tally, route, normalised(memberships[kept], axis=0), scores, limited)


def _with_islands(
    tally: Tally, island: Ints, K_mainland: int, rng: np.random.Generator, progress: Progress
) -> tuple[Route, Floats]:
    mainland = island == MAINLAND
    _, own = _clustered(tally.of_rows(mainland), K_mainland, rng, progress)
    memberships = np.pad(one_hot(island, island.max() + 1)[1:], [(len(own), 0), (0, 0)])
    memberships[: len(own), mainland] = own
    # Only kernels that fall back on their own states keep a new sequence on its island.
    evidence = gather(tally)
    return BackedOff(evidence, backoff.tune_smoothing(evidence, memberships)), memberships


def _clustered(
    tally: Tally, K: int, rng: np.random.Generator, progress: Progress
) -> tuple[Route, Floats]:
    K = min(K, tally.n_rows)
    if K == 1:
        return Shrunk(tally), np.ones((1, tally.n_rows))
    if tally.n_rows < _HANDFUL_A_CLUSTER * K:
        return _of_a_handful(tally, K, rng)
    first, few = survey(tally, K, rng), tally.n_rows < _FEW_ROWS_A_CLUSTER * K
    case = _case_of(first, few)
    if case is _Case.SEARCH:
        return _finished(tally, *_searched(first, _short_run(first, K, rng), K, rng, progress))
    shrunk = allowing_for_bursts(tally, K, rng)
    sampled = shrunk.sampled(K, rng, progress=partial(progress, "Sampling"))
    if case is _Case.BOTH:
        rival = sampled[:, : len(first.guess)]
        route, found = _searched(first, [rival.argmax(axis=0)], K, rng, progress)
        if _search_wins(route, found, rival, few):
            return _finished(tally, route, found)
    return shrunk, sampled


def _short_run(first: Survey, K: int, rng: np.random.Generator) -> list[Ints]:
    """Where the states differ only a little, the search's own guesses miss what the steps show."""
    if first.fallback_gain >= _SAMPLER_MAY_HELP:
        return []
    shrunk = allowing_for_bursts(first.evidence.tally, K, rng)
    return [shrunk.sampled(K, rng, _SHORT_RUN).argmax(axis=0)]


def _searched(
    first: Survey, guesses: list[Ints], K: int, rng: np.random.Generator, progress: Progress
) -> tuple[BackedOff, Floats]:
    """Of the rows that the survey saw."""
    search = Search(first.evidence, first.vectors, first.smoothing, rng)
    found = search.best([first.guess, *guesses], K, partial(progress, "Searching"))
    smoothing = backoff.tune_smoothing(first.evidence, hardened(found), first.smoothing)
    return BackedOff(first.evidence, smoothing), found


def _case_of(first: Survey, few: bool) -> _Case:
    if not first.states_differ:
        return _Case.BOTH if few and not first.follows_policies else _Case.SAMPLE
    return _Case.BOTH if first.fallback_gain < _SAMPLER_MAY_WIN else _Case.SEARCH


def _of_a_handful(tally: Tally, K: int, rng: np.random.Generator) -> tuple[Route, Floats]:
    """Unless the sequences are long enough for the sampler, the paper's Stage I decides."""
    shrunk = allowing_for_bursts(tally, K, rng)
    sampled = shrunk.sampled(K, rng)
    if len(largest_first(sampled, tally.weights)) == K and sampled.max(axis=0).mean() > _VAGUE:
        return shrunk, sampled
    route = BackedOff(gather(tally), _LIGHT_SMOOTHING)
    guess = one_hot(spectral_labels(tally, K, rng), K)
    totals = totals_of(route, tally, guess[guess.any(axis=1)], _LIGHT_SMOOTHING)
    return route, model_of(totals).memberships(tally)


def _search_wins(route: BackedOff, found: Floats, sampled: Floats, few: bool) -> bool:
    """It needs a clear lead, or a tie that the sampler is known to settle badly.

    Groups that keep to different states tie with one chain that never crosses between them.
    """
    evidence, smoothing = route.evidence, route.smoothing
    weights, rival = evidence.tally.weights, hardened(sampled)
    ours = backoff.log_joint(evidence, hardened(found), smoothing)
    theirs = backoff.log_joint(evidence, rival, backoff.tune_smoothing(evidence, rival, smoothing))
    leads = log_sum_exp(ours) - log_sum_exp(theirs)
    lead = np.average(leads, weights=weights)
    margin = _CLEAR_LEAD * np.sqrt(np.average((leads - lead) ** 2, weights=weights) / weights.sum())
    certain, sampler_certain = (
        np.average(each.max(axis=0), weights=weights) > _CERTAIN
        for each in (softmax(ours), sampled)
    )
    tied = lead >= -margin
    return bool(lead > margin or (tied and (few or certain) and not sampler_certain))


def _finished(tally: Tally, route: BackedOff, found: Floats) -> tuple[Route, Floats]:
    """The memberships of every row, including those that the search did not see."""
    evidence = route.evidence if route.evidence.tally is tally else gather(tally)
    score = partial(backoff.blended_joint, evidence, smoothing=route.smoothing)
    memberships = np.pad(found, [(0, 0), (0, evidence.tally.n_rows - found.shape[1])])
    if memberships.shape != found.shape:
        memberships = softmax(score(memberships))
    _, scores = run_em(score, memberships, evidence.tally.weights, _FINAL_STEPS)
    # The blend counts each event more than once, and a probability must count it once.
    return BackedOff(evidence, route.smoothing), softmax(scores / backoff.TIMES_COUNTED)
