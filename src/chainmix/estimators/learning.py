"""From named sequences to our estimator's counts: for a first fit, and for a later batch."""

from dataclasses import replace
from typing import Any

import numpy as np

from chainmix.algorithms.mixture.building import model_of
from chainmix.algorithms.mixture.covariates.design import design_of
from chainmix.algorithms.mixture.growing import with_batch
from chainmix.algorithms.mixture.study import fit_model
from chainmix.core.contexts import Dynamics
from chainmix.core.covariates import Logit
from chainmix.core.model import Fit, Model
from chainmix.core.sequences import Sequences
from chainmix.core.steps import Events, steps_of
from chainmix.core.tally import Tally
from chainmix.errors import InputError
from chainmix.estimators import cautions, coding


def first_fit(
    sequences: Sequences,
    asked: Dynamics,
    K: int | None,
    rng: np.random.Generator,
    longest: int = 0,
    **options: Any,
) -> Fit:
    """`asked` still lacks its sizes. A sample is told the `longest` sequence of all its data."""
    events = sequences.events()
    span = max(events.lengths.max(), longest) - asked.first_step
    sizes: dict[str, Any] = {
        "n_states": len(sequences.states),
        "n_actions": len(sequences.action_names),
    }
    dynamics = replace(asked, span=max(int(span), 1), **sizes)
    counts = counted(events, dynamics, sequences)
    cautions.of_weights(sequences)
    cautions.of_periods_and_ends(sequences, events, dynamics)
    cautions.of_contexts(counts, K or 2)
    if sequences.covariates is not None:
        options["design"] = design_of(sequences.covariates, sequences.ids, counts.weights)
    fit = fit_model(counts, K, rng, staying=0 if dynamics.order else events.staying, **options)
    cautions.of_limited(sequences, fit.limited)
    has_periods = dynamics.periods > 1 or not dynamics.order
    names = coding.period_names(dynamics, sequences.step_names) if has_periods else []
    return replace(fit, model=replace(fit.model, period_names=names))


def later_fit(model: Model, sequences: Sequences, rng: np.random.Generator) -> Fit:
    wider = widened(model, sequences)
    counts = counted(coding.events_for(wider, sequences), wider.dynamics, sequences)
    fit = with_batch(wider, counts, rng)
    cautions.of_limited(sequences, fit.limited)
    return replace(fit, model=named_like(fit.model, wider))


def require_updatable(model: Model, logit: Logit | None) -> None:
    if model.totals is None:
        raise InputError(
            "this model is of an older format, without the counts that new data add to. It still "
            "predicts. To update it, first fit its data again with this release"
        )
    if logit:
        raise InputError("a model with covariates cannot be updated. Fit it to all the data")


def widened(model: Model, sequences: Sequences) -> Model:
    """With room for the states and actions of these sequences."""
    wider = coding.with_new_names(model, sequences)
    if (wider.states, wider.actions) == (model.states, list(model.actions)):
        return model
    assert wider.totals is not None
    return replace(named_like(model_of(wider.totals), wider), usual=model.usual)


def named_like(model: Model, other: Model) -> Model:
    return replace(
        model, states=other.states, actions=other.actions, period_names=other.period_names
    )


def counted(events: Events, dynamics: Dynamics, sequences: Sequences) -> Tally:
    """Over the contexts that occur, with the sequences' weights."""
    tally = steps_of(events, dynamics).tally
    return tally if sequences.weights is None else replace(tally, weights=sequences.weights)
