"""The ways in which a file can be seen as rows of text: one a separator, or one a worksheet."""

import csv
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING

from chainmix.data.limits import require_within
from chainmix.data.options import Options
from chainmix.errors import InputError, warn
from chainmix.io.text import find_encoding, open_text

if TYPE_CHECKING:
    from chainmix.io.workbooks import Flaw

UNNAMED = "Unnamed: 0"
Rows = Iterator[list[str]]
_PREVIEW_ROWS, _PREVIEW_WIDTH = 300, 200_000


class UnpairedQuote(InputError):
    def __init__(self, row: int) -> None:
        super().__init__(
            f'a quote on row {row:,} is not closed. Remove it, or write it as "" inside quotes',
            "unpaired-quote",
        )


@dataclass(frozen=True)
class Sheet:
    rows: Callable[..., Rows]
    separator: str = ""
    title: str = ""
    open_text: Callable[[], IO[str]] | None = None
    flaws: Sequence["Flaw"] = ()

    def warn_of_flaws(self, below: int = 0, columns: Collection[int] | None = None) -> None:
        found = [each for each in self.flaws if each.row > below]
        if found := [each for each in found if columns is None or each.column in columns]:
            warn(
                "cells-in-error",
                f"{len(found):,} cell(s) were read as missing: {found[0].description}. Correct any "
                "errors, and let a spreadsheet calculate and save the file",
            )

    @cached_property
    def preview(self) -> dict[int, list[str]]:
        """The first rows that are not empty, by row number, less their empty last cells."""
        found: dict[int, list[str]] = {}
        for number, row in enumerate(islice(self.rows(strict=False), _PREVIEW_ROWS), 1):
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                # pandas and R leave the column of row names unnamed.
                found[number] = cells if found or cells[0] else [UNNAMED, *cells[1:]]
        return found


def signature(path: Path) -> bytes:
    require_within("bytes", path.stat().st_size)
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError(
            "it is a pipe or a device, which cannot be read twice. Save it as a file", "bad-file"
        )
    with path.open("rb") as file:
        return file.read(4)


def sheets(path: Path, options: Options) -> list[Sheet]:
    if signature(path) == b"PK\x03\x04":
        # Only here, since openpyxl is slow to import.
        from chainmix.io.workbooks import worksheets

        return [
            Sheet(partial(_worksheet_rows, cells.rows), title=title, flaws=cells.flaws)
            for title, cells in worksheets(path, options.sheet).items()
        ]
    # A cell may hold a whole sequence.
    csv.field_size_limit(2**31 - 1)
    opener = partial(open_text, path, find_encoding(path, options.encoding))
    return [Sheet(partial(_text_rows, opener, mark), mark, open_text=opener) for mark in "\t;,| "]


def _text_rows(
    opener: Callable[[], IO[str]], separator: str, strict: bool = True, quoted: bool = True
) -> Rows:
    with opener() as file:
        lines = file if strict else (line[:_PREVIEW_WIDTH] for line in islice(file, _PREVIEW_ROWS))
        reader = csv.reader(
            lines,
            delimiter=separator,
            skipinitialspace=True,
            strict=strict,
            quotechar='"' if quoted else None,
            quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        )
        number = line = 0
        try:
            for number, row in enumerate(reader, 1):
                spanned, line = reader.line_num - line, reader.line_num
                # Two stray quotes pair up, and swallow the rows between them.
                if spanned > 1 and strict and _holds_rows(row, separator, spanned):
                    raise UnpairedQuote(number)
                yield row
        except csv.Error:
            raise UnpairedQuote(number + 1) from None


def _holds_rows(row: list[str], separator: str, lines: int) -> bool:
    inside = sum(cell.count(separator) for cell in row if "\n" in cell or "\r" in cell)
    return inside >= (lines - 1) * max(len(row) - 1, 1)


def _worksheet_rows(rows: list[list[str]], strict: bool = True, quoted: bool = True) -> Rows:
    """As wide as the first rows, so that an empty last cell is still a cell."""
    width = max(map(len, rows[:_PREVIEW_ROWS]), default=0)
    return (row + [""] * (width - len(row)) for row in rows)
