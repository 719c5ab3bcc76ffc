"""How two models differ, where one may have states that the other lacks."""

import numpy as np
import pandas as pd
from scipy.stats import hypergeom

from chainmix.core.arrays import Floats
from chainmix.core.counts import MISSING
from chainmix.core.model import Model
from chainmix.core.totals import Totals
from chainmix.estimators import tables
from chainmix.estimators.channels import channel_models
from chainmix.estimators.coding import numbers_of
from chainmix.text import percent

# A state's rate has shifted if it has changed by this factor, and by more than chance would give
# for any state in this share of updates.
_LARGE_SHIFT, _FALSE_ALARMS = 3, 1e-4
_EVENTS_EXPECTED = 50
_STATES_NAMED = 5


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


def moved_steps(before: Model, after: Model, new_data: Totals) -> pd.DataFrame:
    """Each step's `old` and `new` probability, and its observed one `in_new_data` alone.

    They are sorted by the change times how often the step's context occurs.
    """
    totals = after.totals
    assert totals is not None
    table = tables.transitions(after).rename(columns={"probability": "new"})
    old = at_steps_of(after, before)
    old = np.pad(old, [(0, len(after.shares) - len(old)), (0, 0)], constant_values=np.nan)
    table.insert(table.shape[1] - 1, "old", old.ravel())
    listed = tables.listed_steps(after)
    contexts = after.kernels.source[listed]
    steps = totals.where(~totals.contexts.is_start[totals.source])
    own = new_data.over_steps_of(every := steps.as_tally(steps.counts))
    leaving = np.array([np.bincount(own.source, row)[own.source] for row in own.counts])
    observed = own.counts / np.where(leaving > 0, leaving, np.nan)
    table["in_new_data"] = observed[:, own.columns_of(every)].ravel()
    visits = np.ravel([np.bincount(totals.source, row)[contexts] for row in totals.counts])
    moved = np.abs(table["new"] - table["old"]).to_numpy() * visits
    return table.iloc[np.argsort(-moved, kind="stable")]


def shifted_states(before: Model, after: Model) -> list[str]:
    """In words, the states that the sequences added since `before` reach far less or more often."""
    by_channel = map(_shifted_states, channel_models(before), channel_models(after))
    return [words for own in by_channel for words in own]


def _shifted_states(before: Model, after: Model) -> list[str]:
    assert before.totals is not None
    assert after.totals is not None
    n_old, places = before.totals.sizes.sum(), numbers_of(before.states, after.states)
    n_new = after.totals.sizes.sum() - n_old
    if before.totals.reached is None or after.totals.reached is None:
        return _vanished_states(before, after, n_new / n_old)
    old = before.totals.reached.sum(axis=0)
    new = np.maximum(after.totals.reached.sum(axis=0)[places] - old, 0)
    # This is Fisher's exact test, with sequences as the units.
    sizes = np.round([n_old + n_new, n_new]).astype(int)
    both, hits = np.minimum(np.round(old + new), sizes[0]).astype(int), np.round(new).astype(int)
    law = hypergeom(sizes[0], both, sizes[1])
    p = np.minimum(law.cdf(hits), law.sf(hits - 1)) * len(old)
    old, new = old / n_old, new / n_new
    large = (new < old / _LARGE_SHIFT) | (new > old * _LARGE_SHIFT)
    return [
        f"{before.states[state]!r} is in {percent(round(new[state], 6))} of the new sequences, "
        f"against {percent(old[state])}"
        for state in np.argsort(p)[:_STATES_NAMED]
        if p[state] < _FALSE_ALARMS and large[state]
    ]


def _vanished_states(before: Model, after: Model, growth: float) -> list[str]:
    """Format 3 counted only events, which are not independent, so only a clear loss is named."""
    old, every = (
        np.bincount(totals.target, totals.counts.sum(axis=0), totals.contexts.n_outcomes)
        for totals in (before.totals, after.totals)
        if totals
    )
    old = old[: len(before.states)]
    new = every[numbers_of(before.states, after.states)] - old
    gone = np.flatnonzero((new < 1e-6 * old) & (old * growth > _EVENTS_EXPECTED))
    return [
        f"{before.states[state]!r} is in none of the new sequences"
        for state in gone[:_STATES_NAMED]
    ]
