from pydantic import PositiveInt

from chainmix.data.arrays import Ints
from chainmix.inference.projection import k_means, tfidf
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Sample


def tfidf_kmeans(sample: Sample, starts: PositiveInt = 10) -> Ints:
    """k-means on tf-idf of states and transitions."""
    return k_means(tfidf(with_first_states(sample.counts)), sample.n_clusters, starts, sample.seed)
