"""Fit our estimator to an analyst's data: with weights and covariates, or without first states."""

from dataclasses import replace

import numpy as np

from chainmix.algorithms.mixture import logit
from chainmix.algorithms.mixture.fitting import Progress, find_clusters
from chainmix.core import covariates
from chainmix.core.arrays import normalised
from chainmix.core.counts import MISSING
from chainmix.core.model import Fit, Kernels, Model, largest_first
from chainmix.core.sequences import Sequences
from chainmix.core.tally import distinct_rows


def fit_sequences(
    sequences: Sequences,
    K: int | None,
    rng: np.random.Generator,
    most: int,
    first_states: bool,
    progress: Progress,
) -> tuple[Fit, covariates.Logit | None]:
    """No sequence may be empty or weightless, nor without `first_states` lack a transition."""
    counts, frame = sequences.counts(), sequences.covariates
    used = counts if first_states else replace(counts, first=np.full(len(sequences), MISSING))
    tally, row_of, _ = distinct_rows(used, sequences.weights)
    weights = np.ones(len(sequences)) if sequences.weights is None else sequences.weights
    weights = weights * tally.weights.sum() / weights.sum()
    if frame is not None:
        categories = covariates.categories_of(frame)
        design = covariates.design_matrix(frame, categories, sequences.ids)
        logit.require_independent(design, weights, categories)

    route, memberships, scores = find_clusters(tally, counts.n_states, K, rng, most, progress)
    by_sequence, shares_model = memberships[:, row_of], None
    if frame is not None:
        if len(memberships) > 1:
            by_sequence = logit.fit_with_covariates(
                route, tally, memberships, row_of, design, weights
            )
        by_sequence = normalised(by_sequence[largest_first(by_sequence, weights)], axis=0)
        memberships = logit.by_row(by_sequence, row_of, weights)
        shares_model = logit.estimated(by_sequence, design, weights, categories, tally, row_of)
    model = route.model(memberships)
    if not first_states:
        model = _with_one_start_law(model, np.bincount(counts.first, weights, counts.n_states))
    return Fit(model, by_sequence.T, scores), shares_model


def _with_one_start_law(model: Model, starts: np.ndarray) -> Model:
    """The same law in every cluster, so that first states say nothing."""
    S = len(starts)
    law = normalised(starts + 1 / S)

    def completed(kernels: Kernels) -> Kernels:
        return replace(
            kernels,
            source=np.append(kernels.source, np.full(S, S)),
            target=np.append(kernels.target, np.arange(S)),
            probabilities=np.hstack(
                [kernels.probabilities, np.tile(law, (len(kernels.unseen), 1))]
            ),
            unseen=kernels.unseen * (np.arange(S + 1) < S),
        )

    bursts = model.bursts
    if bursts:
        bursts = replace(bursts, pooled=completed(bursts.pooled), kernels=completed(bursts.kernels))
    return replace(model, kernels=completed(model.kernels), bursts=bursts)
