"""Turn a table into sequences: an event log, a wide table, or a column of whole sequences."""

from collections import Counter

import numpy as np

from chainmix.core.sequences import Layout, Sequences, offsets_of
from chainmix.errors import InputError, listing, warn
from chainmix.options import FLAG, Options
from chainmix.reading import checks
from chainmix.reading.columns import coded, weights_of
from chainmix.reading.covariates import covariates_of
from chainmix.reading.keys import keys_of
from chainmix.reading.logs import from_log
from chainmix.reading.overlaps import without_overlaps
from chainmix.reading.splitting import code_rows, splitter
from chainmix.reading.table import Table


def from_table(table: Table, options: Options) -> Sequences:
    table = without_overlaps(table, options)
    if options.state:
        sequences = from_log(table, options)
        for sign in checks.doubled_activities(sequences, table.header, options):
            warn(*sign)
        return sequences
    every, step_names = np.arange(len(table.rows)), None
    if options.columns:
        step_names, layout = table.columns["columns"].column_names, Layout.WIDE
        codes, states = coded(table, "columns", options)
        by_step = codes.reshape(len(step_names), -1)
        for sign in checks.unlike_columns(by_step, step_names):
            warn(*sign)
        codes, offsets = by_step.T.ravel(), offsets_of(np.full(len(every), len(by_step)))
    else:
        texts, layout = table["sequence"].to_pylist(), Layout.COLUMN
        rows = map(splitter(texts, options), texts)
        codes, offsets, states = code_rows(rows, options.missing_texts(wide=False))
    has_long_ids = options.id and table.columns["id"].num_columns > 1
    return Sequences(
        codes,
        offsets,
        states,
        _ids(table) if options.id else ordinals(len(every)),
        weights_of(table),
        layout,
        covariates_of(table, every),
        step_names=step_names,
        keys=keys_of(table["id"]) if options.id else None,
        details=table.values("id", every).reset_index(drop=True) if has_long_ids else None,
    )


def ordinals(length: int) -> list[str]:
    return [str(number) for number in range(1, length + 1)]


def _ids(table: Table) -> list[str]:
    ids, name = table["id"].to_pylist(), table.name_of("id")
    if not any(ids):
        raise InputError(
            f"the column {name!r} is empty. Fill it in, or name another with {FLAG.id}"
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
