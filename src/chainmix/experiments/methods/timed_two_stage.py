from time import process_time

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from chainmix.algorithms.two_stage.refinement import refine
from chainmix.algorithms.two_stage.spectral import stage_one
from chainmix.core.counts import count_trajectories
from chainmix.experiments.method import Clustering, Sample

_PARTS = ("embedding_time", "svd_time", "kmeans_time", "refinement_time")
_TIMED_RUNS = 3


def timed_two_stage(
    sample: Sample,
    rounds: PositiveInt = 10,
    count_last_state: bool = True,
    kmeans_starts: PositiveInt = 10,
    kmeans_seed: NonNegativeInt | None = None,
) -> dict[str, Clustering]:
    """`two_stage` from the raw trajectories, with the CPU seconds of each part.

    CPU time does not count waiting for a core. The least of three runs, after one to warm
    up, also sheds most of what neighbouring jobs cost in shared caches.
    """
    K, trajectories = sample.n_clusters, sample.trajectories
    seed = sample.seed if kmeans_seed is None else kmeans_seed
    runs = []
    clock: list[float] = []

    def lap() -> None:
        clock.append(process_time())

    for _ in range(1 + _TIMED_RUNS):
        clock.clear()
        lap()
        counts = count_trajectories(trajectories, sample.counts.n_states)
        labels = stage_one(
            counts, K, kmeans_starts, seed, count_last_state=count_last_state, lap=lap
        )
        lap()
        refined = refine(counts, labels, rounds)[-1]
        lap()
        runs.append(np.diff(clock))
    seconds = np.min(runs[1:], axis=0)
    times = dict(zip(_PARTS, seconds, strict=True), total_time=seconds.sum())
    return {"stage1": Clustering(labels), f"em{rounds}": Clustering(refined, metrics=times)}
