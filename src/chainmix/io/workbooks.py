"""The cells of an xlsx file, as text."""

import warnings
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

import pandas as pd
from openpyxl import Workbook, load_workbook
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.worksheet import Worksheet

from chainmix.data.limits import require_within
from chainmix.errors import InputError, listing


class Flaw(NamedTuple):
    """A cell that is read as empty, though it is not."""

    row: int
    column: int  # from 0
    description: str


class Cells(NamedTuple):
    rows: list[list[str]]
    flaws: list[Flaw]


def worksheets(path: Path, chosen: str | None) -> dict[str, Cells]:
    """By title. A hidden one is read only by name, and gives way to the one that was open."""
    with ZipFile(path) as archive:
        require_within(
            "bytes in a workbook", sum(member.file_size for member in archive.infolist())
        )
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "it is a zip archive but not xlsx. Unpack it, or save it as CSV", "bad-file"
            )
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:  # about styles
            book = load_workbook(file)
            # Read this way, the empty rows above a stray cell cost next to nothing.
            values = load_workbook(file, read_only=True, data_only=True)
            return {
                sheet.title: _cells(values[sheet.title], sheet) for sheet in _kept(book, chosen)
            }
    except InputError:
        raise
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"the workbook is damaged ({error}). Save it again", "damaged") from None


def _kept(book: Workbook, chosen: str | None) -> list[Worksheet]:
    if chosen:
        kept = [sheet for sheet in book.worksheets if sheet.title.casefold() == chosen.casefold()]
    else:
        kept = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if kept[:1] != book.worksheets[:1]:
            kept.sort(key=lambda sheet: sheet is not book.active)
    if not kept:
        problem = f"there is no sheet {chosen!r}" if chosen else "every sheet is hidden"
        raise InputError(
            f"{problem}. Its sheets are {listing(book.sheetnames, 20)}", "unknown-name"
        )
    return kept


def _cells(values: Any, formulas: Worksheet) -> Cells:
    """Rows end at their last filled cell, and the sheet at its last filled row."""
    values.reset_dimensions()
    filled: dict[int, list[str]] = {}
    flaws, n_cells = [], 0
    for number, cells in enumerate(values.iter_rows(), 1):
        row = [_text(cell.value) for cell in cells]
        for at, cell in enumerate(cells):
            # A formula that gave empty text is stored as a string, and is truly empty.
            unsaved = cell is not EMPTY_CELL and cell.value is None and cell.data_type == "n"
            if cell.data_type == "e" or (unsaved and formulas[cell.coordinate].data_type == "f"):
                what = cell.value or "a formula with no stored value"
                flaws.append(Flaw(number, at, f"{cell.coordinate} holds {what}"))
                row[at] = ""
        while row and not row[-1]:
            row.pop()
        if row:
            filled[number], n_cells = row, n_cells + len(row)
            require_within("cells in a workbook", n_cells)
    titles = next((number for number, row in filled.items() if sum(map(bool, row)) > 1), 1)
    for merged in formulas.merged_cells.ranges:
        first = filled.get(merged.min_row, [])[merged.min_col - 1 : merged.min_col]
        for number, column in merged.cells if first and merged.min_row >= titles else ():
            row = filled.setdefault(number, [])
            row += [""] * (column - len(row))
            row[column - 1] = first[0]
    nothing: list[str] = []
    return Cells([filled.get(at + 1, nothing) for at in range(max(filled, default=0))], flaws)


def _text(value: Any) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    if isinstance(value, timedelta):
        return str(pd.Timedelta(value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # A workbook spells control characters in its own way, as _x000D_ for a carriage return.
    return "" if value is None else unescape(str(value))
