"""Add a later batch to a model, taking its data as the earlier ones were taken."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from chainmix.data.sequences import Layout, Sequences
from chainmix.data.validation import make_generator
from chainmix.data.weights import copies_of, scale_weights, warn_of_whole_weights
from chainmix.errors import InputError, listing, warn
from chainmix.inference.cautions import warn_of_limited_influence
from chainmix.inference.mixture.incremental import add_counts
from chainmix.inference.result import FitResult, Training
from chainmix.inference.settings import MixtureSettings
from chainmix.model.coding import recode, with_new_names
from chainmix.model.model import Model, Outdated
from chainmix.model.oddness import measure_oddness
from chainmix.model.steps import count_steps, require_informative

# These parameters change no model, so they may differ between batches.
_FREE_PARAMETERS = ("random_state", "verbose")
# A batch's mean weight gets a warning if it is further than this factor from the model's unit.
_OTHER_SCALE = 20
# K is doubtful once the data are this many times those that it was chosen on, if those were few.
_OUTGROWN, _FEW_INITIAL = 5, 200
# A batch this many times as large as the usual sequences of `oddness` takes their place.
_TIMES_THE_USUAL = 2


def require_same_parameters(model: Model, params: dict[str, Any]) -> None:
    for name in sorted(model.history.params.keys() & params.keys() - set(_FREE_PARAMETERS)):
        if params[name] != model.history.params[name]:
            raise InputError(
                f"{name} was {model.history.params[name]!r} for the earlier batches, and is now "
                f"{params[name]!r}. Set it back, or start again with fit",
                "parameter-changed",
            )


def require_updatable(model: Model) -> None:
    if model.transitions_only:
        raise InputError(
            "the paper's method cannot be updated. Fit it to all the data", "unsupported"
        )
    if model.statistics is None:
        raise InputError(
            "this model is of an older format, without the counts that new data add to. It still "
            "predicts. To update it, first fit its data again with this release",
            "unsupported",
        )
    if model.logit:
        raise InputError(
            "a model with covariates cannot be updated. Fit it to all the data", "unsupported"
        )


def begin_update(model: Model, files: dict[str, str]) -> Model:
    """The model with one more update on record, of these files by their digests."""
    require_updatable(model)
    if counted := [name for digest, name in files.items() if digest in model.history.files]:
        raise InputError(
            f"the model has already counted {listing(counted)}, and would count it twice. Give "
            "only new files",
            "already-counted",
        )
    history = replace(model.history, batches=model.history.batches + 1)
    return replace(model, history=history.having_seen(None, tuple(files)))


def add_batch(
    model: Model, sequences: Sequences, seed: Any, mean_weight: float | None = None
) -> FitResult:
    """The model with the sequences added. Their surprise is that before they were.

    If they are a part of the new data with relative weights, `mean_weight` is that of all.
    """
    assert model.statistics is not None
    _warn_of_repeats(model, sequences)
    used = require_informative(sequences, model.dynamics)
    batch, unit = _in_units(model, sequences.subset(used), mean_weight)
    # The model's size stands in for a generator's state, so that saving it changes nothing.
    if isinstance(seed, Integral):
        seed = [seed, round(model.statistics.sizes.sum())]
    wider, settings = with_new_names(model, batch), MixtureSettings.of(model)
    counts = count_steps(recode(wider, batch), wider.dynamics)
    most, k_is_free = settings.K or settings.max_clusters, settings.K is None
    with threadpool_limits(1):
        estimate, limited = add_counts(wider, counts, make_generator(seed), most, k_is_free)
    warn_of_limited_influence(batch, limited)
    history = estimate.model.history.having_seen(sequences.origin.keys, ())
    grown = replace(estimate.model, history=history).with_history(weight_unit=unit)
    training = Training.of(estimate._replace(model=grown), sequences, used)
    n_usual = model.oddness.terms.n_sequences if model.oddness else model.statistics.sizes.sum()
    if copies_of(sequences.case_weights(), unit)[used].sum() >= _TIMES_THE_USUAL * n_usual:
        return FitResult(grown, training).with_usual_sequences(sequences, used)
    measures = measure_oddness(grown, sequences, training.surprise)
    return FitResult(grown, training._replace(measures=measures))


def review_update(before: Model, after: Model) -> None:
    """Warn if the new data have changed the number of clusters, or have outgrown its choice."""
    assert after.statistics is not None
    if len(after.shares) > len(before.shares):
        warn(
            "more-clusters",
            f"the new data raise the number of clusters from {len(before.shares)} to "
            f"{len(after.shares)}. The earlier ones keep their numbers",
        )
    initial, size = after.history.n_initial_sequences, after.statistics.sizes.sum()
    if after.history.k_scores and 0 < initial < _FEW_INITIAL and size > _OUTGROWN * initial:
        warn(
            "few-founders",
            f"the number of clusters was chosen on only {initial:,} sequences, and the model now "
            f"has {size:,.0f}. To choose it again, add {2 * initial:,} or more at once",
        )


def _warn_of_repeats(model: Model, sequences: Sequences) -> None:
    if (
        sequences.origin.keys is None
        or not (seen := model.history.has_seen(sequences.origin.keys)).any()
    ):
        return
    names = listing([sequences.ids[row] for row in np.flatnonzero(seen)], 3)
    cure = "If the ids were only used again, this does no harm"
    warn(
        "sequences-go-on",
        f"sequences such as {names} were in an earlier batch too, so each is counted as two. Hold "
        "a sequence back until it is over, or fit all the files together"
        + ("" if sequences.layout is Layout.SESSIONS else f". {cure}"),
    )


def _in_units(
    model: Model, batch: Sequences, mean_weight: float | None
) -> tuple[Sequences, float | None]:
    """The weights on the model's scale, if it has one."""
    unit, relative = model.history.weight_unit, MixtureSettings.of(model).relative_weights
    has_lost_unit = unit is None and Outdated.NO_WEIGHT_UNIT in model.history.outdated
    if has_lost_unit and batch.weights is not None:
        warn(
            "weights-scale",
            "this model is of an older format, without the scale of its weights. The mean of "
            "the new weights now counts as one sequence. If it differs from the old, fit again",
        )
    batch, decided = scale_weights(batch, unit or mean_weight, relative or has_lost_unit)
    if batch.weights is not None and unit not in (None, 1):
        if not 1 / _OTHER_SCALE < (mean := batch.weights.mean()) < _OTHER_SCALE:
            warn(
                "weights-scale",
                f"the new weights are {mean:.3g} times the old on average, and count as such. If "
                "their scale has changed, put them on the old one",
            )
    elif unit is None:
        warn_of_whole_weights(batch)
    return batch, decided
