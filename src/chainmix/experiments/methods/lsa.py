from pydantic import PositiveInt
from sklearn.preprocessing import normalize

from chainmix.algorithms.projection import k_means, leading_components
from chainmix.algorithms.tfidf import tfidf
from chainmix.core.arrays import Ints
from chainmix.core.tally import tally_of
from chainmix.experiments.method import Sample


def lsa(sample: Sample, vectors_a_cluster: PositiveInt = 2, starts: PositiveInt = 10) -> Ints:
    """Latent semantic analysis: k-means on the leading components of tf-idf, at length 1."""
    K = sample.n_clusters
    components = leading_components(tfidf(tally_of(sample.counts)), vectors_a_cluster * K)
    return k_means(normalize(components), K, starts, sample.seed)
