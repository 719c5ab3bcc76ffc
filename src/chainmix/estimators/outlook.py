"""Forecasts for sequences in progress, averaged over each one's likely clusters."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chainmix.core.arrays import Floats
from chainmix.core.contexts import UNSEEN
from chainmix.core.counts import MISSING
from chainmix.core.forecast import Forecaster, Situations
from chainmix.core.model import Model
from chainmix.core.steps import Events
from chainmix.errors import InputError, listing, warn
from chainmix.estimators.coding import numbers_of

_CELLS_AT_ONCE = 2_000_000


def next_outcomes(model: Model, events: Events, memberships: Floats) -> Floats:
    """(sequences, outcomes), from memberships that are (sequences, clusters)."""
    forecaster, now = Forecaster(model), _standing(model, events)
    chances = np.empty((len(events), model.contexts.n_outcomes))
    at_once = max(_CELLS_AT_ONCE // (chances.shape[1] * len(model.shares)), 1)
    for first in range(0, len(events), at_once):
        rows = slice(first, first + at_once)
        distinct, place = now.of(rows).distinct()
        by_cluster = forecaster.next_outcomes(distinct)[:, place]
        chances[rows] = np.einsum("tk,kto->to", memberships[rows], by_cluster)
    if (stopped := forecaster.has_stopped(now)).any():
        last = [model.states[code] for code in np.unique(now.recent[0, stopped])]
        warn(
            f"nothing ever followed {listing(last)}, so {stopped.sum():,} sequence(s) get no "
            "forecast. To forecast endings, fit with --ends (ends=True in Python)"
        )
    chances[stopped] = np.nan
    return chances


def chance_of_reaching(model: Model, state: Any, events: Events, memberships: Floats) -> Floats:
    require_endings(_can_end(model))
    goal = goal_number(state, model.states)
    chances = _averaged(
        model, partial(Forecaster(model).chance_of_reaching, goal), events, memberships
    )
    chances[np.searchsorted(events.offsets, np.flatnonzero(events.codes == goal), "right") - 1] = 1
    return np.clip(chances, 0, 1)


def steps_left(model: Model, events: Events, memberships: Floats) -> Floats:
    require_endings(_can_end(model))
    yet_to_start = _standing(model, events).recent[0] < 0
    return _averaged(model, Forecaster(model).events_left, events, memberships) - yet_to_start


def goal_number(state: Any, states: list[Any]) -> int:
    [goal] = numbers_of([state], states)
    if goal == UNSEEN:
        raise InputError(f"the goal {state!r} is not a state. The states are {listing(states, 20)}")
    return int(goal)


def of_each_cluster(model: Model) -> tuple[Events, Floats]:
    """A sequence that is yet to start, for each cluster."""
    K = len(model.shares)
    return Events(np.zeros(0, dtype=int), np.zeros(K + 1, dtype=int)), np.eye(K)


def _can_end(model: Model) -> bool:
    return model.dynamics.ends or bool(model.kernels.never_left.any())


def require_endings(can_end: bool) -> None:
    if not can_end:
        raise InputError(
            "this model's sequences go on for ever, so they reach every state. Fit it with --ends "
            "(ends=True in Python), or end the sequences in states that are never left"
        )


def _averaged(
    model: Model, expected: Callable[[Situations], Floats], events: Events, memberships: Floats
) -> Floats:
    distinct, place = _standing(model, events).distinct()
    return np.sum(memberships.T * expected(distinct)[:, place], axis=0)


def _standing(model: Model, events: Events) -> Situations:
    """After each sequence's last state that the model knows."""
    known = replace(events, codes=np.maximum(events.codes, MISSING))
    now = Situations.after(known, model.dynamics.memory)
    # Places matter only while the periods last, and fewer of them make fewer situations.
    return replace(now, place=np.minimum(now.place, Forecaster(model).settled_from))
