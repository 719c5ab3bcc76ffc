"""Read the tables in files, a batch of rows at a time."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from chainmix.data.limits import require_within
from chainmix.data.options import Options
from chainmix.errors import InputError, warn
from chainmix.io import header, parquet, values
from chainmix.io.folders import partitions_of
from chainmix.io.sheets import Rows, Sheet, UnpairedQuote, sheets
from chainmix.io.table import Table, equals

# Few enough rows that the garbage collector seldom runs while they are alive.
_ROWS_AS_LISTS = 500
_CELLS_A_BATCH, _CHARACTERS_A_BATCH = 750_000, 2**22
_TOTAL_OR_RULE = re.compile(
    r"(?i)((grand )?totals?|sum)\b[\d\s.,%:()n=]*|\(\d+ rows?\)|[-=+:`\s]{3,}"
)
# These roles hold names, which must be spelt alike in every file.
_OF_NAMES = ("id", "state", "action", "covariates")
NO_ROWS = "there are no rows below the header. Check that the export finished"
# The cells of some rows by their column, and which of those rows have anything in them.
Cells = tuple[dict[int, pa.ChunkedArray], np.ndarray]


def is_total_or_rule(row: list[str]) -> bool:
    return bool(_TOTAL_OR_RULE.fullmatch(" ".join(row).strip()))


def table_batches(path: Path, options: Options) -> Iterator[Table]:
    """At least one, though it may have no rows."""
    if parquet.is_parquet(path):
        yield from _parquet_batches(path, options)
        return
    partitions = partitions_of(path)
    sheet, number = header.locate(sheets(path, options), options, partitions)
    if above := sum(row < number for row in sheet.preview):
        warn("title-skipped", f"skipped {above} row(s) above the header, which is row {number}")
    repeats, own_names = 0, sheet.preview[number]
    for table in _gathered(sheet, number, options, partitions):
        repeated = np.ones(len(table.rows), dtype=bool)
        for group in table.columns.values():
            for name, column in zip(group.column_names, group.columns, strict=True):
                repeated &= equals(column, name) | (name not in own_names)
        repeats += repeated.sum()
        yield _in_one_spelling(table.where(~repeated))
    if repeats:
        warn("header-repeated", f"skipped {repeats:,} repeat(s) of the header")


def table_of(
    names: list[str],
    length: int,
    column: Callable[..., pa.ChunkedArray],
    options: Options,
    before: int = 0,
    untyped: Collection[str] = (),
) -> Table:
    """From typed columns, as Parquet and data frames have. `untyped` names any that are not."""
    wanted = header.positions(names, options)
    require_within("events", length * len(wanted.get("columns", [0])))
    typed = {at: column(at) for group in wanted.values() for at in group}
    for at in wanted.get("id", ()):
        values.require_exact_ids(typed[at], names[at])
    columns = _by_role(names, wanted, lambda at: values.as_text(typed[at], names[at]))
    types = {names[at]: own.type for at, own in typed.items() if names[at] not in untyped}
    return _in_one_spelling(Table(columns, before + np.arange(1, length + 1), names, types=types))


def _parquet_batches(path: Path, options: Options) -> Iterator[Table]:
    stored, partitions, before = parquet.names(path, options), partitions_of(path), 0
    names = header.with_partitions(stored, partitions)
    wanted = {at for group in header.positions(names, options).values() for at in group}
    # One stored column at least is read, for the number of rows.
    read = [stored[at] for at in wanted if at < len(stored)] or stored[:1]
    added = names[len(stored) :]
    for batch in parquet.batches(path, read, _CELLS_A_BATCH):
        for name in added:
            batch = batch.append_column(name, pa.repeat(partitions[name], len(batch)))
        yield table_of(
            names, len(batch), lambda at, cells=batch: cells[names[at]], options, before, added
        )
        before += len(batch)


def _by_role(
    names: list[str], wanted: dict[str, list[int]], column: Callable[[int], pa.ChunkedArray]
) -> dict[str, pa.Table]:
    return {
        role: pa.table(list(map(column, group)), [names[at] for at in group])
        for role, group in wanted.items()
    }


def _in_one_spelling(table: Table) -> Table:
    columns = {
        role: pa.table(list(map(values.in_one_spelling, group.columns)), group.column_names)
        for role, group in table.columns.items()
        if role in _OF_NAMES
    }
    return replace(table, columns=table.columns | columns)


def _gathered(
    sheet: Sheet, header_row: int, options: Options, partitions: dict[str, str]
) -> Iterator[Table]:
    width = len(sheet.preview[header_row])
    names = header.with_partitions(sheet.preview[header_row], partitions)
    wanted = header.positions(names, options)
    positions = {at for group in wanted.values() for at in group}
    sheet.warn_of_flaws(header_row, positions)
    before = header_row
    for cells, filled in _cell_batches(sheet, header_row, [at for at in positions if at < width]):
        for at in positions - cells.keys():
            cells[at] = pa.chunked_array([pa.repeat(partitions[names[at]], len(filled))])
        trimmed = {at: pc.utf8_trim_whitespace(own) for at, own in cells.items()}
        rows = before + 1 + np.arange(len(filled))
        columns = _by_role(names, wanted, trimmed.__getitem__)
        yield Table(columns, rows, names, sheet.separator).where(filled)
        before += len(filled)


def _cell_batches(sheet: Sheet, header_row: int, positions: list[int]) -> Iterator[Cells]:
    """Arrow takes the rows for as long as they are plain, which is several times as quick."""
    n_plain = 0
    for plain in _plain_batches(sheet, header_row, positions):
        if plain is None:
            yield from _any_batches(sheet, header_row, positions, n_plain)
            return
        n_plain += len(plain[1])
        yield plain


def _plain_batches(sheet: Sheet, header_row: int, positions: list[int]) -> Iterator[Cells | None]:
    """None stands for the rest, from the first rows with a quote, a blank, a total or a flaw."""
    if not sheet.open_text or sheet.separator == " " or not positions:
        yield None
        return
    width = len(next(islice(sheet.rows(strict=False), header_row - 1, None)))
    with sheet.open_text() as file:
        above = list(islice(file, header_row))
        text = file.read(_CHARACTERS_A_BATCH) + file.readline()
        if not text or any(line.count('"') % 2 for line in above):
            yield None
        while text:
            yield _parse_plain(text, sheet.separator, width, positions)
            text = file.read(_CHARACTERS_A_BATCH) + file.readline()


def _parse_plain(text: str, separator: str, width: int, positions: list[int]) -> Cells | None:
    lines = text.replace("\r", "\n")
    ends = lines.partition("\n")[0], lines.rstrip("\n").rpartition("\n")[2]
    if '"' in text or any(is_total_or_rule(line.split(separator)) for line in ends):
        return None
    names = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pa.BufferReader(text.encode()),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=2**30),
            csv.ParseOptions(delimiter=separator, quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=[names[at] for at in positions],
            ),
        )
    except pa.ArrowInvalid:
        return None
    is_blank = np.all([equals(pc.utf8_ltrim(own, " "), "") for own in table.columns], axis=0)
    return None if is_blank.any() else (dict(zip(positions, table.columns, strict=True)), ~is_blank)


def _any_batches(
    sheet: Sheet, header_row: int, positions: list[int], n_taken: int
) -> Iterator[Cells]:
    """The rows below the header, but for the first `n_taken`."""
    chunks: dict[int, list[pa.Array]] = {at: [] for at in positions}
    filled = bytearray()

    def cells() -> Cells:
        whole = {
            at: pa.chunked_array([pa.concat_arrays([pa.array([], pa.string()), *own])])
            for at, own in chunks.items()
        }
        return whole, np.array(filled, dtype=bool)

    for batch in _without_totals(_even_rows(sheet, header_row), header_row):
        batch, n_taken = batch[n_taken:], max(n_taken - len(batch), 0)
        for position, column in chunks.items():
            column.append(pa.array(list(map(itemgetter(position), batch)), pa.string()))
        filled.extend(map(any, batch))
        if len(filled) * max(len(chunks), 1) >= _CELLS_A_BATCH:
            yield cells()
            chunks, filled = {at: [] for at in chunks}, bytearray()
    yield cells()


def _even_rows(sheet: Sheet, header_row: int) -> Iterator[list[list[str]]]:
    """The rows below the header, a few at a time, each as wide as it."""
    rows: Rows = sheet.rows(quoted=_uses_quotes(sheet))
    width, before = len(next(islice(rows, header_row - 1, None))), header_row
    while batch := list(islice(rows, _ROWS_AS_LISTS)):
        if set(map(len, batch)) != {width}:
            batch = [_fitted(row, width, number) for number, row in enumerate(batch, before + 1)]
        before += len(batch)
        yield batch


def _uses_quotes(sheet: Sheet) -> bool:
    """Tab-separated logs seldom quote, so quotes that do not pair up are ordinary characters."""
    if sheet.separator != "\t":
        return True
    try:
        for _ in sheet.rows():
            pass
    except UnpairedQuote:
        return False
    return True


def _without_totals(batches: Iterator[list[list[str]]], before: int) -> Iterator[list[list[str]]]:
    """Empty the first and the last filled row, if they are a total or a ruled line."""

    def empty_if_total(batch: list[list[str]], end: int) -> None:
        at = [at for at, row in enumerate(batch) if any(row)][end:][:1]
        if at and is_total_or_rule(row := batch[at[0]]):
            warn(
                "total-skipped",
                f"skipped row {before + at[0] + 1:,}, {' '.join(row)[:40]!r}, as a total or rule",
            )
            batch[at[0]] = [""] * len(row)

    held: list[list[str]] = []  # the latest batch that has a filled row
    width = empties = 0
    started = False
    for batch in batches:
        if not any(map(any, batch)):
            width, empties = len(batch[0]), empties + len(batch)
            continue
        yield held
        for done in range(0, empties, _ROWS_AS_LISTS):
            yield [[""] * width] * min(_ROWS_AS_LISTS, empties - done)
        before, held, empties = before + len(held) + empties, batch, 0
        if not started:
            empty_if_total(held, 0)
        started = True
    empty_if_total(held, -1)
    yield held


def _fitted(row: list[str], width: int, number: int) -> list[str]:
    if any(map(str.strip, row[width:])):
        raise InputError(
            f"row {number:,} has {len(row)} cells, but the header has {width}. "
            "Name every column, and put quotes around a cell that holds the separator",
            "bad-file",
        )
    return row + [""] * (width - len(row))
