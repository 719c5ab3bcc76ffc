"""Find the clusters on a sample of a log, and refine them over all of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainmix.algorithms.mixture.building import model_of
from chainmix.algorithms.mixture.growing import totals_as_assigned
from chainmix.core.counts import MISSING
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences, in_sorted_order, offsets_of
from chainmix.core.totals import Totals
from chainmix.estimators import MarkovMixture, coding, learning
from chainmix.passes.log import Log

# The sample's kernels are already close, so further passes change little.
_PASSES = 2


def sample_of(log: Log, n_events: int) -> Sequences:
    parts: list[Sequences] = []
    for batch in log.batches("Sampling"):
        parts.append(batch)
        if sum(len(part.codes) for part in parts) >= n_events:
            break
    return _joined(parts)


def fit_in_passes(estimator: MarkovMixture, log: Log, sample: Sequences) -> None:
    """The estimator then holds no training sequences, as a loaded one does not."""
    model = estimator._fit(sample, longest=log.longest)._fitted()
    if len(sample) < log.n_sequences:
        for batch in log.batches("Listing states"):
            model = learning.widened(model, batch)
        relative = estimator.relative_weights or log.has_fractional_weights
        for done in range(_PASSES):
            model = _refined(model, log, relative, f"Refining, {done + 1} of {_PASSES}")
        estimator._keep(model)
        del estimator.ids_, estimator.labels_, estimator.memberships_


def _refined(model: Model, log: Log, relative: bool, stage: str) -> Model:
    """One step of EM. Clusters stay largest first."""
    totals: Totals | None = None
    for batch in log.batches(stage):
        weights = np.ones(len(batch)) if batch.weights is None else batch.weights
        if (used := (weights > 0) & (batch.event_counts() > 0)).any():
            batch = batch.subset(used)
            counts = learning.counted(coding.events_for(model, batch), model.dynamics, batch)
            added = totals_as_assigned(model, counts)
            totals = added if totals is None else totals + added
    assert totals is not None
    # Weights that are only relative must not add to the certainty.
    totals = totals.scaled(log.n_sequences / totals.sizes.sum()) if relative else totals
    totals = totals.of_clusters(np.argsort(-totals.sizes, kind="stable"))
    return replace(learning.named_like(model_of(totals), model), usual=model.usual)


def _joined(parts: list[Sequences]) -> Sequences:
    def merged(codes: str, names: str) -> tuple[np.ndarray, list[str]]:
        every = sorted({name for part in parts for name in getattr(part, names)})
        places = (
            np.append(coding.numbers_of(getattr(part, names), every), MISSING) for part in parts
        )
        numbers = [own[getattr(part, codes)] for own, part in zip(places, parts, strict=True)]
        return in_sorted_order(np.concatenate(numbers), every)

    first, (codes, states) = parts[0], merged("codes", "states")
    actions, action_names = (
        (None, []) if first.actions is None else merged("actions", "action_names")
    )
    details = None if first.details is None else pd.concat([part.details for part in parts])
    return replace(
        first,
        codes=codes,
        states=states,
        offsets=offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        ids=[name for part in parts for name in part.ids],
        weights=None if first.weights is None else np.hstack([part.weights for part in parts]),  # type: ignore[misc]
        actions=actions,
        action_names=action_names,
        details=details,
        first_rows=np.hstack([part.first_rows for part in parts]),  # type: ignore[misc]
    )
