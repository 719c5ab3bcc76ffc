from pydantic import PositiveInt
from sklearn.preprocessing import normalize

from chainmix.data.arrays import Ints
from chainmix.inference.projection import k_means, leading_components, tfidf
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Sample


def lsa(sample: Sample, vectors_a_cluster: PositiveInt = 2, starts: PositiveInt = 10) -> Ints:
    """Latent semantic analysis: k-means on the leading components of tf-idf, at length 1."""
    K = sample.n_clusters
    components = leading_components(tfidf(with_first_states(sample.counts)), vectors_a_cluster * K)
    return k_means(normalize(components), K, starts, sample.seed)
