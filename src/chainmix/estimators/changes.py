"""How two models' kernels differ, where one may have states that the other lacks."""

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats
from chainmix.core.counts import MISSING
from chainmix.core.model import Model
from chainmix.estimators import tables
from chainmix.estimators.coding import numbers_of


def at_steps_of(listed: Model, other: Model) -> Floats:
    """The other's probability of each step in `transitions_`, and 0 for a state that it lacks."""
    steps, kernels = tables.listed_steps(listed), listed.kernels
    states, actions = (
        numbers_of(listed.states, other.states),
        numbers_of(listed.actions, other.actions),
    )
    keys = listed.contexts.keys[kernels.source[steps]]
    keys = listed.dynamics.translated(keys, other.dynamics, states, actions)
    target = np.append(states, len(other.states))[kernels.target[steps]]
    known = (keys != MISSING) & (target >= 0)
    return other.kernels.at(other.contexts.find(keys * known), target * known) * known


def moved_steps(before: Model, after: Model) -> pd.DataFrame:
    """Each step's `old` and `new` probability, by the change times how often its context occurs."""
    totals = after.totals
    assert totals is not None
    table = tables.transitions(after).rename(columns={"probability": "new"})
    table.insert(table.shape[1] - 1, "old", at_steps_of(after, before).ravel())
    contexts = after.kernels.source[tables.listed_steps(after)]
    visits = np.ravel([np.bincount(totals.source, row)[contexts] for row in totals.counts])
    moved = np.abs(table["new"] - table["old"]).to_numpy() * visits
    return table.iloc[np.argsort(-moved, kind="stable")]
