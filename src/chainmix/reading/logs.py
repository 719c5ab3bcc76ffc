"""Turn a table with a row for each event, or for each spell, into sequences."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, Ints
from chainmix.core.sequences import Sequences, offsets_of
from chainmix.errors import InputError, warn
from chainmix.options import Options
from chainmix.reading.columns import coded, weights_of
from chainmix.reading.covariates import covariates_of, missing_covariates
from chainmix.reading.sessions import cut_into_sessions
from chainmix.reading.spells import spelt_out
from chainmix.reading.table import Table, factorised
from chainmix.reading.times import order_by_time


def from_log(table: Table, options: Options) -> Sequences:
    table = without_blanks(table)
    owners, names = factorised(table["id"])
    first_rows = table.rows[np.maximum.accumulate(owners).searchsorted(np.arange(len(names)))]
    codes, states = coded(table, "state", options)
    ids, layout, people = names.to_pylist(), "an event log", owners
    if options.time:
        order, seconds = order_by_time(table, owners, codes, options)
        if options.session_gap is not None:
            owners, ids = cut_into_sessions(owners, ids, order, seconds, options.session_gap)
            layout += ", cut into sessions"
    else:
        order, layout = np.argsort(owners, kind="stable"), layout + ", in file order"
    offsets = offsets_of(np.bincount(owners))
    firsts, lasts = order[offsets[:-1]], order[offsets[1:] - 1]
    weights = weights_of(table)
    if weights is not None:
        _require_constant(table, "weight", weights, firsts, owners, ids)
    sequences = Sequences(
        codes[order],
        offsets,
        states,
        ids,
        None if weights is None else weights[firsts],
        layout,
        _covariates(table, firsts, owners, ids, options),
        details=_details(table, firsts, lasts, options),
        step_names=_shared_times(table, order, offsets) if options.time else None,
        first_rows=first_rows[people[firsts]],
    )
    if options.begin:
        codes, offsets, periods = spelt_out(table, owners, codes)
        return replace(sequences, codes=codes, offsets=offsets, layout="spells", step_names=periods)
    if options.action:
        actions, action_names = coded(table, "action", options)
        return replace(sequences, actions=actions[order], action_names=action_names)
    return sequences


def without_blanks(table: Table) -> Table:
    for role in [role for role in ("id", "time", "begin", "end") if role in table.columns]:
        if (blank := table.blank(role)).any():
            first = table.place(int(blank.argmax()))
            found = f"{blank.sum():,} row(s) with no {table.name_of(role)!r}, first {first}"
            if blank.mean() >= 0.5:
                raise InputError(f"there are {found}. Fill it in on every row")
            warn(f"skipped {found}")
        table = table.where(~blank)
    return table


def _covariates(
    table: Table, firsts: Ints, owners: Ints, ids: list[str], options: Options
) -> pd.DataFrame | None:
    if not options.covariates:
        return None
    gaps, telling = missing_covariates(table), firsts.copy()
    incomplete = np.flatnonzero(gaps.any(axis=1)) if options.drop_incomplete else firsts[:0]
    telling[owners[incomplete]] = incomplete
    kept = ~np.isin(owners, owners[incomplete])
    for place, cells in enumerate(table.columns["covariates"].columns):
        name, gap = table.columns["covariates"].column_names[place], gaps[:, place]
        if (partly := gap & kept & np.isin(owners, owners[~gap])).any():
            at = int(partly.argmax())
            raise InputError(
                f"{name!r} is missing on {table.place(at)}, though other rows of "
                f"{ids[owners[at]]!r} have it. Fill it in, or leave out such sequences with "
                "--drop-incomplete"
            )
        values = np.where(gap | ~kept, -1, factorised(cells)[0])
        _require_constant(table, name, values, firsts, owners, ids)
    return covariates_of(table, telling)


def _require_constant(
    table: Table, name: str, values: Ints | Floats, firsts: Ints, owners: Ints, ids: list[str]
) -> None:
    if (differs := values != values[firsts][owners]).any():
        at = int(differs.argmax())
        raise InputError(
            f"{table.place(at)} gives {ids[owners[at]]!r} a second {name}. "
            "Give all rows of a sequence the same one"
        )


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
