import numpy as np

from chainmix.algorithms.mixture.fitting import fit_mixture
from chainmix.experiments.method import Clustering, Sample


def mixture(sample: Sample, choose_k: bool = False) -> Clustering:
    """What `MarkovMixture` does, with its defaults."""
    K = None if choose_k else sample.n_clusters
    memberships = fit_mixture(sample.counts, K, np.random.default_rng(sample.seed)).memberships
    found = memberships.shape[1]
    metrics = {"clusters_found": found, "found_k": found == sample.n_clusters} if choose_k else {}
    return Clustering(memberships.argmax(axis=1), 0, memberships.max(axis=1), dict(metrics))
