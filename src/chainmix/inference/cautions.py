"""Warn where the data do not suit the model that was asked for, or the one that was fitted."""

import numpy as np

from chainmix.data.arrays import MISSING, Floats
from chainmix.data.sequences import Sequences
from chainmix.errors import listing, warn
from chainmix.model.contexts import Dynamics
from chainmix.model.transition_counts import TransitionCounts

# Contexts are too many if most steps are in one with fewer steps than this for each cluster.
FEW_STEPS = 5
_NEARLY_ALL = 0.9
# A cluster is barely distinct if its members' mean probability is below this.
FAIRLY_SURE = 0.75


def warn_of_periods_and_ends(sequences: Sequences, dynamics: Dynamics) -> None:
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


def warn_of_rare_contexts(counts: TransitionCounts, K: int) -> None:
    steps = np.bincount(counts.source, counts.totals)
    rare = steps[steps < FEW_STEPS * K].sum() / steps.sum()
    if counts.contexts.depth and rare > 0.5:
        warn(
            "rare-contexts",
            f"there are too many contexts for these data: {rare:.0%} of the steps are in one that "
            f"occurs under {FEW_STEPS * K} times. Lower the order or the number of periods, or "
            "merge states or actions",
        )


def warn_of_limited_influence(sequences: Sequences, limited: np.ndarray) -> None:
    if limited.any():
        names = listing([sequences.ids[row] for row in np.flatnonzero(limited)])
        warn(
            "limited-influence",
            f"the sequence(s) {names} are so long and so unlike the rest that one could take a "
            "cluster for itself, so they were given less weight. Check that they are not junk",
        )


def warn_of_n_clusters(found: int, K: int | None, most: int | None = None) -> None:
    if K and found < K:
        warn(
            "fewer-clusters",
            f"the data do not hold {K} clusters: found only {found}, since the others are no "
            "sequence's likeliest",
        )
    if K is None and found == most and found > 1:
        warn(
            "most-clusters",
            f"chose {most} clusters, the most that were tried; the score is still rising, so the "
            "data may hold more",
        )


def warn_of_vague_clusters(memberships: Floats) -> None:
    """`memberships` are (sequences, clusters)."""
    labels = memberships.argmax(axis=1)
    certainty, sizes = np.bincount(labels, memberships.max(axis=1)), np.bincount(labels)
    if vague := np.flatnonzero(certainty < FAIRLY_SURE * sizes).tolist():
        warn(
            "barely-distinct",
            f"the cluster(s) {listing(vague, 10)} are barely distinct: their members' mean "
            f"probability is under {FAIRLY_SURE}. The data may hold fewer clusters",
        )
