import numpy as np
from pydantic import PositiveInt

from chainmix.algorithms.mixture.fitting import find_clusters
from chainmix.core.contexts import Dynamics
from chainmix.core.steps import Events, steps_of
from chainmix.core.tally import Tally, distinct_rows, tally_of
from chainmix.experiments.method import Clustering, Sample


def mixture(
    sample: Sample, choose_k: bool = False, most: PositiveInt = 10, use_actions: bool = True
) -> Clustering:
    """What `MarkovMixture` does, with its defaults."""
    K = None if choose_k else sample.n_clusters
    with_actions = use_actions and sample.n_actions
    tally, row_of, _ = distinct_rows(
        _of_actions(sample) if with_actions else tally_of(sample.counts)
    )
    memberships = find_clusters(tally, K, np.random.default_rng(sample.seed), most).memberships
    found, memberships = len(memberships), memberships.T[row_of]
    metrics = {}
    if choose_k:
        true = sample.n_clusters
        metrics = {"clusters_found": found, "clusters_true": true, "found_k": found == true}
    return Clustering(memberships.argmax(axis=1), 0, memberships.max(axis=1), dict(metrics))


def _of_actions(sample: Sample) -> Tally:
    (T, H), actions = sample.trajectories.shape, np.ravel(sample.actions)  # type: ignore[arg-type]
    events = Events(sample.trajectories.ravel(), np.arange(T + 1) * H, actions)
    return steps_of(events, Dynamics(sample.counts.n_states, n_actions=sample.n_actions)).tally
