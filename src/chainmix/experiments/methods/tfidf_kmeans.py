from pydantic import PositiveInt

from chainmix.algorithms.projection import k_means
from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.method import Sample


def tfidf_kmeans(sample: Sample, starts: PositiveInt = 10) -> Ints:
    """k-means on tf-idf of states and transitions."""
    return k_means(tfidf(tally_of(sample.counts)), sample.n_clusters, starts, sample.seed)
