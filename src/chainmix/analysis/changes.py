"""Compare a new batch with the data that a model has counted, of which only totals are left."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.stats import hypergeom

from chainmix.analysis.differences import LEAST_HAVING, LEAST_UNITS, rows_of, tabulate_differences
from chainmix.analysis.measures import (
    Measures,
    Units,
    channel_prefixes,
    measure_states,
    measure_steps,
    step_numbers,
)
from chainmix.analysis.significance import sums_by_group
from chainmix.data.arrays import Floats
from chainmix.data.description import percent
from chainmix.data.sequences import Sequences
from chainmix.data.spelling import numbers_of
from chainmix.data.weights import is_informative, scale_weights
from chainmix.errors import warn
from chainmix.model import tables
from chainmix.model.channel_models import channel_models
from chainmix.model.coding import recode
from chainmix.model.model import Model
from chainmix.model.statistics import SufficientStatistics
from chainmix.model.tables import at_steps_of

OLD, NEW = "the earlier data", "the new data"
# With fewer units that have a hit, the batch says too little about how units vary.
_UNITS_FOR_A_DESIGN_EFFECT = 20
# A state's rate has shifted if it has changed by this factor, and by more than chance would give
# for any state in this share of updates.
_LARGE_SHIFT, _FALSE_ALARMS = 3, 1e-4
_EVENTS_EXPECTED = 50
_STATES_NAMED = 5


def changes_since(before: Model, after: Model, batch: Sequences) -> pd.DataFrame | None:
    """A table as `compare` gives, or None if there are too few units. `after` has the batch."""
    assert before.statistics is not None
    batch = batch.subset(is_informative(batch, one_event_counts=True))
    unit = after.history.weight_unit
    batch, _ = scale_weights(batch, unit, relative=False)
    units = Units.of(batch, np.zeros(len(batch), int), unit not in (None, 1))
    sizes = {OLD: float(before.statistics.sizes.sum()), NEW: float(units.sizes[0])}
    if min(sizes.values()) < LEAST_UNITS:
        return None
    each = map(channel_models, (before, after))
    prefixes = channel_prefixes(after.channels.names)
    parts = [
        _test_against_totals(*found, units)
        for old, new, own, prefix in zip(*each, batch.by_channel(), prefixes, strict=True)
        for found in _with_old_counts(old, recode(new, own), prefix)
    ]
    # Sums cannot be permuted, so overall the data differ only if they do in some one thing.
    result = tabulate_differences(parts, overall_p=1.0)
    result.attrs = {"baseline": OLD, "units": sizes}
    return result


def _with_old_counts(
    old: Model, batch: Sequences, prefix: str
) -> Iterator[tuple[Measures, Floats, Floats]]:
    """One channel's measures, with the earlier data's hits and trials."""
    totals, S = old.statistics, len(batch.states)
    assert totals is not None
    numbers = np.append(numbers_of(old.states, batch.states), S)
    if totals.reached is not None:
        reached = np.bincount(numbers[:-1], totals.reached.sum(axis=0), S).astype(float)
        yield measure_states(batch, prefix), reached, np.full(S, totals.sizes.sum())
    if old.dynamics.order:
        roots = old.dynamics.unpacked(totals.contexts.keys[totals.source])[0]
        taken = step_numbers(numbers[roots], numbers[totals.target], S)
        found, steps = measure_steps(batch, prefix, old.dynamics.ends, taken)
        hits = np.bincount(steps.searchsorted(taken), totals.counts.sum(axis=0), len(steps))
        yield (
            found,
            hits.astype(float),
            np.bincount(found.trial_of, hits)[found.trial_of].astype(float),
        )


def _test_against_totals(
    measured: Measures, old_hits: Floats, old_trials: Floats, units: Units
) -> pd.DataFrame:
    """The earlier sequences are taken to vary among themselves as the new ones do."""
    [new] = sums_by_group(measured, units)
    tested = np.minimum(old_trials, new.with_trials) >= LEAST_HAVING
    tested &= old_hits + new.with_hits >= LEAST_HAVING
    at_worst = new.trials_squared / np.maximum(new.trials, 1e-300)
    is_known = np.minimum(new.with_hits, new.trials - new.hits) >= _UNITS_FOR_A_DESIGN_EFFECT
    effect = np.fmax(np.where(is_known, new.design_effect, at_worst), 1)
    counts = (
        np.array([np.minimum(old_hits, old_trials), new.hits]),
        np.array([old_trials, new.trials]),
    )
    return rows_of(measured, NEW, tested, counts, (effect, np.array([effect, effect])))


def moved_steps(before: Model, after: Model, new_data: SufficientStatistics) -> pd.DataFrame:
    """Each step's `old` and `new` probability, and its observed one `in_new_data` alone.

    They are sorted by the change times how often the step's context occurs.
    """
    totals = after.statistics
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
    assert before.statistics is not None
    assert after.statistics is not None
    n_old, places = before.statistics.sizes.sum(), numbers_of(before.states, after.states)
    n_new = after.statistics.sizes.sum() - n_old
    if before.statistics.reached is None or after.statistics.reached is None:
        return _vanished_states(before, after, n_new / n_old)
    old = before.statistics.reached.sum(axis=0)
    new = np.maximum(after.statistics.reached.sum(axis=0)[places] - old, 0)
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
        for totals in (before.statistics, after.statistics)
        if totals
    )
    old = old[: len(before.states)]
    new = every[numbers_of(before.states, after.states)] - old
    gone = np.flatnonzero((new < 1e-6 * old) & (old * growth > _EVENTS_EXPECTED))
    return [
        f"{before.states[state]!r} is in none of the new sequences"
        for state in gone[:_STATES_NAMED]
    ]


def warn_of_shifted_states(before: Model, after: Model) -> None:
    if shifted := shifted_states(before, after):
        warn(
            "states-shifted",
            f"the new data differ from the old: {'; '.join(shifted)}. Check the export",
        )
