"""Understand a file when no option says what its layout is, or say which options it needs."""

import re
import shlex
from collections import Counter
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from pyarrow.parquet import read_schema

from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn
from chainmix.reading import header
from chainmix.reading.layouts import ordinals
from chainmix.reading.options import Options
from chainmix.reading.sheets import Sheet, sheets, signature
from chainmix.reading.splitting import code_rows, splitter
from chainmix.reading.tables import PARQUET

_USUAL_NAMES = {
    "id": r"\bid\b|user|session|visit|person|customer|patient|case|subject|sentence",
    "time": r"time|date|step|when|order|wave|year",
    "state": r"state|event|page|action|activity|status|genre|category",
    "sequence": r"sequence|path|journey|tags|states",
    "weight": r"weight",
}
_NUMBERED = re.compile(r"(\D*)(\d+)")


def understand(path: Path, options: Options) -> Sequences | Options:
    """The sequences of a file with one a line, or the options that a table plainly needs."""
    if signature(path) == PARQUET:
        return _table_options(read_schema(path).names, options)
    views = sheets(path, options)
    sheet = header.likeliest(views)
    names = sheet.preview[header.likely_header(sheet)]
    if options.named_columns or (not options.split and _has_header(sheet)):
        return _table_options(names, options)
    if sheet.title and len(views) > 1:
        warn(f"read the sheet {sheet.title!r}; --sheet chooses another")
    return _lines(sheet, options)


def _has_header(sheet: Sheet) -> bool:
    """A header's names are all different, and do not turn up again as states."""
    number = header.likely_header(sheet)
    names = sheet.preview[number]
    below = [cells for row, cells in sheet.preview.items() if row > number and cells != names]
    others = {cell for row, cells in sheet.preview.items() if cells != names for cell in cells}
    if (
        not below
        or len(set(names)) < len(names)
        or 2 * len(others.intersection(names)) >= len(names)
    ):
        return _has_id_column(list(sheet.preview.values())) and sheet.separator != " "
    if sheet.separator != " ":
        return True
    even = len(names) > 1 and all(len(cells) == len(names) for cells in below)
    return even and "id" in _guesses(names) and len(_guesses(names)) > 1


def _has_id_column(rows: list[list[str]]) -> bool:
    """Many first cells, all different and found nowhere else, are not states."""
    firsts = {cells[0] for cells in rows}
    return len(firsts) == len(rows) >= 8 and not any(
        firsts.intersection(cells[1:]) for cells in rows
    )


def _lines(sheet: Sheet, options: Options) -> Sequences:
    """Cells are states if the file is delimited; otherwise each line is split."""
    arrows = sum(" > " in "".join(cells) for cells in sheet.preview.values())
    delimited = sheet.separator != " " and header.split_share(sheet) >= 0.5
    if sheet.separator == ",":
        delimited &= not any(cell[-1:] == " " for row in sheet.rows(strict=False) for cell in row)
    if delimited and not (options.letters or options.split or 2 * arrows > len(sheet.preview)):
        rows = list(sheet.rows())
    else:
        delimited = False
        if sheet.open_text:
            with sheet.open_text() as file:
                texts = [line.strip(" \t\r\n\x1a\ufeff") for line in file]
        else:
            texts = [" ".join(row).strip() for row in sheet.rows()]
        texts = [re.sub(r'^"([^"]*)"$', r"\1", text) for text in texts]
        if header.plain_name(texts[0]) in ("sequence", "sequences", "path"):
            texts[0] = ""
        rows = list(map(splitter(texts, options), texts))
    filled = [row for row in _below_title(rows) if any(map(str.strip, row))]
    coded = code_rows(filled, options.missing_texts(wide=delimited))
    return Sequences(*coded, ordinals(len(filled)), None, "one sequence a line")


def _below_title(rows: list[list[str]]) -> list[list[str]]:
    """A title stands above an empty line, or starts with #, in words that no sequence uses."""
    comments = next((at for at, row in enumerate(rows) if not "".join(row[:1]).startswith("#")), 0)
    gap = next((at for at, row in enumerate(rows[:4]) if at and not any(row)), comments)
    title = {word for row in rows[:gap] for word in row if word}
    uses = Counter(word for row in rows[gap : gap + 1000] for word in row if word)
    if not title or title & set(uses) or max(uses.values(), default=0) < 2:
        return rows
    warn(
        f"skipped the first {gap} line(s) as a title; remove the empty line below if they are data"
    )
    return rows[gap:]


def _table_options(names: list[str], options: Options) -> Options:
    """Only a table whose every column is named for its role is read without asking."""
    guesses = _guesses(names) | options.named_columns
    steps = _steps(names)
    if "state" not in guesses and steps:
        guesses["columns"] = f"{steps[0]}:{steps[-1]}"
    if "columns" in guesses or "state" not in guesses:
        guesses.pop("time", None)
    if "columns" in guesses or "state" in guesses:
        guesses.pop("sequence", None)
    certain = {
        role
        for role in guesses
        if role in _USUAL_NAMES and header.plain_name(guesses[role]) == role
    }
    known = {
        header.plain_name(guesses[role])
        for role in certain | set(options.named_columns)
        if role in guesses
    }
    numbered = "columns" in guesses and all(map(_NUMBERED.fullmatch, steps))
    rest = [name for name in names if header.plain_name(name) not in known]
    filled = replace(options, **guesses)  # type: ignore[arg-type]
    if (
        filled.has_layout
        and rest == (steps if numbered else [])
        and (filled.id or not filled.state)
    ):
        filled.check()
        return filled
    advice = shlex.join(word for role, name in guesses.items() for word in (f"--{role}", name))
    raise InputError(
        f"it is a table with the columns {listing(names, 30)}. Say where the sequences are:\n"
        + (f"  perhaps           {advice}\n" if filled.has_layout else "")
        + "  a row an event    --id COLUMN --state COLUMN [--time COLUMN]\n"
        "  a column a step   --columns FIRST:LAST [--id COLUMN]\n"
        "  a cell a sequence --sequence COLUMN [--id COLUMN]\n"
        "  no header         --split SEPARATOR, if each line is nothing but one sequence"
    )


def _guesses(names: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    steps = set(_steps(names))
    for role in ("id", "time", "sequence", "state", "weight"):
        free = [name for name in names if name not in steps and name not in found.values()]
        for name in free:
            if re.search(_USUAL_NAMES[role], header.plain_name(name)):
                found.setdefault(role, name)
    return found


def _steps(names: list[str]) -> list[str]:
    """The longest run of columns named alike, as t1, t2, ... or Jul.93, Aug.93, ... are."""

    def kind(name: str) -> str:
        match = _NUMBERED.fullmatch(name)
        stem = match[1].casefold() if match else f"={name}"
        return "month" if re.fullmatch(r"[a-z]{3}[ ._-]", stem) else stem

    longest = max((list(run) for _, run in groupby(names, kind)), key=len, default=[])
    return longest if len(longest) > 1 else []
