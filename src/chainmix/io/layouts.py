"""Turn a table into sequences: an event log, a wide table, or a column of whole sequences."""

from collections import Counter

import numpy as np

from chainmix.data.arrays import MISSING, Ints
from chainmix.data.options import FLAG, Options
from chainmix.data.sequences import Channel, Layout, Origin, Sequences, Timeline, offsets_of
from chainmix.errors import InputError, listing, warn
from chainmix.io import checks
from chainmix.io.columns import coded, weights_of
from chainmix.io.covariates import read_covariates
from chainmix.io.logs import from_log
from chainmix.io.sessions import keys_of
from chainmix.io.sources import without_overlaps
from chainmix.io.splitting import code_rows, splitter
from chainmix.io.table import Table


def from_table(table: Table, options: Options) -> Sequences:
    table = without_overlaps(table, options)
    if options.state:
        sequences = from_log(table, options)
        for sign in checks.doubled_activities(sequences, table.header, options):
            warn(*sign)
        return sequences
    every, step_names = np.arange(len(table.rows)), None
    ids = _ids(table) if options.id else ordinals(len(every))
    if options.columns:
        channels, layout = _of_wide_table(table, options), Layout.WIDE
        step_names = table.columns["columns"].column_names[: len(channels[0].codes) // len(ids)]
        offsets = offsets_of(np.full(len(ids), len(step_names)))
    else:
        (channels, offsets), layout = _of_whole_sequences(table, ids, options), Layout.COLUMN
    has_long_ids = options.id and table.columns["id"].num_columns > 1
    covariates = read_covariates(table, every, ids, options)
    origin = Origin(
        layout,
        id_columns=table.columns["id"].column_names if options.id else (),
        covariate_texts=covariates.texts,
        keys=keys_of(table["id"]) if options.id else None,
        details=table.values("id", every).reset_index(drop=True) if has_long_ids else None,
    )
    return Sequences(
        tuple(channels),
        offsets,
        ids,
        weights_of(table),
        covariates.values,
        timeline=Timeline(step_names),
        origin=origin,
    )


def _of_wide_table(table: Table, options: Options) -> list[Channel]:
    names, steps = list(options.named_ranges) or [""], table.columns["columns"].column_names
    width, channels = len(steps) // len(names), []
    for place, name in enumerate(names):
        own = slice(place * width, (place + 1) * width)
        codes, states = coded(table, "columns", options, own, name)
        by_step = codes.reshape(width, -1)
        for sign in checks.unlike_columns(by_step, steps[own]):
            warn(*sign)
        channels.append(Channel(name, by_step.T.ravel(), states))
    return channels


def _of_whole_sequences(
    table: Table, ids: list[str], options: Options
) -> tuple[list[Channel], Ints]:
    """And their offsets. A channel whose cell is empty is missing throughout that sequence."""
    columns, read = table.columns["sequence"], []
    for name, column in zip(columns.column_names, columns.columns, strict=True):
        texts = column.to_pylist()
        rows = map(splitter(texts, options), texts)
        read.append(code_rows(rows, options.missing_texts(wide=False, channel=name)))
    lengths = np.array([np.diff(offsets) for _, offsets, _ in read])
    longest = lengths.max(axis=0)
    if (unequal := np.flatnonzero(np.any((lengths > 0) & (lengths < longest), axis=0))).size:
        pairs = zip(columns.column_names, lengths[:, unequal[0]], strict=True)
        raise InputError(
            f"the channels of {listing([ids[row] for row in unequal])} differ in length. On "
            f"{table.place(unequal[0])}, "
            f"{' and '.join(f'{name!r} has {n:,}' for name, n in pairs)} events. Give each event "
            f"a state in every channel, or a mark named with {FLAG.missing}",
            "unequal-channels",
        )
    channels = []
    for name, (codes, _, states), own in zip(columns.column_names, read, lengths, strict=True):
        filled = np.full(longest.sum(), MISSING, np.int32)
        filled[np.repeat(own > 0, longest)] = codes
        channels.append(Channel(name, filled, states))
    return channels, offsets_of(longest)


def ordinals(length: int) -> list[str]:
    return [str(number) for number in range(1, length + 1)]


def _ids(table: Table) -> list[str]:
    ids, name = table["id"].to_pylist(), table.name_of("id")
    if not any(ids):
        raise InputError(
            f"the column {name!r} is empty. Fill it in, or name another with {FLAG.id}", "bad-data"
        )
    if blank := [table.place(at) for at, each in enumerate(ids) if not each]:
        warn(
            "blank-ids",
            f"{len(blank):,} sequence(s) have no {name!r}, and are named as in {blank[0]!r}",
            count=len(blank),
        )
        ids = [each or table.place(at) for at, each in enumerate(ids)]
    if repeated := [each for each, times in Counter(ids).items() if times > 1]:
        warn(
            "repeated-ids",
            f"each row is its own sequence, though some ids repeat: {listing(repeated)}",
        )
    return ids
