"""Find the clusters on a sample of a log, and refine them over all of it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from chainmix.data.alignment import labels_by_id
from chainmix.data.sequences import Sequences
from chainmix.data.weights import scale_weights
from chainmix.inference.cautions import warn_of_limited_influence
from chainmix.inference.fit import fit_mixture
from chainmix.inference.mixture.incremental import sum_as_assigned
from chainmix.inference.result import FitResult
from chainmix.inference.settings import MixtureSettings
from chainmix.io.batches import Log
from chainmix.model.coding import recode, with_new_names
from chainmix.model.model import Model
from chainmix.model.predict import conform_sequences, known_clusters
from chainmix.model.smoothing import resmooth
from chainmix.model.statistics import SufficientStatistics
from chainmix.model.steps import count_steps, is_informative

# The sample's kernels are already close, so further passes change little.
_PASSES = 2


def fit_in_passes(
    log: Log, sample: Sequences, settings: MixtureSettings, known: dict[Any, Any]
) -> FitResult:
    """The sample must hold every sequence that has a `known` name."""
    is_relative = settings.relative_weights or log.has_fractional_weights
    result = fit_mixture(
        sample.with_origin(file_digests=log.file_digests),
        settings,
        labels_by_id(known, sample.ids),
        longest=log.longest,
        weight_unit=log.mean_weight if is_relative else None,
    )
    if len(sample) == log.n_sequences:
        return result
    model = result.model
    for batch in log.batches("Listing states"):
        model = with_new_names(model, conform_sequences(model, batch))
        model = replace(model, history=model.history.having_seen(batch.origin.keys, ()))
    # With known labels, one pass counts the data, and a second would drift from what they mean.
    for done in range(n_passes := 1 if known else _PASSES):
        model = _refined(model, log.batches(f"Refining, {done + 1} of {n_passes}"), known)
    model = replace(model, subclusters=None).with_history(n_initial_sequences=log.n_sequences)
    return FitResult(model, left_out=result.left_out)


def _refined(model: Model, batches: Iterable[Sequences], known: dict[Any, Any]) -> Model:
    """One step of EM. Clusters stay largest first, unless they have names."""
    statistics: SufficientStatistics | None = None
    for batch in (conform_sequences(model, each) for each in batches):
        if (used := is_informative(batch, model.dynamics)).any():
            batch, _ = scale_weights(batch.subset(used), model.history.weight_unit, False)
            counts = count_steps(recode(model, batch), model.dynamics)
            clusters = known_clusters(model, labels_by_id(known, batch.ids), len(batch))
            added, limited = sum_as_assigned(model, counts, clusters)
            warn_of_limited_influence(batch, limited)
            statistics = added if statistics is None else statistics + added
    assert statistics is not None
    if model.names:
        return resmooth(model, statistics)
    return resmooth(model, statistics.of_clusters(np.argsort(-statistics.sizes, kind="stable")))
