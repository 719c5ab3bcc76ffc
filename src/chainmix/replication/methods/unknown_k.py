from pydantic import PositiveFloat, PositiveInt

from chainmix.inference.two_stage.refinement import refine
from chainmix.inference.two_stage.spectral import cluster_unknown_k, l_embedding
from chainmix.replication.method import Clustering, Sample
from chainmix.replication.methods.two_stage import stages


def unknown_k(
    sample: Sample,
    gamma_ps: float,
    c1: PositiveFloat,
    c2: PositiveFloat,
    rounds: PositiveInt = 10,
    count_last_state: bool = True,
) -> dict[str, Clustering]:
    """The paper's method without K, which only scores the number of clusters found."""
    counts = sample.counts
    W = l_embedding(counts, count_last_state)
    labels = cluster_unknown_k(W, counts.n_states, counts.lengths.mean(), gamma_ps, c1, c2)
    found = int(labels.max()) + 1
    return stages(
        labels,
        refine(counts, labels, rounds),
        clusters_found=found,
        found_k=found == sample.n_clusters,
    )
