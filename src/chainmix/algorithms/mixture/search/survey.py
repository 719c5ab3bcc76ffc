"""A first look at the data, which says whether the clusters differ in the states that they use."""

from dataclasses import dataclass

import numpy as np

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

    @property
    def follows_policies(self) -> bool:
        """With actions, the states that a sequence visits also show who chose what."""
        return self.evidence.tally.contexts.dynamics.n_actions > 0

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
    return Survey(evidence, vectors, guess, smoothing, apart - together, fallback_gain)
