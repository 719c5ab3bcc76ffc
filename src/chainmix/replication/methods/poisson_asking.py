import numpy as np
from pydantic import PositiveInt
from sklearn.preprocessing import normalize

from chainmix.data.arrays import Ints
from chainmix.inference.projection import k_means, leading_components, tfidf
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.algorithms import semi_supervised
from chainmix.replication.experiments.labeller import Labeller
from chainmix.replication.method import Sample

_K_MEANS_RUNS = 3


def poisson_asking(
    sample: Sample, ask: Labeller, neighbours: PositiveInt = 20, rounds: PositiveInt = 3
) -> Ints:
    """Poisson learning that asks. Each round takes the centres of k-means on the LSA vectors.

    After the first, rows weigh more in it the smaller their margin between the two best labels.
    """
    words = tfidf(with_first_states(sample.counts))
    links = semi_supervised.neighbour_graph(words, neighbours)
    vectors = normalize(leading_components(words, max(4 * sample.n_clusters, 20)))
    known, weights = ask([]), np.ones(len(vectors))
    for count in ask.rounds(rounds):
        rows = np.flatnonzero(known < 0)
        parts = k_means(vectors[rows], count, _K_MEANS_RUNS, sample.seed, weights[rows])
        members = [rows[parts == part] for part in np.unique(parts)]
        known = ask(
            [own[np.argmax(vectors[own] @ (weights[own] @ vectors[own]))] for own in members]
        )
        scores = semi_supervised.poisson_learning(links, known)
        if len(np.unique(known[known >= 0])) > 1:
            next_best, best = np.sort(scores, axis=1)[:, -2:].T
            weights = np.exp(-(best - next_best) / max(np.median(best - next_best), 1e-12)).clip(
                1e-9
            )
    return scores.argmax(axis=1)
