from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from chainmix.data.arrays import Ints
from chainmix.inference.two_stage.refinement import refine
from chainmix.inference.two_stage.spectral import stage_one
from chainmix.replication.method import Clustering, Sample


def two_stage(
    sample: Sample,
    rounds: PositiveInt = 10,
    smoothing: NonNegativeFloat = 0.0,
    count_last_state: bool = True,
    kmeans_starts: PositiveInt = 10,
    kmeans_seed: NonNegativeInt | None = None,
    every_round: bool = True,
) -> dict[str, Clustering]:
    """The paper's method with K known: Stage I and each round of Stage II.

    With actions, a state and its action take the place of a state that is left.
    """
    seed = sample.seed if kmeans_seed is None else kmeans_seed
    counts = sample.counts_by_action
    labels = stage_one(
        counts, sample.n_clusters, kmeans_starts, seed, count_last_state=count_last_state
    )
    curves = stages(labels, refine(counts, labels, rounds, smoothing))
    return curves if every_round else {name: curves[name] for name in ("stage1", f"em{rounds}")}


def stages(labels: Ints, refined: list[Ints], **stage1_metrics: float) -> dict[str, Clustering]:
    rounds = {f"em{done}": Clustering(moved) for done, moved in enumerate(refined, 1)}
    return {"stage1": Clustering(labels, metrics=stage1_metrics), **rounds}
