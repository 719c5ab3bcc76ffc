"""Turn a table with a row for each event, or for each spell, into sequences."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.data.arrays import Ints
from chainmix.data.options import Options
from chainmix.data.sequences import Layout, Origin, Sequences, Timeline, offsets_of
from chainmix.data.spelling import MISSING_MARKS
from chainmix.errors import InputError, warn
from chainmix.io.columns import channels_of, weights_of
from chainmix.io.covariates import read_covariates, second_value
from chainmix.io.ordering import order_by_time, timeline_of
from chainmix.io.sessions import cut_into_sessions, in_units, keys_of, session_keys
from chainmix.io.spells import spelt_out
from chainmix.io.table import Table, factorised
from chainmix.io.times import Times

# For each column with blank cells: how many rows they are in, and the place of the first.
Blanks = dict[str, tuple[int, str]]


def from_log(table: Table, options: Options) -> Sequences:
    table, blanks = without_blanks(table, options)
    report_blanks(blanks, len(table.rows))
    owners, names = factorised(table["id"])
    first_rows = table.rows[np.maximum.accumulate(owners).searchsorted(np.arange(len(names)))]
    channels = channels_of(table, "state", options)
    ids, layout, people, times = names.to_pylist(), Layout.LOG, owners, Times([])
    if options.time:
        order, times = order_by_time(table, owners, [each.codes for each in channels], options)
        if options.session_gap is not None:
            owners, ids = cut_into_sessions(owners, ids, order, times, options.session_gap)
            layout = Layout.SESSIONS
    else:
        order, layout = np.argsort(owners, kind="stable"), Layout.LOG_IN_FILE_ORDER
    offsets = offsets_of(np.bincount(owners))
    firsts, lasts = order[offsets[:-1]], order[offsets[1:] - 1]
    keys = keys_of(names)[people[firsts]]
    if layout is Layout.SESSIONS:
        moments, gap = times.readings[0], in_units(options.session_gap, times)
        keys = session_keys(keys, moments[firsts], moments[lasts], gap)
    weights = weights_of(table)
    if weights is not None and (differs := weights != weights[firsts][owners]).any():
        raise second_value(table, "weight", int(differs.argmax()), owners, ids)
    timeline = Timeline()
    if options.time:
        timeline = replace(
            timeline_of(table, times, order, offsets, has_waves=layout is Layout.LOG),
            step_names=_shared_times(table, order, offsets),
        )
    covariates = read_covariates(table, owners, ids, options)
    origin = Origin(
        layout,
        id_columns=table.columns["id"].column_names,
        details=_details(table, firsts, lasts, options),
        covariate_texts=covariates.texts,
        first_rows=first_rows[people[firsts]],
        keys=keys,
    )
    sequences = Sequences(
        tuple(own._replace(codes=own.codes[order]) for own in channels),
        offsets,
        ids,
        None if weights is None else weights[firsts],
        covariates.values,
        timeline=timeline,
        origin=origin,
    )
    if options.begin:
        return spelt_out(sequences, table, owners, channels)
    if options.action:
        [(_, actions, action_names)] = channels_of(table, "action", options)
        return replace(sequences, actions=actions[order], action_names=action_names)
    return sequences


def without_blanks(table: Table, options: Options) -> tuple[Table, Blanks]:
    """Without the rows that belong to nobody, or that have no time."""
    found: Blanks = {}
    usual = () if options.has_own_marks else MISSING_MARKS["id or time, unless marks are given"]
    nobody = pa.array(MISSING_MARKS["id or time"] + usual)
    for role in [role for role in ("id", "time", "begin", "end") if role in table.columns]:
        blank = table.blank(role)
        for column in table.columns[role].columns:
            blank = blank | pc.is_in(column, nobody).to_numpy()
        if blank.any():
            first = int(blank.argmax())
            spelt = table.columns[role][0][first].as_py()
            place = table.place(first) + (f", which has {spelt!r}" if spelt else "")
            found[table.name_of(role)] = int(blank.sum()), place
        table = table.where(~blank)
    return table, found


def report_blanks(blanks: Blanks, n_kept: int) -> None:
    for name, (count, first) in blanks.items():
        found = f"{count:,} row(s) with no {name!r}, first {first}"
        if count >= n_kept:
            raise InputError(f"there are {found}. Fill it in on every row", "blank-cells")
        warn(f"blank-cells:{name}", f"skipped {found}")


def _shared_times(table: Table, order: Ints, offsets: Ints) -> list[str] | None:
    """The times of the steps, if all sequences have the same ones, as the waves of a panel do."""
    if np.ptp(np.diff(offsets)) or len(offsets) <= 2:
        return None
    first, second = (table["time"].take(order[offsets[at] : offsets[at + 1]]) for at in range(2))
    if (
        first != second
        or np.ptp(factorised(table["time"])[0][order].reshape(-1, offsets[1]), axis=0).any()
    ):
        return None
    return first.to_pylist()


def _details(table: Table, firsts: Ints, lasts: Ints, options: Options) -> pd.DataFrame | None:
    """What joins a sequence back to its rows, where its name is not enough."""
    if options.session_gap is None and table.columns["id"].num_columns == 1:
        return None
    parts = [table.values("id", firsts)]
    for end, rows in {"start": firsts, "end": lasts}.items() if options.time else ():
        times = table.values("time", rows)
        names = [end, *(f"{end} {name}" for name in times.columns[1:])]
        parts.append(times.set_axis(names, axis=1))
    return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
