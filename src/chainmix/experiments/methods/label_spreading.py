from pydantic import PositiveInt

from chainmix.algorithms import semi_supervised
from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.config import Share
from chainmix.experiments.method import Sample


def label_spreading(
    sample: Sample, known: Ints, neighbours: PositiveInt = 20, alpha: Share = 0.8
) -> Ints:
    """Label spreading over the graph that links each sequence to its nearest by tf-idf."""
    links = semi_supervised.neighbour_graph(tfidf(tally_of(sample.counts)), neighbours)
    return semi_supervised.label_spreading(links, known, alpha).argmax(axis=1)
