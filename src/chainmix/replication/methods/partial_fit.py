from typing import Annotated

import numpy as np
from pydantic import Field

from chainmix.inference.mixture.engines import find_clusters
from chainmix.inference.mixture.estimation import DistinctRows, assign_as_found, estimate_model
from chainmix.inference.mixture.incremental import add_counts
from chainmix.inference.mixture.selection import choose_n_clusters
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Clustering, Sample


def partial_fit(sample: Sample, memory: Annotated[float, Field(gt=0, le=1)] = 0.05) -> Clustering:
    """What `MarkovMixture.partial_fit` does with batches of this share, and then `predict`."""
    whole, rng = with_first_states(sample.counts), np.random.default_rng(sample.seed)
    batch_of = (np.arange(whole.n_rows) / (memory * whole.n_rows)).astype(int)
    first, *later = (whole.of_rows(batch_of == batch) for batch in np.unique(batch_of))
    K, rows = sample.n_clusters, DistinctRows.of(first, sample.n_clusters)
    choice = choose_n_clusters(rows.counts, K, K, rng)
    clusters = find_clusters(rows.counts, choice, rng, keep_empty=True)
    model = estimate_model(rows, assign_as_found(rows, clusters), K).model
    for batch in later:
        model = add_counts(model, batch, rng, K, k_is_free=False)[0].model
    numbers = first.matrix.nnz + 2 * model.kernels.probabilities.size
    return Clustering(model.memberships(whole).argmax(axis=0), metrics={"numbers": numbers})
