import numpy as np
from pydantic import PositiveInt
from sklearn.preprocessing import normalize

from chainmix.algorithms import semi_supervised
from chainmix.algorithms.projection import k_means, leading_components
from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.labeller import Labeller
from chainmix.experiments.method import Sample

_K_MEANS_RUNS = 3


def poisson_asking(
    sample: Sample, ask: Labeller, neighbours: PositiveInt = 20, rounds: PositiveInt = 3
) -> Ints:
    """Poisson learning that asks. Each round takes the centres of k-means on the LSA vectors.

    After the first, rows weigh more in it the smaller their margin between the two best labels.
    """
    words = tfidf(tally_of(sample.counts))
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
