"""What held-out likelihood says of the number of clusters, whether chosen or given."""

import numpy as np
from threadpoolctl import threadpool_limits

from chainmix.data.sequences import Sequences
from chainmix.data.validation import make_generator
from chainmix.data.weights import scale_weights
from chainmix.inference.mixture.influence import limit_influence
from chainmix.inference.mixture.selection import MAINLAND, choose_k, find_islands
from chainmix.inference.result import FitResult
from chainmix.model.coding import recode
from chainmix.model.model import Model
from chainmix.model.steps import count_steps, is_informative
from chainmix.model.transition_counts import merge_identical_rows

# The events and the folds of each try. The first is quick but can miss a faint cluster, so a
# shortfall is checked by the second.
_TRIES = (20_000, 1), (300_000, 5)
_LEAST_SEQUENCES_A_CLUSTER = 40
_CLEAR = 2  # standard errors


def count_supported_clusters(model: Model, sequences: Sequences, K: int) -> tuple[int, int]:
    """How many of K clusters held-out likelihood supports, and on how many sequences."""
    rng = make_generator(model.history.params.get("random_state"))
    used = is_informative(sequences, model.dynamics)
    rows = rng.permutation(np.flatnonzero(used))
    events_so_far = np.cumsum(sequences.event_counts()[rows])
    for n_events, n_folds in _TRIES:
        size = max(int(events_so_far.searchsorted(n_events)), _LEAST_SEQUENCES_A_CLUSTER * K)
        sample = sequences.subset(np.isin(np.arange(len(sequences)), rows[:size]))
        with threadpool_limits(1):
            supported = _choose_on(model, sample, K, n_folds, rng)
        if supported == K:
            break
    return supported, len(sample)


def _choose_on(
    model: Model, sample: Sequences, K: int, n_folds: int, rng: np.random.Generator
) -> int:
    sample, _ = scale_weights(sample, model.history.weight_unit, relative=False)
    counts = count_steps(recode(model, sample, quiet=True), model.dynamics).as_evidence()
    distinct = merge_identical_rows(counts, counts.weights)[0]
    transitions, _ = limit_influence(distinct, model.history.influence_limit)
    island = find_islands(transitions)
    mainland = transitions.of_rows(island == MAINLAND)
    chosen, _ = choose_k(mainland, K, rng, parsimonious=False, most_folds=n_folds)
    return min(chosen + int(island.max()), K)


def describe_k_scores(result: FitResult) -> str:
    scores, chosen = result.model.history.k_scores, len(result.model.shares)
    if not scores:
        return "The number of clusters was given."
    if result.left_out is not None:
        return "Each known name has a cluster, and so has each group with no known sequence."
    best = max(scores, key=lambda K: scores[K][0])
    level = [
        K for K, (gain, error) in scores.items() if scores[best][0] - gain <= _CLEAR * error + 1e-9
    ]
    least, most = min(scores), max(scores)
    tried = f"K = {least} to {most} were tried." if most > least else f"Only K = {least} was tried."
    if least > 1:
        tried = f"{least} groups share no state, and are kept apart. {tried}"
    if chosen < min(level):
        return (
            f"{tried} The score is still rising past {chosen}, up to K = {best}, but by little for "
            "each further cluster: finer groups exist, and the choice is partly one of taste."
        )
    if chosen == most > least:
        return f"{tried} The score is still rising at the last of them."
    if len(level) > 1:
        return f"{tried} The score is flat, within noise, from K = {min(level)} to {max(level)}."
    return f"{tried} The score peaks at K = {best}."
