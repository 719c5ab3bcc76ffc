import warnings

import numpy as np

from chainmix.data.arrays import UNKNOWN, Ints
from chainmix.data.sequences import Sequences
from chainmix.errors import DataWarning
from chainmix.estimators import MarkovMixture
from chainmix.replication.method import Clustering, Sample


def mixture_known(sample: Sample, known: Ints) -> Clustering:
    """`MarkovMixture` with known labels. A cluster that has no name matches no group."""
    model = MarkovMixture(sample.n_clusters, random_state=sample.seed)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        model.fit(Sequences.of_codes(sample.sequences), known=as_list(known))
    names = np.array([UNKNOWN if name is None else name for name in model.cluster_names_])
    return Clustering(names[model.labels_], confidence=model.memberships_.max(axis=1))


def as_list(known: Ints) -> list[int | None]:
    return [None if label == UNKNOWN else label for label in known.tolist()]
