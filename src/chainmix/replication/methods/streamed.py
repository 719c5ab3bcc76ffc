from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from chainmix.inference.projection import k_means, leading_components
from chainmix.inference.two_stage.refinement import refine
from chainmix.inference.two_stage.spectral import l_embedding
from chainmix.replication.algorithms.stage_one_variants import from_sample, sketched
from chainmix.replication.method import Clustering, Sample

_K_MEANS_RUNS, _SMOOTHING = 10, 0.1


def streamed(
    sample: Sample,
    keeping: Literal["exact", "sample", "sketch"],
    memory: Annotated[float, Field(gt=0, le=1)] = 1.0,
) -> dict[str, Clustering]:
    """Stage I in a share of the exact one's memory, and then one pass of Stage II.

    The metric `numbers` is how many values must be held at once, apart from the labels.
    """
    counts, K, rng = sample.counts, sample.n_clusters, np.random.default_rng(sample.seed)
    W, T = l_embedding(counts), counts.n_sequences
    if keeping == "sample":
        kept = rng.permutation(T)[: max(round(memory * T), K)]
        labels, numbers = from_sample(W, kept, K, sample.seed), W[kept].nnz + K * W.shape[1]
    else:
        W = sketched(W, max(round(memory * W.nnz / T), K), rng) if keeping == "sketch" else W
        labels = k_means(leading_components(W, K), K, _K_MEANS_RUNS, sample.seed)
        numbers = T * W.shape[1] if keeping == "sketch" else W.nnz
    [refined], with_kernels = refine(counts, labels, 1, _SMOOTHING), K * len(counts.source)
    return {
        keeping: Clustering(labels, metrics={"numbers": numbers}),
        f"{keeping}_refined": Clustering(refined, metrics={"numbers": max(numbers, with_kernels)}),
    }
