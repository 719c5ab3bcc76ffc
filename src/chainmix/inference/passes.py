"""Find the clusters on a sample of a log, and refine them over all of it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from chainmix.data.sequences import Sequences
from chainmix.data.weights import is_informative, scale_weights
from chainmix.estimators import MarkovMixture
from chainmix.inference.cautions import warn_of_limited_influence
from chainmix.inference.mixture.incremental import sum_as_assigned
from chainmix.io.batches import Log, batches_like
from chainmix.model.coding import recode, with_new_names
from chainmix.model.model import Model
from chainmix.model.predict import conform_sequences, known_clusters
from chainmix.model.smoothing import resmooth
from chainmix.model.statistics import SufficientStatistics
from chainmix.model.steps import count_steps

# The sample's kernels are already close, so further passes change little.
_PASSES = 2


def fit_in_passes(estimator: MarkovMixture, log: Log, sample: Sequences) -> None:
    """The estimator then holds no training sequences, as a loaded one does not."""
    is_relative = estimator.relative_weights or log.has_fractional_weights
    unit = log.mean_weight if is_relative else None
    whole = {"longest": log.longest, "weight_unit": unit, "file_digests": log.file_digests}
    model = estimator.fit(replace(sample, **whole), known=sample.known).model_  # type: ignore[arg-type]
    if len(sample) == log.n_sequences:
        return
    for batch in log.batches("Listing states"):
        model = with_new_names(model, conform_sequences(model, batch))
        model = replace(model, history=model.history.having_seen(batch.keys, ()))
    # With known labels, one pass counts the data, and a second would drift from what they mean.
    for done in range(n_passes := 1 if sample.known else _PASSES):
        model = _refined(model, batches_like(log, sample, f"Refining, {done + 1} of {n_passes}"))
    history = replace(model.history, founders=log.n_sequences)
    estimator.model_ = replace(model, history=history, subclusters=None)
    del estimator.ids_, estimator.labels_, estimator.memberships_, estimator.training_


def _refined(model: Model, batches: Iterable[Sequences]) -> Model:
    """One step of EM. Clusters stay largest first, unless they have names."""
    totals: SufficientStatistics | None = None
    one_event_counts = model.dynamics.first_states or model.dynamics.ends
    for batch in (conform_sequences(model, each) for each in batches):
        if (used := is_informative(batch, one_event_counts)).any():
            batch, _ = scale_weights(batch.subset(used), model.history.weight_unit, False)
            counts = count_steps(recode(model, batch), model.dynamics)
            added, limited = sum_as_assigned(model, counts, known_clusters(model, batch))
            warn_of_limited_influence(batch, limited)
            totals = added if totals is None else totals + added
    assert totals is not None
    if model.names:
        return resmooth(model, totals)
    return resmooth(model, totals.of_clusters(np.argsort(-totals.sizes, kind="stable")))
