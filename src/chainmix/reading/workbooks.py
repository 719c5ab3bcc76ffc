"""The cells of an xlsx file, as text."""

import warnings
from datetime import datetime, time
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.worksheet.worksheet import Worksheet

from chainmix.errors import InputError, listing
from chainmix.reading.limits import require_within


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
        require_within("bytes", sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("it is a zip archive but not xlsx. Unpack it, or save it as CSV")
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:  # about styles
            book, formulas = (load_workbook(file, data_only=values) for values in (True, False))
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"the workbook is damaged ({error}). Save it again") from None
    if chosen:
        kept = [sheet for sheet in book.worksheets if sheet.title.casefold() == chosen.casefold()]
    else:
        kept = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if kept[:1] != book.worksheets[:1]:
            kept.sort(key=lambda sheet: sheet is not book.active)
    if not kept:
        problem = f"there is no sheet {chosen!r}" if chosen else "every sheet is hidden"
        raise InputError(f"{problem}. Its sheets are {listing(book.sheetnames, 20)}")
    return {sheet.title: _cells(sheet, formulas[sheet.title]) for sheet in kept}


def _cells(sheet: Worksheet, formulas: Worksheet) -> Cells:
    # A stray cell far down the sheet makes all the cells above it.
    require_within("events", sheet.max_row * sheet.max_column)
    rows = [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]
    flaws = []
    for cell in (cell for row in sheet.iter_rows() for cell in row):
        # A formula that gave empty text is stored as a string, and is truly empty.
        unsaved = cell.value is None and cell.data_type == "n"
        if cell.data_type == "e" or (unsaved and formulas[cell.coordinate].data_type == "f"):
            what = cell.value or "a formula with no stored value"
            flaws.append(Flaw(cell.row, cell.column - 1, f"{cell.coordinate} holds {what}"))
            rows[cell.row - 1][cell.column - 1] = ""
    titles = next((at for at, row in enumerate(rows) if sum(map(bool, row)) > 1), 0)
    for merged in sheet.merged_cells.ranges:
        if merged.min_row > titles:
            for row, column in merged.cells:
                rows[row - 1][column - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return Cells(rows, flaws)


def _text(value: Any) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
