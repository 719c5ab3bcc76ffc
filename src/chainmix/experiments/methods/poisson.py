from pydantic import PositiveInt

from chainmix.algorithms import semi_supervised
from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.method import Sample


def poisson(sample: Sample, known: Ints, neighbours: PositiveInt = 20) -> Ints:
    """Poisson learning over the graph that links each sequence to its nearest by tf-idf."""
    links = semi_supervised.neighbour_graph(tfidf(tally_of(sample.counts)), neighbours)
    return semi_supervised.poisson_learning(links, known).argmax(axis=1)
