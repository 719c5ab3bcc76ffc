"""Turn a table into sequences: an event log, a wide table, or a column of whole sequences."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.core.arrays import Floats, Ints
from chainmix.core.sequences import Sequences, offsets_of
from chainmix.errors import InputError, listing, warn
from chainmix.reading import checks, numbers
from chainmix.reading.covariates import covariates_of
from chainmix.reading.limits import require_within
from chainmix.reading.options import Options
from chainmix.reading.sessions import cut_into_sessions
from chainmix.reading.spells import spelt_out
from chainmix.reading.splitting import code_rows, splitter, tidied
from chainmix.reading.tables import Table, equals
from chainmix.reading.times import order_by_time

_HEAVIEST = 10**12


def from_table(table: Table, options: Options) -> Sequences:
    if options.state:
        return _event_log(table, options)
    if options.columns:
        steps, layout = table.columns["columns"], "a wide table"
        codes, states = _states(steps, options, wide=True)
        by_step = codes.reshape(steps.num_columns, -1)
        for sign in checks.unlike_columns(by_step, steps.column_names):
            warn(sign)
        codes, offsets = by_step.T.ravel(), offsets_of(np.full(len(steps), len(by_step)))
    else:
        texts, layout = table["sequence"].to_pylist(), "a column of sequences"
        rows = map(splitter(texts, options), texts)
        codes, offsets, states = code_rows(rows, options.missing_texts(wide=False))
    ids = table["id"].to_pylist() if "id" in table.columns else ordinals(len(table.rows))
    if repeated := [name for name, times in Counter(ids).items() if times > 1]:
        warn(f"each row is its own sequence, though some ids repeat: {listing(repeated)}")
    return Sequences(codes, offsets, states, ids, _weights(table), layout, covariates_of(table))


def ordinals(length: int) -> list[str]:
    return [str(number) for number in range(1, length + 1)]


def _event_log(table: Table, options: Options) -> Sequences:
    for role in [role for role in ("id", "time", "begin", "end") if role in table.columns]:
        table = _without_blanks(table, role, getattr(options, role))
    owners, names = _factorised(table["id"])
    codes, states = _states(table.columns["state"], options, wide=False)
    ids, layout = names.to_pylist(), "an event log"
    if options.time:
        order, seconds = order_by_time(table, owners, codes, options)
        if options.session_gap is not None:
            owners, ids = cut_into_sessions(owners, ids, order, seconds, options.session_gap)
            layout += ", cut into sessions"
    else:
        order, layout = np.argsort(owners, kind="stable"), layout + ", in file order"
    offsets = offsets_of(np.bincount(owners))
    firsts, weights = order[offsets[:-1]], _weights(table)
    constant = table.columns.get("covariates", pa.table({}))
    per_row = {name: _factorised(constant[name])[0] for name in constant.column_names}
    for name, values in (per_row | ({} if weights is None else {"weight": weights})).items():
        if (differs := values != values[firsts][owners]).any():
            at = differs.argmax()
            raise InputError(
                f"row {table.rows[at]:,} gives {ids[owners[at]]!r} a second {name}. "
                "Give all rows of a sequence the same one"
            )
    weights, covariates = None if weights is None else weights[firsts], covariates_of(table, firsts)
    if options.begin:
        codes, offsets = spelt_out(table, owners, codes)
        return Sequences(codes, offsets, states, ids, weights, "spells", covariates)
    return Sequences(codes[order], offsets, states, ids, weights, layout, covariates)


def _factorised(cells: pa.ChunkedArray) -> tuple[Ints, pa.Array]:
    encoded = pc.dictionary_encode(cells).combine_chunks()
    return encoded.indices.to_numpy(), encoded.dictionary


def _states(columns: pa.Table, options: Options, wide: bool) -> tuple[Ints, list[str]]:
    chunks = [chunk for each in columns.columns for chunk in each.chunks]
    codes, texts = _factorised(pa.chunked_array(chunks, pa.string()))
    require_within("states", len(texts))
    return tidied(codes, texts.to_pylist(), options.missing_texts(wide))


def _without_blanks(table: Table, role: str, name: str) -> Table:
    blank = equals(table[role], "")
    if blank.any():
        found = f"{blank.sum():,} row(s) with no {name!r}, first row {table.rows[blank][0]:,}"
        if blank.mean() >= 0.5:
            raise InputError(f"there are {found}. Fill it in on every row")
        warn(f"skipped {found}")
    return table.where(~blank)


def _weights(table: Table) -> Floats | None:
    if "weight" not in table.columns:
        return None
    weights = numbers.the_reading(table, "weight")
    if (outside := (weights < 0) | (weights > _HEAVIEST)).any():
        problem = f"is negative or above the limit of {_HEAVIEST:,}. Correct or scale the weights"
        raise table.refusal("weight", int(outside.argmax()), problem)
    return weights
