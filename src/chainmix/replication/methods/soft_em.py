import numpy as np
from pydantic import PositiveInt

from chainmix.replication.algorithms.soft_em import soft_em as fit
from chainmix.replication.method import Clustering, Sample


def soft_em(sample: Sample, starts: PositiveInt = 10) -> Clustering:
    """Plain soft EM, from several random starts."""
    rng = np.random.default_rng(sample.seed)
    memberships = fit(sample.counts_by_action, sample.n_clusters, rng, starts)
    return Clustering(memberships.argmax(axis=1), confidence=memberships.max(axis=1))
