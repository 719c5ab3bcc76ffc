import warnings

from pydantic import PositiveInt

from chainmix.data.sequences import Sequences
from chainmix.errors import DataWarning
from chainmix.estimators import MarkovMixture
from chainmix.replication.method import Clustering, Sample


def mixture(
    sample: Sample, choose_k: bool = False, most: PositiveInt = 10, use_actions: bool = True
) -> Clustering:
    """`MarkovMixture`, with its defaults."""
    K = sample.n_clusters
    model = MarkovMixture("auto" if choose_k else K, max_clusters=most, random_state=sample.seed)
    if use_actions and sample.n_actions:
        sequences = Sequences.of_codes(sample.trajectories, sample.actions)
    else:
        sequences = Sequences.of_codes(sample.sequences)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        model.fit(sequences)
    found = model.n_clusters_
    metrics = (
        {"clusters_found": found, "clusters_true": K, "found_k": found == K} if choose_k else {}
    )
    return Clustering(model.labels_, 0, model.memberships_.max(axis=1), dict(metrics))
