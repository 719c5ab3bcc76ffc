"""Fit our mixture to sequences. docs/fit.md follows this function step by step."""

from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from chainmix.data.sequences import Sequences
from chainmix.data.validation import make_generator
from chainmix.data.weights import scale_weights
from chainmix.inference.cautions import (
    warn_of_limited_influence,
    warn_of_n_clusters,
    warn_of_vague_clusters,
)
from chainmix.inference.known_labels import name_clusters, number_training_labels
from chainmix.inference.mixture.design import design_of
from chainmix.inference.mixture.engines import find_clusters
from chainmix.inference.mixture.estimation import (
    DistinctRows,
    add_covariates,
    assign_as_found,
    assign_by_labels,
    estimate_model,
)
from chainmix.inference.mixture.selection import choose_n_clusters
from chainmix.inference.preparation import count_training_steps, prepare
from chainmix.inference.progress import ProgressBar
from chainmix.inference.result import FitResult, Training, record_fit
from chainmix.inference.settings import MixtureSettings
from chainmix.model.contexts import Dynamics
from chainmix.model.steps import require_informative


def fit_mixture(
    sequences: Sequences,
    settings: MixtureSettings,
    known: list[Any] | None = None,
    *,
    longest: int = 0,
    weight_unit: float | None = None,
    keep_empty: bool = False,
) -> FitResult:
    """Count, choose K, cluster, bring in labels and covariates, and smooth.

    `known` has a name or None for each sequence. If the sequences are a sample, `longest` and
    `weight_unit` are those of all the data. `keep_empty` leaves room for later batches.
    """
    K, rng = settings.K, make_generator(settings.random_state)
    prepared = prepare(sequences, settings)
    used = require_informative(prepared.sequences, prepared.dynamics)
    labels, names = number_training_labels(known, sequences.ids, used, K)
    training = prepared.sequences.subset(used)
    training, weight_unit = scale_weights(training, weight_unit, settings.relative_weights)

    # Products this small are slower on several threads, and sums must not depend on them.
    with threadpool_limits(1), closing(ProgressBar(settings.verbose)) as progress:
        counts, vocabulary = count_training_steps(training, prepared, longest, K, rng)
        design = None
        if training.covariates is not None:
            design = design_of(training.covariates, training.ids, counts.weights)
        rows = DistinctRows.of(counts, K, labels)
        choice = choose_n_clusters(rows.counts, K, settings.max_clusters, rng, progress)
        clusters = find_clusters(rows.counts, choice, rng, progress, keep_empty)
        if labels is None:
            assignment = assign_as_found(rows, clusters, _staying(training, prepared.dynamics))
        else:
            assignment = assign_by_labels(rows, clusters, K is None, rng)
        if design:
            assignment = add_covariates(rows, assignment, design, settings.fixed_chains, rng)
        estimate = estimate_model(rows, assignment, K)

    model = replace(estimate.model, vocabulary=vocabulary).with_history(k_scores=choice.scores)
    model, left_out = record_fit(model, settings, sequences, weight_unit), None
    if labels is not None:
        model, left_out = name_clusters(model, assignment, rows, names, training.ids)
    warn_of_limited_influence(training, rows.limited[rows.row_of])
    warn_of_n_clusters(len(model.shares), K, settings.max_clusters)
    warn_of_vague_clusters(estimate.memberships)
    described = Training.of(estimate._replace(model=model), prepared.sequences, used, known)
    return FitResult(model, described, left_out).with_usual_sequences(prepared.sequences, used)


def _staying(training: Sequences, dynamics: Dynamics) -> float:
    """The share of steps that stay put, if no context accounts for that."""
    return 0.0 if dynamics.order else float(np.mean([own.staying for own in training.by_channel()]))
