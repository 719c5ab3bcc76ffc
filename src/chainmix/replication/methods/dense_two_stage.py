from pydantic import PositiveInt

from chainmix.replication.algorithms import dense
from chainmix.replication.method import Clustering, Sample
from chainmix.replication.methods.timed_two_stage import timed


def dense_two_stage(sample: Sample, rounds: PositiveInt = 10) -> Clustering:
    """The paper's method with the full SVD that its authors ran, and the CPU seconds by part."""
    paths, S, K = sample.trajectories, sample.counts.n_states, sample.n_clusters
    # It is too slow to time twice, so a small problem pays the costs of a first call.
    dense.dense_two_stage(paths[:K, :10] % 2, 2, 1, 1, 0, lambda: None)
    [labels], times = timed(lambda lap: [dense.dense_two_stage(paths, S, K, rounds, 0, lap)], 1)
    return Clustering(labels, metrics=times)
