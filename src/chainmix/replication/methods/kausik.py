from typing import Literal

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from chainmix.errors import InputError
from chainmix.replication.algorithms.kausik import cluster_graph, distances, refine
from chainmix.replication.method import Clustering, Sample


def kausik(
    sample: Sample,
    threshold: PositiveFloat,
    last_pair: Literal["self", "omitted"] = "omitted",
    max_rounds: PositiveInt = 10,
    eigen_shift: PositiveFloat = 1e-5,
) -> dict[str, Clustering]:
    """The baseline before and after its EM. `last_pair` applies where no true next state exists."""
    paths, S, K = sample.trajectories, sample.counts.n_states, sample.n_clusters
    T, H = paths.shape
    if H < 5 or T - T // 3 <= K or T < 3 or paths.min() < 0:
        raise InputError(
            "Kausik et al. need trajectories of one length H >= 5, and more than K of them in "
            f"the last two thirds (here T = {T}, H = {H}, K = {K}). Change the grid or the methods",
            "bad-data",
        )
    if sample.next_states is not None:
        paths = np.column_stack([paths, sample.next_states])
    elif last_pair == "self":
        paths = np.column_stack([paths, paths[:, -1]])
    # S² keeps the threshold in the units of the paper's figures.
    similar = distances(paths, S, K, block=H // 4) < threshold * S**2
    labels = cluster_graph(similar.astype(float), K, sample.seed, eigen_shift)
    return {
        "kausik": Clustering(labels, skipped=T // 3),
        "kausik_em": Clustering(refine(paths, S, K, labels, max_rounds)),
    }
