"""Between the user's names and a model's numbers."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from chainmix.core.arrays import Ints
from chainmix.core.contexts import UNSEEN, Dynamics
from chainmix.core.counts import MISSING
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences, in_sorted_order
from chainmix.core.steps import Events
from chainmix.errors import listing, warn


def numbers_of(names: Sequence[Any], known: Sequence[Any]) -> Ints:
    """Each name's place among the known ones, or UNSEEN.

    Files give text and arrays give numbers, so 1 stands for "1" where there is no 1, and back.
    """
    place = {name: at for at, name in enumerate(known)}
    by_text = {_as_text(name): at for name, at in place.items()}
    found = [place.get(name, by_text.get(_as_text(name), UNSEEN)) for name in names]
    return np.array(found, dtype=np.int32)


def events_for(model: Model, sequences: Sequences, quiet: bool = False) -> Events:
    codes, new_states = _recoded(sequences.codes, sequences.states, model.states)
    if new_states and not quiet:
        warn(
            f"the model never saw {listing(new_states)}; steps into and out of them say nothing of "
            "the cluster, and raise the surprise"
        )
    if sequences.actions is None or not model.actions:
        return Events(codes, sequences.offsets)
    actions, new_actions = _recoded(sequences.actions, sequences.action_names, model.actions)
    if new_actions and not quiet:
        warn(f"the model never saw the action(s) {listing(new_actions)}, and goes by the states")
    return Events(codes, sequences.offsets, actions)


def with_new_names(model: Model, sequences: Sequences) -> Model:
    """Its names and totals, widened by the states and actions that it lacks. Kernels are stale."""
    assert model.totals is not None
    states, state_places = _widened(model.states, sequences.states)
    actions, action_places = _widened(
        model.actions, sequences.action_names if model.actions else []
    )
    dynamics = replace(model.dynamics, n_states=len(states), n_actions=len(actions))
    totals = model.totals.renumbered(dynamics, state_places, action_places)
    return replace(model, states=states, actions=actions, totals=totals)


def period_names(dynamics: Dynamics, step_names: Sequence[str] | None) -> list[str]:
    """By the first and last event that each holds: their columns, or else their places from 1."""
    places = dynamics.first_step + np.arange(dynamics.span)
    periods, firsts, sizes = np.unique(
        dynamics.period_at(places), return_index=True, return_counts=True
    )
    names = [""] * dynamics.periods
    for period, first, size in zip(periods, places[firsts], sizes, strict=True):
        ends = dict.fromkeys([first, first + size - 1])
        if step_names and max(ends) < len(step_names):
            names[period] = " to ".join(step_names[end] for end in ends)
        else:
            names[period] = f"event{'s' * (len(ends) > 1)} " + " to ".join(
                str(end + 1) for end in ends
            )
    return names


def _recoded(codes: Ints, names: Sequence[Any], known: Sequence[Any]) -> tuple[Ints, list[Any]]:
    numbers = numbers_of(names, known)
    unseen = [names[at] for at in np.flatnonzero(numbers == UNSEEN).tolist()]
    return np.append(numbers, np.int32(MISSING))[codes], unseen


def _widened(known: Sequence[Any], names: Sequence[Any]) -> tuple[list[Any], Ints]:
    """All the names in order, and where the known ones now are."""
    every = [
        *known,
        *(names[at] for at in np.flatnonzero(numbers_of(names, known) == UNSEEN).tolist()),
    ]
    places, ordered = in_sorted_order(np.arange(len(every)), every)
    return ordered, places[: len(known)]


def _as_text(name: Any) -> Any:
    if isinstance(name, bool) or not isinstance(name, Real):
        return name
    return str(name).removesuffix(".0")
