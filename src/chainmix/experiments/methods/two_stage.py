from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from chainmix.algorithms.projection import k_means, leading_components
from chainmix.algorithms.two_stage.refinement import refine
from chainmix.algorithms.two_stage.spectral import l_embedding
from chainmix.core.arrays import Ints
from chainmix.experiments.method import Clustering, Sample


def two_stage(
    sample: Sample,
    rounds: PositiveInt = 10,
    smoothing: NonNegativeFloat = 0.0,
    count_last_state: bool = True,
    kmeans_starts: PositiveInt = 10,
    kmeans_seed: NonNegativeInt | None = None,
) -> dict[str, Clustering]:
    """The paper's method with K known: Stage I and each round of Stage II."""
    K = sample.n_clusters
    X = leading_components(l_embedding(sample.counts, count_last_state), K)
    labels = k_means(X, K, kmeans_starts, sample.seed if kmeans_seed is None else kmeans_seed)
    return stages(labels, refine(sample.counts, labels, rounds, smoothing))


def stages(labels: Ints, refined: list[Ints], **stage1_metrics: float) -> dict[str, Clustering]:
    rounds = {f"em{done}": Clustering(moved) for done, moved in enumerate(refined, 1)}
    return {"stage1": Clustering(labels, metrics=stage1_metrics), **rounds}
