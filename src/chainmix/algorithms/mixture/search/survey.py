"""A first look at the data, which says whether the clusters differ in the states that they use."""

from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from chainmix.algorithms.mixture.search import backoff, likeness
from chainmix.algorithms.mixture.search.evidence import Evidence, gather
from chainmix.core.arrays import Floats, Ints, one_hot
from chainmix.core.tally import Tally
from chainmix.core.totals import Smoothing

# The search sees no more than this, so its cost stops growing with the data.
_MOST_ENTRIES, _MOST_ROWS = 500_000, 6000


@dataclass(frozen=True)
class Survey:
    """Of the tally's first rows. The gains are in nats a sequence, under the first guess."""

    evidence: Evidence
    vectors: Floats
    guess: Ints
    smoothing: Smoothing
    state_gain: float  # from states alone, over one cluster
    fallback_gain: float  # from kernels that fall back on their cluster's states
    follows_policies: bool  # so the states that a sequence visits also show who chose what

    @property
    def states_differ(self) -> bool:
        return self.state_gain > 0 and not self.follows_policies


def survey(tally: Tally, K: int, rng: np.random.Generator, most: int | None = None) -> Survey:
    """A guess at K clusters, with vectors enough for `most`."""
    sample = tally.sample(_MOST_ENTRIES, _MOST_ROWS)
    evidence, vectors = (
        gather(sample),
        likeness.latent_vectors(sample, most or K),
    )
    guess = likeness.by_k_means(vectors[:, : 2 * K], sample.weights, K, rng)
    memberships = one_hot(guess, K)
    smoothing = backoff.tune_smoothing(evidence, memberships)
    apart, together = (
        backoff.mean_likelihood(
            evidence,
            backoff.draw_scores(evidence.states, each) + backoff.log_shares(evidence, each),
        )
        for each in (memberships, evidence.everyone[None])
    )
    fallback_gain = backoff.gain_from_own_states(evidence, memberships, smoothing)
    follows_policies = _choose_differently(evidence, memberships)
    return Survey(
        evidence, vectors, guess, smoothing, apart - together, fallback_gain, follows_policies
    )


def _choose_differently(evidence: Evidence, memberships: Floats) -> bool:
    """Whether a policy for each cluster explains the actions better than one for all, by AIC."""
    contexts = evidence.tally.contexts
    if not contexts.dynamics.n_actions:
        return False
    # The first layer counts states, and the second each state with its action.
    visits, choices = (
        np.array([layer.departures.totals(members) for members in memberships])
        for layer in evidence.layers[:2]
    )
    made = np.flatnonzero(choices.any(axis=0))
    choices, visits = choices[:, made], visits[:, contexts.parent[made]]
    expected = visits * choices.sum(axis=0) / visits.sum(axis=0)
    # Each further cluster in a state has a parameter for every action there but the first.
    is_further_action = np.ones(len(made), bool)
    is_further_action[np.unique(contexts.parent[made], return_index=True)[1]] = False
    n_parameters = (np.count_nonzero(visits, axis=0) - 1) @ is_further_action
    return bool(rel_entr(choices, expected).sum() > n_parameters)
