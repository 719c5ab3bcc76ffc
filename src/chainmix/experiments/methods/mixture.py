import numpy as np
from pydantic import PositiveInt

from chainmix.algorithms.mixture.fitting import fit_mixture
from chainmix.experiments.method import Clustering, Sample


def mixture(sample: Sample, choose_k: bool = False, most: PositiveInt = 10) -> Clustering:
    """What `MarkovMixture` does, with its defaults."""
    K = None if choose_k else sample.n_clusters
    rng = np.random.default_rng(sample.seed)
    memberships = fit_mixture(sample.counts, K, rng, most=most).memberships
    found = memberships.shape[1]
    metrics = {}
    if choose_k:
        true = sample.n_clusters
        metrics = {"clusters_found": found, "clusters_true": true, "found_k": found == true}
    return Clustering(memberships.argmax(axis=1), 0, memberships.max(axis=1), dict(metrics))
