"""Whether the data bear out a number of clusters that was given."""

import numpy as np
from threadpoolctl import threadpool_limits

from chainmix.algorithms.mixture.choice_of_k.islands import MAINLAND, islands
from chainmix.algorithms.mixture.choice_of_k.selection import choose_k
from chainmix.algorithms.mixture.influence import with_influence_limited
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.core.steps import tally_steps
from chainmix.core.tally import distinct_rows
from chainmix.estimators import arguments
from chainmix.estimators.coding import recoded_for

# A small sample can miss a faint cluster, so a shortfall is checked on a larger one.
_EVENTS_SAMPLED = (20_000, 300_000)
_LEAST_SEQUENCES_A_CLUSTER = 40


def count_supported_clusters(model: Model, sequences: Sequences, K: int) -> tuple[int, int]:
    """How many of K clusters held-out likelihood supports, and on how many sequences."""
    rng = arguments.generator(model.params.get("random_state"))
    used = arguments.informative(sequences, model.dynamics.first_states or model.dynamics.ends)
    rows = rng.permutation(np.flatnonzero(used))
    events_so_far = np.cumsum(sequences.event_counts()[rows])
    for n_events in _EVENTS_SAMPLED:
        size = max(int(events_so_far.searchsorted(n_events)), _LEAST_SEQUENCES_A_CLUSTER * K)
        sample = sequences.subset(np.isin(np.arange(len(sequences)), rows[:size]))
        with threadpool_limits(1):
            supported = _choose_on(model, sample, K, rng)
        if supported == K or size >= len(rows):
            break
    return supported, len(sample)


def _choose_on(model: Model, sample: Sequences, K: int, rng: np.random.Generator) -> int:
    sample, _ = arguments.in_units(sample, model.history.weight_unit, relative=False)
    counts = tally_steps(recoded_for(model, sample, quiet=True), model.dynamics).as_evidence()
    distinct = distinct_rows(counts, counts.weights)[0]
    tally, _ = with_influence_limited(distinct, model.history.influence_limit)
    island = islands(tally)
    mainland = tally.of_rows(island == MAINLAND)
    chosen, _ = choose_k(mainland, K, rng, lambda share: None, parsimonious=False)
    return min(chosen + int(island.max()), K)
