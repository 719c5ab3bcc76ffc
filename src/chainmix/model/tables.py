"""A model's kernels as data frames, in the user's own names."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.sequences import numbers_of
from chainmix.model.channel_models import chain_model, channel_models
from chainmix.model.contexts import END, Dynamics
from chainmix.model.forecaster import Forecaster, Situations
from chainmix.model.model import Model

# In the order in which they happen.
CONTEXT_COLUMNS = ("period", "two_before", "before", "from", "action")


def names_index(names: Sequence[Any]) -> pd.Index:
    return pd.Index(list(names), tupleize_cols=False)


def outcome_names(states: Sequence[Any], dynamics: Dynamics) -> pd.Index:
    return names_index([*states, *[END] * dynamics.ends])


def context_table(model: Model, keys: Ints) -> pd.DataFrame:
    """A column for each part of these whole contexts. One that is not known is missing."""
    dynamics, states = model.dynamics, model.states
    root, parts = dynamics.unpacked(keys)
    parts |= {"from": root} if dynamics.order else {"period": parts.get("period", root)}
    names = {"period": model.vocabulary.period_names, "action": model.actions}

    def named(part: str) -> pd.Index:
        known = list(names.get(part, states))
        if (parts[part] >= 0).all():
            return names_index(known)[parts[part]]
        return pd.Index([*known, None], dtype=object, tupleize_cols=False)[parts[part]]

    return pd.DataFrame({part: named(part) for part in CONTEXT_COLUMNS if part in parts})


def starts(model: Model) -> pd.DataFrame:
    first = Forecaster(model).next_outcomes(Situations.at_start(1, model.dynamics.memory))[:, 0]
    return pd.DataFrame(first[:, : len(model.states)], columns=names_index(model.states))


def kernels(model: Model) -> list[pd.DataFrame]:
    contexts = np.flatnonzero(model.contexts.is_whole & ~model.contexts.is_start)
    parts, to = (
        context_table(model, model.contexts.keys[contexts]),
        outcome_names(model.states, model.dynamics).rename("to"),
    )
    index = parts.set_index(list(parts)).index
    return [pd.DataFrame(rows, index, to) for rows in model.kernels.rows(contexts)]


def listed_steps(model: Model) -> Ints:
    """The places in the kernels of the steps that occurred, first events aside."""
    source = model.kernels.source
    return np.flatnonzero(model.contexts.is_whole[source] & ~model.contexts.is_start[source])


def transitions(model: Model) -> pd.DataFrame:
    kernels, steps, K = model.kernels, listed_steps(model), len(model.shares)
    cluster, step = np.repeat(np.arange(K), len(steps)), np.tile(steps, K)
    table = step_table(model, model.contexts.keys[kernels.source[step]], kernels.target[step])
    table.insert(0, "cluster", cluster)
    return table.assign(probability=kernels.probabilities[cluster, step])


def step_table(model: Model, keys: Ints, outcomes: Ints) -> pd.DataFrame:
    to = outcome_names(model.states, model.dynamics)[outcomes]
    return context_table(model, keys).assign(to=to)


def by_channel(model: Model, tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table by cluster from one for each channel. Several get a column `channel`."""
    first, *further = tables
    if not further:
        return first
    whole = pd.concat([first, *further], keys=model.channels.names, names=["channel"])
    whole = whole.reset_index("channel").sort_values("cluster", kind="stable", ignore_index=True)
    return whole[["cluster", *whole.columns.drop("cluster")]]


def all_transitions(model: Model) -> pd.DataFrame:
    """Of every channel."""
    return by_channel(model, map(transitions, channel_models(model)))


def never_left(model: Model) -> list[Any]:
    """The states of the first channel that have no observed way out."""
    own = chain_model(model, 0)
    return [own.states[code] for code in np.flatnonzero(own.kernels.never_left)]


def k_scores(model: Model) -> pd.DataFrame:
    scores = model.history.k_scores
    index = pd.Index(scores, dtype=int, name="K")
    return pd.DataFrame(list(scores.values()), index, ["gain", "se"], dtype=float)


def at_steps_of(listed: Model, other: Model) -> Floats:
    """The other's probability of each step in `transitions_`, and 0 for a state that it lacks."""
    steps, kernels = listed_steps(listed), listed.kernels
    states, actions = (
        numbers_of(listed.states, other.states),
        numbers_of(listed.actions, other.actions),
    )
    keys = listed.contexts.keys[kernels.source[steps]]
    keys = listed.dynamics.translated(keys, other.dynamics, states, actions)
    target = np.append(states, len(other.states))[kernels.target[steps]]
    known = (keys != MISSING) & (target >= 0)
    return other.kernels.at(other.contexts.find(keys * known), target * known) * known
