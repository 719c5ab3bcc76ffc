import numpy as np
from pydantic import PositiveInt

from chainmix.replication.method import Clustering, Sample
from chainmix.soft_em import soft_em as fit


def soft_em(sample: Sample, starts: PositiveInt = 10) -> Clustering:
    """Plain soft EM, from several random starts."""
    memberships = fit(sample.counts, sample.n_clusters, np.random.default_rng(sample.seed), starts)
    return Clustering(memberships.argmax(axis=1), confidence=memberships.max(axis=1))
