"""The ways in which a file can be seen as rows of text: one a separator, or one a worksheet."""

import csv
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import IO
from zipfile import ZipFile

import pandas as pd

from chainmix.errors import InputError, listing
from chainmix.reading.limits import require_within
from chainmix.reading.options import Options
from chainmix.reading.text import find_encoding, open_text

UNNAMED = "Unnamed: 0"
Rows = Iterator[list[str]]
_PREVIEW_ROWS, _PREVIEW_WIDTH = 300, 200_000


class UnpairedQuote(InputError):
    def __init__(self, row: int) -> None:
        super().__init__(
            f'a quote on row {row:,} is not closed. Remove it, or write it as "" inside quotes'
        )


@dataclass(frozen=True)
class Sheet:
    rows: Callable[..., Rows]
    separator: str = ""
    title: str = ""
    open_text: Callable[[], IO[str]] | None = None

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
        raise InputError("it is a pipe or a device, which cannot be read twice. Save it as a file")
    with path.open("rb") as file:
        return file.read(4)


def sheets(path: Path, options: Options) -> list[Sheet]:
    if signature(path) == b"PK\x03\x04":
        return _worksheets(path, options.sheet)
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


def _worksheets(path: Path, chosen: str | None) -> list[Sheet]:
    with ZipFile(path) as archive:
        require_within("bytes", sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("it is a zip archive but not xlsx. Unpack it, or save it as CSV")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = pd.read_excel(
                path, sheet_name=None, header=None, dtype=str, na_filter=False, engine="openpyxl"
            )
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"the workbook is damaged ({error}). Save it again") from None
    kept = [title for title in book if not chosen or title.casefold() == chosen.casefold()]
    if not kept:
        raise InputError(f"there is no sheet {chosen!r}. Its sheets are {listing(list(book), 20)}")
    return [Sheet(partial(_worksheet_rows, book[title]), title=title) for title in kept]


def _worksheet_rows(cells: pd.DataFrame, strict: bool = True) -> Rows:
    for row in cells.fillna("").itertuples(index=False):
        yield [cell.removesuffix(" 00:00:00") for cell in row]
