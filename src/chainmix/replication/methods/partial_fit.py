from typing import Annotated

import numpy as np
from pydantic import Field

from chainmix.inference.fit import fit_model
from chainmix.inference.mixture.incremental import add_counts
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Clustering, Sample


def partial_fit(sample: Sample, memory: Annotated[float, Field(gt=0, le=1)] = 0.05) -> Clustering:
    """What `MarkovMixture.partial_fit` does with batches of this share, and then `predict`."""
    whole, rng = with_first_states(sample.counts), np.random.default_rng(sample.seed)
    batch_of = (np.arange(whole.n_rows) / (memory * whole.n_rows)).astype(int)
    first, *later = (whole.of_rows(batch_of == batch) for batch in np.unique(batch_of))
    model = fit_model(first, sample.n_clusters, rng, keep_all=True).model
    for batch in later:
        model = add_counts(model, batch, rng, sample.n_clusters, k_is_free=False).model
    numbers = first.matrix.nnz + 2 * model.kernels.probabilities.size
    return Clustering(model.memberships(whole).argmax(axis=0), metrics={"numbers": numbers})
