"""Forecasts for sequences in progress, averaged over each one's likely clusters."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainmix.data.arrays import UNSEEN, Floats
from chainmix.data.description import percent
from chainmix.data.sequences import Sequences, numbers_of
from chainmix.errors import InputError, listing, warn
from chainmix.model.forecaster import Forecaster, Situations
from chainmix.model.model import Model

_CELLS_AT_ONCE = 1_000_000
_MOST_FINISH = 0.5


class Running(NamedTuple):
    """Sequences that have not ended, in the numbers of a model of one channel."""

    model: Model
    sequences: Sequences
    memberships: Floats  # (sequences, clusters)


def current_situations(model: Model, running: Sequences) -> Situations:
    """Where each sequence stands, after its last state that the model knows."""
    now = Situations.after(running.without_unseen(), model.dynamics.memory)
    # Places matter only while the periods last, and fewer of them make fewer situations.
    return replace(now, place=np.minimum(now.place, Forecaster(model).settled_from))


def warn_of_stopped(model: Model, now: Situations) -> None:
    if (stopped := Forecaster(model).has_stopped(now)).any():
        last = [model.states[code] for code in np.unique(now.recent[0, stopped])]
        warn(
            "no-forecast",
            f"nothing ever followed {listing(last)}, so {stopped.sum():,} sequence(s) get no "
            "forecast. To forecast endings, fit with --ends (ends=True in Python)",
            count=int(stopped.sum()),
        )


def next_outcomes(
    model: Model, now: Situations, memberships: Floats
) -> Iterator[tuple[slice, Floats]]:
    """A few rows at a time, and their chance of each outcome. Memberships are (rows, clusters)."""
    forecaster = Forecaster(model)
    at_once = max(_CELLS_AT_ONCE // (model.contexts.n_outcomes * len(model.shares)), 1)
    for first in range(0, len(memberships), at_once):
        rows = slice(first, first + at_once)
        distinct, place = now.of(rows).distinct()
        by_cluster = forecaster.next_outcomes(distinct)[:, place]
        chances = np.einsum("tk,kto->to", memberships[rows], by_cluster)
        chances[forecaster.has_stopped(now.of(rows))] = np.nan
        yield rows, chances


def predict_next(model: Model, running: Sequences, memberships: Floats) -> Floats:
    """(sequences, outcomes)."""
    now = current_situations(model, running)
    warn_of_stopped(model, now)
    chances = np.empty((len(running), model.contexts.n_outcomes))
    for rows, own in next_outcomes(model, now, memberships):
        chances[rows] = own
    return chances


def chance_of_reaching(state: Any, model: Model, running: Sequences, memberships: Floats) -> Floats:
    _require_final_states(model)
    goal = goal_number(state, model.states)
    if model.statistics is None or model.statistics.reached is None:
        warn(
            "uncalibrated",
            "this model is of an older format, without counts of who reached each state. Its "
            "chances are uncalibrated, and may be much too high, until it is fitted again",
        )
    expected = partial(Forecaster(model).chance_of_reaching, goal)
    chances = _averaged(model, expected, running, memberships)
    chances[
        np.searchsorted(running.offsets, np.flatnonzero(running.codes == goal), "right") - 1
    ] = 1
    return np.clip(chances, 0, 1)


def steps_left(model: Model, running: Sequences, memberships: Floats) -> Floats:
    _require_final_states(model)
    yet_to_start = current_situations(model, running).recent[0] < 0
    return _averaged(model, Forecaster(model).events_left, running, memberships) - yet_to_start


def removal_effects(state: Any, model: Model) -> pd.DataFrame:
    """The share of the chance of the goal that is lost if every step into a state ends there."""
    _require_final_states(model)
    whole, left = Forecaster(model).chances_after_removal(goal_number(state, model.states))
    whole, left = np.append(whole, model.shares @ whole), np.vstack([left, model.shares @ left])
    effects = np.clip(1 - left.T / np.where(whole > 0, whole, np.nan), 0, 1)
    states = pd.Index(model.states, name="state", tupleize_cols=False)
    return pd.DataFrame(effects, states, [*range(len(model.shares)), "all"])


def goal_number(state: Any, states: list[Any]) -> int:
    [goal] = numbers_of([state], states)
    if goal == UNSEEN:
        raise InputError(
            f"the goal {state!r} is not a state. The states are {listing(states, 20)}",
            "unknown-name",
        )
    return int(goal)


def start_each_cluster(model: Model) -> Running:
    """A sequence that is yet to start, for each cluster."""
    K = len(model.shares)
    return Running(model, Sequences.not_started(K), np.eye(K))


def require_endings(share_finished: float) -> None:
    """Refuse a model without ends, unless most of its sequences finish in a final state."""
    if share_finished < _MOST_FINISH:
        raise InputError(
            "this model's sequences go on for ever, so they reach every state: "
            f"{percent(share_finished)} of them finished in a state that nothing else follows. "
            "Fit it with --ends (ends=True in Python), or end each sequence in such a state",
            "no-endings",
        )


def _require_final_states(model: Model) -> None:
    final, statistics = model.kernels.final, model.statistics
    if model.dynamics.ends:
        return
    if statistics is None:
        # An older model has no counts, so any final state must do.
        require_endings(float(final.any()))
        return
    roots = statistics.contexts.keys[statistics.source] % model.dynamics.radices[0]
    arrivals = final[statistics.target] & (roots != statistics.target)
    require_endings(float(statistics.counts[:, arrivals].sum() / statistics.sizes.sum()))


def _averaged(
    model: Model, expected: Callable[[Situations], Floats], running: Sequences, memberships: Floats
) -> Floats:
    distinct, place = current_situations(model, running).distinct()
    return np.sum(memberships.T * expected(distinct)[:, place], axis=0)
