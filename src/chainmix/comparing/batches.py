"""Compare a new batch with the data that a model has counted, of which only totals are left."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainmix.comparing import measures, rates, table
from chainmix.comparing.measures import Measures
from chainmix.comparing.units import Units
from chainmix.core.arrays import Floats
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.estimators import arguments, channels
from chainmix.estimators.coding import numbers_of, recoded_for

OLD, NEW = "the earlier data", "the new data"
# With fewer units that have a hit, the batch says too little about how units vary.
_UNITS_FOR_A_DESIGN_EFFECT = 20


def changes_since(before: Model, after: Model, batch: Sequences) -> pd.DataFrame | None:
    """A table as `compare` gives, or None if there are too few units. `after` has the batch."""
    assert before.totals is not None
    batch = batch.subset(arguments.informative(batch, one_event_counts=True))
    unit = after.history.weight_unit
    batch, _ = arguments.in_units(batch, unit, relative=False)
    units = Units.of(batch, np.zeros(len(batch), int), unit not in (None, 1))
    sizes = {OLD: float(before.totals.sizes.sum()), NEW: float(units.sizes[0])}
    if min(sizes.values()) < table.LEAST_UNITS:
        return None
    each = map(channels.channel_models, (before, after))
    prefixes = measures.prefixes(after.channels.names)
    parts = [
        _tested(*found, units)
        for old, new, own, prefix in zip(*each, batch.by_channel(), prefixes, strict=True)
        for found in _with_old_counts(old, recoded_for(new, own), prefix)
    ]
    # Totals cannot be permuted, so overall the data differ only if they do in some one thing.
    result = table.differences(parts, overall_p=1.0)
    result.attrs = {"baseline": OLD, "units": sizes}
    return result


def _with_old_counts(
    old: Model, batch: Sequences, prefix: str
) -> Iterator[tuple[Measures, Floats, Floats]]:
    """One channel's measures, with the earlier data's hits and trials."""
    totals, S = old.totals, len(batch.states)
    assert totals is not None
    numbers = np.append(numbers_of(old.states, batch.states), S)
    if totals.reached is not None:
        reached = np.bincount(numbers[:-1], totals.reached.sum(axis=0), S).astype(float)
        yield measures.of_states(batch, prefix), reached, np.full(S, totals.sizes.sum())
    if old.dynamics.order:
        roots = old.dynamics.unpacked(totals.contexts.keys[totals.source])[0]
        taken = measures.step_numbers(numbers[roots], numbers[totals.target], S)
        found, steps = measures.of_steps(batch, prefix, old.dynamics.ends, taken)
        hits = np.bincount(steps.searchsorted(taken), totals.counts.sum(axis=0), len(steps))
        yield (
            found,
            hits.astype(float),
            np.bincount(found.trial_of, hits)[found.trial_of].astype(float),
        )


def _tested(measured: Measures, old_hits: Floats, old_trials: Floats, units: Units) -> pd.DataFrame:
    """The earlier sequences are taken to vary among themselves as the new ones do."""
    [new] = rates.sums_by_group(measured, units)
    tested = np.minimum(old_trials, new.with_trials) >= table.LEAST_HAVING
    tested &= old_hits + new.with_hits >= table.LEAST_HAVING
    at_worst = new.trials_squared / np.maximum(new.trials, 1e-300)
    is_known = np.minimum(new.with_hits, new.trials - new.hits) >= _UNITS_FOR_A_DESIGN_EFFECT
    effect = np.fmax(np.where(is_known, new.design_effect, at_worst), 1)
    counts = (
        np.array([np.minimum(old_hits, old_trials), new.hits]),
        np.array([old_trials, new.trials]),
    )
    return table.rows_of(measured, NEW, tested, counts, (effect, np.array([effect, effect])))
