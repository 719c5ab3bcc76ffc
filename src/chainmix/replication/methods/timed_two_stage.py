from collections.abc import Callable
from time import process_time

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from chainmix.data.arrays import Ints
from chainmix.inference.two_stage.refinement import refine
from chainmix.inference.two_stage.spectral import stage_one
from chainmix.model.counts import count_trajectories
from chainmix.replication.method import Clustering, Sample

_PARTS = ("embedding_time", "svd_time", "kmeans_time", "refinement_time")
_TIMED_RUNS = 4

Lap = Callable[[], object]


def timed_two_stage(
    sample: Sample,
    rounds: PositiveInt = 10,
    count_last_state: bool = True,
    kmeans_starts: PositiveInt = 10,
    kmeans_seed: NonNegativeInt | None = None,
) -> dict[str, Clustering]:
    """`two_stage` from the raw trajectories, with the CPU seconds of each part."""
    K, trajectories = sample.n_clusters, sample.trajectories
    seed = sample.seed if kmeans_seed is None else kmeans_seed

    def run(lap: Lap) -> list[Ints]:
        counts = count_trajectories(trajectories, sample.counts.n_states)
        labels = stage_one(
            counts, K, kmeans_starts, seed, count_last_state=count_last_state, lap=lap
        )
        lap()
        refined = refine(counts, labels, rounds)[-1]
        lap()
        return [labels, refined]

    (labels, refined), times = timed(run, _TIMED_RUNS)
    return {"stage1": Clustering(labels), f"em{rounds}": Clustering(refined, metrics=times)}


def timed(run: Callable[[Lap], list[Ints]], runs: int) -> tuple[list[Ints], dict[str, float]]:
    """The answer, and the CPU seconds between laps.

    CPU time does not count waiting for a core. The least of several runs also sheds the cost of
    warming up, and most of what neighbouring jobs cost in shared caches.
    """
    clock: list[float] = []
    laps = []
    for _ in range(runs):
        clock[:] = [process_time()]
        answer = run(lambda: clock.append(process_time()))
        laps.append(np.diff(clock))
    seconds = np.min(laps, axis=0)
    return answer, dict(zip(_PARTS, seconds, strict=True), total_time=seconds.sum())
