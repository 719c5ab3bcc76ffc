"""Read the columns that the options name, all as text."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from operator import itemgetter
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
# Few enough rows that the garbage collector seldom runs while they are alive.
_BATCH = 500
_TOTAL_OR_RULE = re.compile(
    r"(?i)((grand )?totals?|sum)\b[\d\s.,%:()n=]*|\(\d+ rows?\)|[-=+:`\s]{3,}"
)
_NO_ROWS = "there are no rows below the header. Check that the export finished"


@dataclass(frozen=True)
class Table:
    """Columns by the option that named them. `rows` are numbered as a spreadsheet shows them."""

    columns: dict[str, pa.Table]
    rows: Ints
    separator: str = ""

    def __getitem__(self, role: str) -> pa.ChunkedArray:
        return self.columns[role][0]

    def refusal(self, role: str, at: int, problem: str) -> InputError:
        name, text = self.columns[role].column_names[0], self[role][at].as_py()
        return InputError(f"{name!r} on row {self.rows[at]:,}, {text!r}, {problem}")

    def where(self, kept: np.ndarray) -> "Table":
        if kept.all():
            return self
        columns = {role: group.filter(kept) for role, group in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[kept])


def equals(column: pa.ChunkedArray, text: str) -> np.ndarray:
    return pc.equal(column, text).to_numpy()


def is_total_or_rule(row: list[str]) -> bool:
    return bool(_TOTAL_OR_RULE.fullmatch(" ".join(row).strip()))


def read_table(path: Path, options: Options) -> Table:
    if signature(path) == PARQUET:
        return _parquet_table(path, options)
    sheet, number = header.locate(sheets(path, options), options)
    names = sheet.preview[number]
    if above := sum(row < number for row in sheet.preview):
        warn(f"skipped {above} row(s) above the header, which is row {number}")
    try:
        table = _gathered(sheet.rows(), number, names, options)
    except UnpairedQuote:
        if sheet.separator != "\t":
            raise
        # Tab-separated logs seldom quote, so theirs are ordinary characters.
        table = _gathered(sheet.rows(quoted=False), number, names, options)
    repeated = np.ones(len(table.rows), dtype=bool)
    for group in table.columns.values():
        for name, column in zip(group.column_names, group.columns, strict=True):
            repeated &= equals(column, name)
    if repeated.any():
        warn(f"skipped {repeated.sum():,} repeat(s) of the header")
    if repeated.all():
        raise InputError(_NO_ROWS)
    return replace(table, separator=sheet.separator).where(~repeated)


def table_of(
    names: list[str], length: int, column: Callable[[int], pa.ChunkedArray], options: Options
) -> Table:
    """From typed columns, as a Parquet file or a data frame has."""
    wanted = header.positions(names, options)
    if not length:
        raise InputError(_NO_ROWS)
    require_within("events", length * len(wanted.get("columns", [0])))
    columns = _by_role(names, wanted, lambda at: _as_text(column(at), names[at]))
    return Table(columns, np.arange(1, length + 1, dtype=np.int32))


def _by_role(
    names: list[str], wanted: dict[str, list[int]], column: Callable[[int], pa.ChunkedArray]
) -> dict[str, pa.Table]:
    return {
        role: pa.table(list(map(column, group)), [names[at] for at in group])
        for role, group in wanted.items()
    }


def _gathered(rows: Rows, header_row: int, names: list[str], options: Options) -> Table:
    wanted, width = header.positions(names, options), len(next(islice(rows, header_row - 1, None)))
    chunks: dict[int, list[pa.Array]] = {at: [] for group in wanted.values() for at in group}
    first: list[str] = []
    filled, last = bytearray(), first
    while batch := list(islice(rows, _BATCH)):
        if set(map(len, batch)) != {width}:
            numbered = enumerate(batch, header_row + len(filled) + 1)
            batch = [_fitted(row, width, number) for number, row in numbered]
        for position, column in chunks.items():
            cells = pa.array(list(map(itemgetter(position), batch)), pa.string())
            column.append(pc.utf8_trim_whitespace(cells))
        filled.extend(map(any, batch))
        first = first or next(filter(any, batch), [])
        last = next(filter(any, reversed(batch)), last)
        require_within("events", len(filled) * len(wanted.get("columns", [0])))
    for row, at in ((first, filled.find(1)), (last, filled.rfind(1))):
        if is_total_or_rule(row):
            warn(f"skipped row {header_row + at + 1:,}, {' '.join(row)[:40]!r}, as a total or rule")
            filled[at] = 0
    columns = _by_role(names, wanted, lambda at: pa.chunked_array(chunks[at], pa.string()))
    table = Table(columns, np.arange(len(filled), dtype=np.int32) + header_row + 1)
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
