"""Fit the paper's method to a user's data, as a model that can assign new sequences."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from chainmix.data.arrays import Ints, normalised
from chainmix.data.sequences import Sequences
from chainmix.data.validation import make_generator
from chainmix.data.weights import scale_weights
from chainmix.errors import InputError, warn
from chainmix.inference.cautions import warn_of_n_clusters, warn_of_vague_clusters
from chainmix.inference.result import FitResult, Training, record_fit
from chainmix.inference.settings import TwoStageSettings
from chainmix.inference.two_stage.refinement import refine, smoothed_rows
from chainmix.inference.two_stage.spectral import (
    C1,
    C2,
    cluster_unknown_k,
    estimate_gap,
    l_embedding,
    stage_one,
)
from chainmix.model.counts import Counts, count_transitions
from chainmix.model.kernels import Kernels
from chainmix.model.model import Estimate, Model, Vocabulary, largest_first
from chainmix.model.steps import require_informative
from chainmix.model.transition_counts import (
    TransitionCounts,
    merge_identical_rows,
    with_first_states,
)

# Without K, Stage I compares every pair of sequences.
_MOST_WITHOUT_K = 20_000
_K_MEANS_RUNS = 10
# From the figure `parameter_free`.
_EVENTS_TO_CHOOSE_K = 2000


def fit_two_stage(sequences: Sequences, settings: TwoStageSettings) -> FitResult:
    K, rng = settings.K, make_generator(settings.random_state)
    if sequences.actions is not None or sequences.channels[1:]:
        raise InputError(
            "the paper's method takes no actions, and only one channel. Use MarkovMixture "
            "(--method mixture), or leave the rest out",
            "unsupported",
        )
    used = require_informative(sequences)
    training, weight_unit = scale_weights(sequences.subset(used), None, relative=False)
    with threadpool_limits(1):
        estimate = _estimate(training, K, rng, settings.rounds, settings.smoothing)
    if K is None and np.median(training.event_counts()) < _EVENTS_TO_CHOOSE_K:
        warn(
            "too-short-to-choose-k",
            f"the paper's method needs sequences of about {_EVENTS_TO_CHOOSE_K:,} events to "
            "choose the number of clusters, so give that number",
        )
    model = record_fit(estimate.model, settings, sequences, weight_unit)
    warn_of_n_clusters(len(model.shares), K)
    warn_of_vague_clusters(estimate.memberships)
    result = FitResult(model, Training.of(estimate, sequences, used))
    return result.with_usual_sequences(sequences, used)


def _estimate(
    sequences: Sequences, K: int | None, rng: np.random.Generator, rounds: int, smoothing: float
) -> Estimate:
    """With K None, Stage I is the appendix's parameter-free one."""
    every = count_transitions(sequences)
    transitions, row_of, examples = merge_identical_rows(
        with_first_states(every), sequences.weights
    )
    counts = every.take(examples)
    if K is None:
        coded = sequences.coded()
        labels = _parameter_free(counts, [coded[row] for row in examples], transitions.copies, rng)
    else:
        seed = int(rng.integers(2**31))
        labels = stage_one(counts, K, _K_MEANS_RUNS, seed, weights=transitions.weights)
    # The last round is the model's own assignment, so `predict` repeats `labels_`.
    labels = [labels, *refine(counts, labels, rounds - 1, smoothing, transitions.weights)][-1]
    kernels = additive_kernels(transitions, labels, smoothing)
    model = Model(Vocabulary(sequences.states), np.ones(1), kernels, transitions_only=True)
    order = largest_first(model.memberships(transitions), transitions.weights)
    model = replace(model, kernels=kernels.of(order))
    memberships = model.memberships(transitions)
    sizes = np.bincount(memberships.argmax(axis=0), transitions.weights, len(order))
    return Estimate(
        replace(model, shares=normalised(np.maximum(sizes, 1e-12))), memberships.T[row_of]
    )


def additive_kernels(counts: TransitionCounts, labels: Ints, smoothing: float) -> Kernels:
    """Stage II's kernels for the clusters that have members, with the start as one more row."""
    members = labels == np.unique(labels)[:, None]
    pooled = counts.transition_counts(members * counts.weights)
    rows = smoothed_rows(pooled, counts.source, len(counts.contexts), counts.n_outcomes, smoothing)
    return Kernels(counts.contexts, counts.source, counts.target, *rows)


def _parameter_free(
    counts: Counts, paths: list[Ints], copies: Ints, rng: np.random.Generator
) -> Ints:
    if copies.sum() > _MOST_WITHOUT_K:
        raise InputError(
            f"the paper's method can choose K for at most {_MOST_WITHOUT_K:,} sequences. "
            "Give the number of clusters",
            "too-large",
        )
    rows = np.repeat(np.arange(len(copies)), copies)
    gap = estimate_gap([paths[row] for row in rows], rng)
    W, H = l_embedding(counts)[rows], counts.lengths[rows].mean()
    return cluster_unknown_k(W, counts.n_states, H, gap, C1, C2)[np.cumsum(copies) - 1]
