from pydantic import PositiveInt

from chainmix.data.arrays import Ints
from chainmix.inference.projection import k_means, leading_components
from chainmix.replication.algorithms.stage_one_variants import Embedding, embed
from chainmix.replication.method import Sample


def embedded(sample: Sample, embedding: Embedding = "L", kmeans_starts: PositiveInt = 10) -> Ints:
    """Stage I with K known, on the paper's embedding or on one that its appendix discusses."""
    K = sample.n_clusters
    components = leading_components(embed(sample.counts, embedding), K)
    return k_means(components, K, kmeans_starts, sample.seed)
