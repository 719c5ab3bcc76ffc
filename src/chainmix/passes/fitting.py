"""Find the clusters on a sample of a log, and refine them over all of it."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from chainmix.algorithms.mixture.building import rebuilt
from chainmix.algorithms.mixture.growing import totals_as_assigned
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.core.steps import tally_steps
from chainmix.core.totals import Totals
from chainmix.estimators import MarkovMixture, arguments, cautions, coding, placing
from chainmix.intake.concatenating import concatenated
from chainmix.passes.log import Log
from chainmix.text import plain_value

# The sample's kernels are already close, so further passes change little.
_PASSES = 2


def sample_of(log: Log, n_events: int) -> Sequences:
    parts: list[Sequences] = []
    for batch in log.batches("Sampling"):
        parts.append(batch)
        if sum(len(part.codes) for part in parts) >= n_events:
            break
    return concatenated(parts)


def with_the_known(log: Log, sample: Sequences, known: Collection[str]) -> Sequences:
    """The sample, and any other sequences that have one of these ids."""
    wanted = set(map(plain_value, known)) - set(map(plain_value, sample.ids))
    parts = [sample]
    for batch in log.batches("Finding the known") if wanted else ():
        if (kept := np.array([plain_value(name) in wanted for name in batch.ids])).any():
            parts.append(batch.subset(kept))
    return concatenated(parts)


def batches_like(log: Log, sample: Sequences, stage: str) -> Iterator[Sequences]:
    """The log's batches, with the known labels that the sample has."""
    pairs = zip(sample.ids, sample.known or (), strict=False)
    known = {key: name for key, name in pairs if name is not None}
    for batch in log.batches(stage):
        yield replace(batch, known=list(map(known.get, batch.ids))) if known else batch


def fit_in_passes(estimator: MarkovMixture, log: Log, sample: Sequences) -> None:
    """The estimator then holds no training sequences, as a loaded one does not."""
    is_relative = estimator.relative_weights or log.has_fractional_weights
    unit = log.mean_weight if is_relative else None
    whole = {"longest": log.longest, "weight_unit": unit, "file_digests": log.file_digests}
    model = estimator.fit(replace(sample, **whole), known=sample.known).model_  # type: ignore[arg-type]
    if len(sample) == log.n_sequences:
        return
    for batch in log.batches("Listing states"):
        model = coding.with_new_names(model, placing.admitted(model, batch))
        model = replace(model, history=model.history.having_seen(batch.keys, ()))
    # With known labels, one pass counts the data, and a second would drift from what they mean.
    for done in range(n_passes := 1 if sample.known else _PASSES):
        model = _refined(model, batches_like(log, sample, f"Refining, {done + 1} of {n_passes}"))
    history = replace(model.history, founders=log.n_sequences)
    estimator.model_ = replace(model, history=history, subclusters=None)
    del estimator.ids_, estimator.labels_, estimator.memberships_, estimator.training_


def _refined(model: Model, batches: Iterable[Sequences]) -> Model:
    """One step of EM. Clusters stay largest first, unless they have names."""
    totals: Totals | None = None
    one_event_counts = model.dynamics.first_states or model.dynamics.ends
    for batch in (placing.admitted(model, each) for each in batches):
        if (used := arguments.informative(batch, one_event_counts)).any():
            batch, _ = arguments.in_units(batch.subset(used), model.history.weight_unit, False)
            counts = tally_steps(coding.recoded_for(model, batch), model.dynamics)
            added, limited = totals_as_assigned(model, counts, placing.known_clusters(model, batch))
            cautions.of_limited(batch, limited)
            totals = added if totals is None else totals + added
    assert totals is not None
    if model.names:
        return rebuilt(model, totals)
    return rebuilt(model, totals.of_clusters(np.argsort(-totals.sizes, kind="stable")))
