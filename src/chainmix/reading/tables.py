"""Read the columns that the options name, all as text."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetFile, read_metadata

from chainmix.core.arrays import Ints
from chainmix.errors import InputError, warn
from chainmix.reading import header
from chainmix.reading.limits import require_within
from chainmix.reading.options import Options
from chainmix.reading.sheets import Rows, UnpairedQuote, sheets, signature

PARQUET = b"PAR1"
# Joins the items of a Parquet list; no state's name holds it.
LIST_SEPARATOR = "\x1f"
_BATCH = 2000
_NO_ROWS = "there are no rows below the header. Check that the export finished"


@dataclass(frozen=True)
class Table:
    """Columns by the option that named them. `rows` are numbered as a spreadsheet shows them."""

    columns: dict[str, list[pa.ChunkedArray]]
    rows: Ints
    separator: str = ""
    names: dict[str, list[str]] = field(default_factory=dict)

    def __getitem__(self, role: str) -> pa.ChunkedArray:
        return self.columns[role][0]

    def where(self, kept: np.ndarray) -> "Table":
        if kept.all():
            return self
        columns = {
            role: [each.filter(kept) for each in group] for role, group in self.columns.items()
        }
        return replace(self, columns=columns, rows=self.rows[kept])


def equals(column: pa.ChunkedArray, text: str) -> np.ndarray:
    return pc.equal(column, text).to_numpy()


def is_total(row: list[str]) -> bool:
    """A closing sum holds that word, and nothing else but numbers."""
    return bool(re.fullmatch(r"(?i)((grand )?totals?|sum):?[\d\s.,%]*", " ".join(row).strip()))


def read_table(path: Path, options: Options) -> Table:
    if signature(path) == PARQUET:
        return _parquet_table(path, options)
    sheet, number = header.locate(sheets(path, options), options)
    names = sheet.preview[number]
    wanted = header.positions(names, options)
    try:
        table = _gathered(sheet.rows(), number, wanted)
    except UnpairedQuote:
        if sheet.separator != "\t":
            raise
        # Tab-separated logs seldom quote, so theirs are ordinary characters.
        table = _gathered(sheet.rows(quoted=False), number, wanted)
    if above := sum(row < number for row in sheet.preview):
        warn(f"skipped {above} row(s) above the header, which is row {number}")
    repeated = np.ones(len(table.rows), dtype=bool)
    for role, group in wanted.items():
        for column, position in zip(table.columns[role], group, strict=True):
            repeated &= equals(column, names[position])
    if repeated.any():
        warn(f"skipped {repeated.sum():,} repeat(s) of the header")
    if repeated.all():
        raise InputError(_NO_ROWS)
    return replace(table, separator=sheet.separator, names=_named(names, wanted)).where(~repeated)


def table_of(
    names: list[str], length: int, column: Callable[[int], pa.ChunkedArray], options: Options
) -> Table:
    """From typed columns, as a Parquet file or a data frame has."""
    wanted = header.positions(names, options)
    if not length:
        raise InputError(_NO_ROWS)
    require_within("events", length * len(wanted.get("columns", [0])))
    columns = {
        role: [_as_text(column(at), names[at]) for at in group] for role, group in wanted.items()
    }
    return Table(columns, np.arange(1, length + 1, dtype=np.int32), names=_named(names, wanted))


def _named(names: list[str], wanted: dict[str, list[int]]) -> dict[str, list[str]]:
    return {role: [names[at] for at in group] for role, group in wanted.items()}


def _gathered(rows: Rows, header_row: int, wanted: dict[str, list[int]]) -> Table:
    width = len(next(islice(rows, header_row - 1, None)))
    chunks: dict[int, list[pa.Array]] = {at: [] for group in wanted.values() for at in group}
    cells_a_row, done = len(wanted.get("columns", [0])), header_row
    filled, last = bytearray(), [""]
    while batch := list(islice(rows, _BATCH)):
        if set(map(len, batch)) != {width}:
            batch = [_fitted(row, width, number) for number, row in enumerate(batch, done + 1)]
        for position, column in chunks.items():
            cells = pa.array([row[position] for row in batch], pa.string())
            column.append(pc.utf8_trim_whitespace(cells))
        filled.extend(map(any, batch))
        done, last = done + len(batch), next(filter(any, reversed(batch)), last)
        require_within("events", (done - header_row) * cells_a_row)
    if is_total(last):
        warn(f"skipped the last row, {last[0]!r}, as a total")
        filled[filled.rindex(1)] = 0
    columns = {
        role: [pa.chunked_array(chunks[position], pa.string()) for position in group]
        for role, group in wanted.items()
    }
    table = Table(columns, np.arange(header_row + 1, done + 1, dtype=np.int32))
    return table.where(np.frombuffer(filled, dtype=bool))


def _fitted(row: list[str], width: int, number: int) -> list[str]:
    if any(map(str.strip, row[width:])):
        raise InputError(
            f"row {number:,} has {len(row)} cells, but the header has {width}. "
            "Name every column, and put quotes around a cell that holds the separator"
        )
    return row + [""] * (width - len(row))


def _parquet_table(path: Path, options: Options) -> Table:
    """Text is read as a dictionary, so that its size is known before it is spelt out."""
    metadata = read_metadata(path)
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    for parts in ([group.column(at) for group in groups] for at in range(metadata.num_columns)):
        require_within("events", sum(part.num_values for part in parts))
        require_within("bytes", sum(part.total_uncompressed_size for part in parts))
    texts = [column.path for column in metadata.schema if column.path == column.name]
    with ParquetFile(path, read_dictionary=texts) as file:
        names = file.schema_arrow.names
        return table_of(names, metadata.num_rows, lambda at: file.read([names[at]])[0], options)


def _as_text(column: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    try:
        if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
            # The closing separator marks even a list of one item as a list.
            lists = column.cast(pa.list_(pa.string())).to_pylist()
            joined = [
                "".join(f"{item or ''}{LIST_SEPARATOR}" for item in row or ()) for row in lists
            ]
            return pa.chunked_array([joined], pa.string())
        if pa.types.is_dictionary(column.type):
            sizes = (
                pc.binary_length(part.dictionary.cast(pa.string())).take(part.indices)
                for part in column.chunks
            )
            require_within("bytes", sum(pc.sum(size).as_py() or 0 for size in sizes))
        if pa.types.is_floating(column.type):
            column = pc.if_else(pc.is_nan(column), None, column)
        return pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null(""))
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        raise InputError(f"the column {name!r} holds {column.type}. Save it as text") from None
