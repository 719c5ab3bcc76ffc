"""Compare a new batch with the data that a model has counted, of which only totals are left."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from chainmix.analysis.differences import LEAST_HAVING, LEAST_UNITS, rows_of, tabulate_differences
from chainmix.analysis.groups import find_owners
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
from chainmix.data.sequences import Sequences, numbers_of
from chainmix.errors import warn
from chainmix.model import tables
from chainmix.model.channel_models import channel_models
from chainmix.model.coding import recode
from chainmix.model.model import Model
from chainmix.model.statistics import SufficientStatistics
from chainmix.model.steps import is_informative
from chainmix.model.tables import at_steps_of

OLD, NEW = "the earlier data", "the new data"
# With fewer units that have a hit, the batch says too little about how units vary.
_UNITS_FOR_A_DESIGN_EFFECT = 20
# A state's rate has shifted if it has changed by this factor, and by more than chance would give
# for any state in this share of updates.
_LARGE_SHIFT, _FALSE_ALARMS = 3, 1e-4
_STATES_NAMED = 5
# The odd sequences of a batch are counted at each of these values of p. They are too many if they
# are this many times what chance gives, and more than it gives in all but this share of batches.
LEVELS_OF_ODDNESS, _CLEARLY_MORE, _FALSE_ALARMS_OF_ODDNESS = (0.001, 0.01, 0.05), 2, 0.01


def changes_since(
    before: Model, after: Model, batch: Sequences, in_brief: bool = False
) -> pd.DataFrame | None:
    """A table as `compare` gives, or None if there are too few units. `after` has the batch.

    `in_brief` leaves out the steps, if the model has counted who reached each state.
    """
    assert before.statistics is not None
    batch = batch.subset(is_informative(batch, after.dynamics))
    is_relative = after.history.weight_unit not in (None, 1)
    owners, one_group = find_owners(batch)[0], np.zeros(len(batch), int)
    units = Units.of(batch.case_weights(), owners, one_group, 1, is_relative)
    sizes = {OLD: float(before.statistics.sizes.sum()), NEW: float(units.sizes[0])}
    if min(sizes.values()) < LEAST_UNITS:
        return None
    each = map(channel_models, (before, after))
    prefixes = channel_prefixes(after.channels.names)
    parts = [
        _test_against_totals(*found, units)
        for old, new, own, prefix in zip(*each, batch.by_channel(), prefixes, strict=True)
        for found in _with_old_counts(old, recode(new, own), batch, prefix, in_brief)
    ]
    # Sums cannot be permuted, so overall the data differ only if they do in some one thing.
    result = tabulate_differences(parts, overall_p=1.0)
    result.attrs = {"baseline": OLD, "units": sizes}
    return result


def _with_old_counts(
    old: Model, batch: Sequences, within: Sequences, prefix: str, in_brief: bool
) -> Iterator[tuple[Measures, Floats, Floats]]:
    """One channel's measures, with the earlier data's hits and trials."""
    statistics, S = old.statistics, len(batch.states)
    assert statistics is not None
    numbers = np.append(numbers_of(old.states, batch.states), S)
    if statistics.reached is not None:
        reached = np.bincount(numbers[:-1], statistics.reached.sum(axis=0), S).astype(float)
        yield measure_states(batch, prefix), reached, np.full(S, statistics.sizes.sum())
    if old.dynamics.order and not (in_brief and statistics.reached is not None):
        roots = old.dynamics.unpacked(statistics.contexts.keys[statistics.source])[0]
        taken = step_numbers(numbers[roots], numbers[statistics.target], S)
        found, steps = measure_steps(batch, within, prefix, old.dynamics.ends, taken)
        hits = np.bincount(steps.searchsorted(taken), statistics.counts.sum(axis=0), len(steps))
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
    at_worst = new.effect_at(correlation=1)
    is_known = np.minimum(new.with_hits, new.trials - new.hits) >= _UNITS_FOR_A_DESIGN_EFFECT
    effect = np.fmax(np.where(is_known, new.jackknife_effect, at_worst), 1)
    counts = (
        np.array([np.minimum(old_hits, old_trials), new.hits]),
        np.array([old_trials, new.trials]),
    )
    return rows_of(measured, NEW, tested, counts, (np.array([effect, effect]),) * 2)


def moved_steps(before: Model, after: Model, new_data: SufficientStatistics) -> pd.DataFrame:
    """Each step's `old` and `new` probability, and its observed one `in_new_data` alone.

    They are sorted by the change times how often the step's context occurs.
    """
    statistics = after.statistics
    assert statistics is not None
    table = tables.transitions(after).rename(columns={"probability": "new"})
    old = at_steps_of(after, before)
    old = np.pad(old, [(0, len(after.shares) - len(old)), (0, 0)], constant_values=np.nan)
    table.insert(table.shape[1] - 1, "old", old.ravel())
    listed = tables.listed_steps(after)
    contexts = after.kernels.source[listed]
    steps = statistics.where(~statistics.contexts.is_start[statistics.source])
    own = new_data.over_steps_of(every := steps.as_counts(steps.counts))
    leaving = np.array([np.bincount(own.source, row)[own.source] for row in own.counts])
    observed = own.counts / np.where(leaving > 0, leaving, np.nan)
    table["in_new_data"] = observed[:, own.columns_of(every)].ravel()
    visits = np.ravel([np.bincount(statistics.source, row)[contexts] for row in statistics.counts])
    moved = np.abs(table["new"] - table["old"]).to_numpy() * visits
    return table.iloc[np.argsort(-moved, kind="stable")]


def warn_of_shifted_states(differences: pd.DataFrame | None) -> None:
    """Of states that the new data reach far less or more often; or else of steps that are gone."""
    if differences is None:
        return
    clear = differences[differences["p_adjusted"] < _FALSE_ALARMS]
    old, new = clear["baseline_rate"], clear["rate"]
    is_large = (new < old / _LARGE_SHIFT) | (new > old * _LARGE_SHIFT)
    shifted = [
        f"{row.what!r} is in {percent(round(row.rate, 6))} of the new sequences, against "
        f"{percent(round(row.baseline_rate, 6))}"
        for row in clear[is_large & (clear["kind"] == "state")].itertuples()
    ]
    if "state" not in set(differences["kind"]):
        shifted = [f"{step!r} is in none of the new sequences" for step in clear["what"][new == 0]]
    if shifted:
        found = "; ".join(shifted[:_STATES_NAMED])
        warn("states-shifted", f"the new data differ from the old: {found}. Check the export")


def excess_of_odd(
    candidates: pd.DataFrame, n_new: int, n_usual: float
) -> tuple[pd.DataFrame, float] | None:
    """If a batch has clearly more odd sequences than chance gives: those, and how many it gives.

    `candidates` are the batch's rows of `oddness`, as far as the greatest of the levels. The usual
    sequences were a sample too, so the number of new ones beyond the r-th oddest is beta-binomial.
    """
    found = []
    for level in LEVELS_OF_ODDNESS:
        rank = max(int(level * (n_usual + 1)), 1)
        odd = candidates[candidates["p"] <= rank / (n_usual + 1) + 1e-12]
        by_chance = n_new * rank / (n_usual + 1)
        p = 1 - scipy.stats.betabinom.cdf(len(odd) - 1, n_new, rank, n_usual + 1 - rank)
        is_clear = p < _FALSE_ALARMS_OF_ODDNESS / len(LEVELS_OF_ODDNESS)
        if is_clear and len(odd) >= _CLEARLY_MORE * by_chance:
            found.append((odd.sort_values("oddness", ascending=False, kind="stable"), by_chance))
    # The best level leaves out few of the truly odd, and takes in few by chance.
    return max(found, key=lambda each: len(each[0]) - _CLEARLY_MORE * each[1], default=None)
