"""Warn where the data do not suit the model that was asked for, or the one that was fitted."""

import numpy as np

from chainmix.core.arrays import Floats
from chainmix.core.contexts import Dynamics
from chainmix.core.counts import MISSING
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.core.tally import Tally
from chainmix.errors import listing, warn

# Whole weights with a higher mean than this get a warning.
_INFLATING_WEIGHT = 2
# Contexts are too many if most steps are in one with fewer steps than this for each cluster.
_FEW_STEPS = 5
_NEARLY_ALL = 0.9
# New data fit much worse if their surprise is higher by this many nats, and standard errors.
_MUCH_WORSE, _CLEARLY = 0.25, 4
_EVENTS_TO_JUDGE = 30
# A cluster is barely distinct if its members' mean probability is below this.
FAIRLY_SURE = 0.75


def of_weights(sequences: Sequences) -> None:
    if sequences.weights is not None and sequences.weights.mean() > _INFLATING_WEIGHT:
        warn(
            "whole-weights",
            f"whole weights count as copies, so {len(sequences):,} sequences give the "
            f"certainty of {sequences.weights.sum():,.0f}. If they are relative, as survey "
            "weights are, add --relative-weights (relative_weights=True in Python)",
        )


def of_periods_and_ends(sequences: Sequences, dynamics: Dynamics) -> None:
    lengths = sequences.lengths
    if dynamics.periods > 1 and np.mean(dynamics.period_at(lengths - 1) == 0) >= _NEARLY_ALL:
        warn(
            "one-long-sequence",
            f"periods are equal parts of the longest sequence, {sequences.ids[lengths.argmax()]!r} "
            f"with {lengths.max():,} events, so nearly all others lie in the first period. Shorten "
            "it, or leave it out",
        )
    if dynamics.ends and sequences.actions is not None:
        last_actions = sequences.actions[sequences.extents[1] - 1]
        if np.mean(last_actions == MISSING) >= _NEARLY_ALL:
            warn(
                "no-last-action",
                "no action follows the last states, so ending counts as a choice, and is no "
                "evidence of the cluster. To make it evidence, give the last action too",
            )


def of_contexts(counts: Tally, K: int) -> None:
    steps = np.bincount(counts.source, counts.totals)
    rare = steps[steps < _FEW_STEPS * K].sum() / steps.sum()
    if counts.contexts.depth and rare > 0.5:
        warn(
            "rare-contexts",
            f"there are too many contexts for these data: {rare:.0%} of the steps are in one that "
            f"occurs under {_FEW_STEPS * K} times. Lower the order or the number of periods, or "
            "merge states or actions",
        )


def of_limited(sequences: Sequences, limited: np.ndarray) -> None:
    if limited.any():
        names = listing([sequences.ids[row] for row in np.flatnonzero(limited)])
        warn(
            "limited-influence",
            f"the sequence(s) {names} are so long and so unlike the rest that one could take a "
            "cluster for itself, so they were given less weight. Check that they are not junk",
        )


def of_vague_clusters(memberships: Floats) -> None:
    """`memberships` are (sequences, clusters)."""
    labels = memberships.argmax(axis=1)
    certainty, sizes = np.bincount(labels, memberships.max(axis=1)), np.bincount(labels)
    if vague := np.flatnonzero(certainty < FAIRLY_SURE * sizes).tolist():
        warn(
            "barely-distinct",
            f"the cluster(s) {listing(vague, 10)} are barely distinct: their members' mean "
            f"probability is under {FAIRLY_SURE}. The data may hold fewer clusters",
        )


def worse_fit(model: Model, surprise: Floats, n_events: int) -> str | None:
    """In words, if these sequences fit much worse than the training data did."""
    surprise = surprise[np.isfinite(surprise)]
    if model.usual is None or not len(surprise) or n_events < _EVENTS_TO_JUDGE:
        return None
    noise = _CLEARLY * model.usual.spread / np.sqrt(len(surprise))
    if surprise.mean() - model.usual.mean <= max(_MUCH_WORSE, noise):
        return None
    return (
        f"these sequences fit much worse than the training data did: their surprise is "
        f"{surprise.mean():.2f} nats a step, against {model.usual.mean:.2f}. They may be of "
        "another kind, which no cluster describes"
    )
