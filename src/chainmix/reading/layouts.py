"""Turn a table into sequences: an event log, a wide table, or a column of whole sequences."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.core.arrays import Floats, Ints
from chainmix.core.sequences import Sequences, offsets_of
from chainmix.errors import InputError, listing, warn
from chainmix.reading import numbers
from chainmix.reading.checks import LIMITS
from chainmix.reading.options import Options
from chainmix.reading.splitting import code_rows, splitter, tidied
from chainmix.reading.tables import Table, equals
from chainmix.reading.times import order_by_time


def event_log(table: Table, options: Options) -> Sequences:
    for role in ("id", "time"):
        if role in table.columns:
            table = _without_blanks(table, role, getattr(options, role))
    owners, ids = _factorised(table["id"])
    codes, states = _states([table["state"]], options, wide=False)
    if options.time:
        order = order_by_time(table, owners, codes, options)
    else:
        order = np.argsort(owners, kind="stable")
    offsets = offsets_of(np.bincount(owners))
    weights = _weights(table, options)
    if weights is not None:
        own = weights[order[offsets[:-1]]]
        for at in np.flatnonzero(weights != own[owners])[:1]:
            raise InputError(
                f"row {table.rows[at]:,} gives {ids[owners[at]].as_py()!r} a second weight. "
                "Give all rows of a sequence the same one"
            )
        weights = own
    layout = "an event log" + ("" if options.time else ", in file order")
    return Sequences(codes[order], offsets, states, ids.to_pylist(), weights, layout)


def wide(table: Table, options: Options) -> Sequences:
    steps, length = table.columns["columns"], len(table.rows)
    codes, states = _states(steps, options, wide=True)
    codes, offsets = codes.reshape(len(steps), length).T.ravel(), np.arange(length + 1) * len(steps)
    return Sequences(codes, offsets, states, _ids(table), _weights(table, options), "a wide table")


def column(table: Table, options: Options) -> Sequences:
    texts = table["sequence"].to_pylist()
    coded = code_rows(map(splitter(texts, options), texts), options.missing_texts(wide=False))
    return Sequences(*coded, _ids(table), _weights(table, options), "a column of sequences")


def ordinals(length: int) -> list[str]:
    return [str(number) for number in range(1, length + 1)]


def _factorised(cells: pa.ChunkedArray) -> tuple[Ints, pa.Array]:
    encoded = pc.dictionary_encode(cells).combine_chunks()
    return encoded.indices.to_numpy(), encoded.dictionary


def _states(columns: list[pa.ChunkedArray], options: Options, wide: bool) -> tuple[Ints, list[str]]:
    codes, texts = _factorised(
        pa.chunked_array([chunk for each in columns for chunk in each.chunks])
    )
    if len(texts) > LIMITS["states"]:
        raise InputError(
            f"{options.state or options.columns!r} holds {len(texts):,} different values, above "
            f"the limit of {LIMITS['states']:,} states. If they are unique, like ids or times, "
            "choose a column whose values repeat"
        )
    return tidied(codes, texts.to_pylist(), options.missing_texts(wide))


def _without_blanks(table: Table, role: str, name: str) -> Table:
    blank = equals(table[role], "")
    if blank.any():
        found = f"{blank.sum():,} row(s) with no {name!r}, first row {table.rows[blank][0]:,}"
        if blank.mean() >= 0.5:
            raise InputError(f"there are {found}. Fill it in on every row")
        warn(f"skipped {found}")
    return table.where(~blank)


def _ids(table: Table) -> list[str]:
    if "id" not in table.columns:
        return ordinals(len(table.rows))
    ids = table["id"].to_pylist()
    if repeated := [name for name, times in Counter(ids).items() if times > 1]:
        warn(f"each row is its own sequence, though some ids repeat: {listing(repeated)}")
    return ids


def _weights(table: Table, options: Options) -> Floats | None:
    if not options.weight:
        return None
    cells = table["weight"]
    readings = numbers.readings(cells, table.separator)
    if len(readings) > 1:
        at = int(np.argmax(readings[0] != readings[1]))
        cure = "could be read two ways. Write numbers as 1234 or as 1.2340"
    elif not readings:
        at, cure = numbers.first_unreadable(cells), "is not a number. Give every row a weight"
    elif readings[0].min() < 0:
        at, cure = int(readings[0].argmin()), "is negative. Weights are 0 or more"
    else:
        return readings[0].astype(float)
    raise InputError(f"{options.weight!r} on row {table.rows[at]:,}, {cells[at].as_py()!r}, {cure}")
