"""Understand a file when no option says what its layout is, or say which options it needs."""

import re
import shlex
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from chainmix.data.options import FLAG, Options, flag
from chainmix.errors import InputError, listing, warn
from chainmix.io import header, lines, parquet
from chainmix.io.folders import partitions_of
from chainmix.io.header import numbered, plain_name
from chainmix.io.sheets import UNNAMED, Sheet, sheets

_USUAL_NAMES = {
    "id": r"\bid\b|user|session|visit|person|customer|patient|case|subject|sentence",
    "begin": r"^(begin|start)",
    "end": r"^(end|stop)",
    "time": r"time|date|step|when|order|wave|year",
    "sequence": r"sequence|path|journey|tags|states",
    "state": r"state|event|page|action|activity|status|genre|category",
    "weight": r"weight",
}


def understand(path: Path, options: Options) -> Sheet | Options:
    """The view of a file with one sequence a line, or the options that a table plainly needs."""
    if parquet.is_parquet(path):
        return table_options(_with_roles_from_folders(parquet.names(path, options), path), options)
    views = sheets(path, options)
    sheet = header.likeliest(views)
    names = sheet.preview[header.likely_header(sheet)]
    split_lines = options.split and not (len(names) > 1 and "sequence" in map(plain_name, names))
    plainly_lines = lines.is_fasta(sheet, options) or lines.holds_printed_lists(sheet)
    headless = split_lines or options.leading_id or plainly_lines
    if options.named_columns or options.where or (not headless and _has_header(sheet)):
        return table_options(_with_roles_from_folders(names, path), options)
    if sheet.title and len(views) > 1:
        warn("chosen-sheet", f"read the sheet {sheet.title!r}; {FLAG.sheet} chooses another")
    return sheet


def table_options(names: list[str], options: Options) -> Options:
    """Only a table whose every column is named for its role is read without asking."""
    if names == [UNNAMED, "0"]:  # a pandas Series
        return replace(options, id=UNNAMED, sequence="0")
    named = {role: ",".join(np.ravel(given)) for role, given in options.named_columns.items()}
    guesses, steps = _guesses(names) | named, _steps(names)
    if "begin" in guesses and "end" in guesses and "time" not in options.named_columns:
        guesses.setdefault("state", guesses.get("sequence", ""))
        guesses.pop("time", None)
    else:
        guesses = {role: name for role, name in guesses.items() if role not in ("begin", "end")}
    if steps and not guesses.get("state"):
        guesses["columns"] = f"{steps[0]}:{steps[-1]}"
        guesses.setdefault("id", UNNAMED if UNNAMED in names else "")
    unused = ["sequence"] if guesses.get("state") or "columns" in guesses else []
    unused += [] if guesses.get("state") else ["time", "begin", "end"]
    guesses = {role: name for role, name in guesses.items() if name and role not in unused}
    # What the user named, and a column that is called by its role.
    known = [name for role, name in guesses.items() if plain_name(name).rstrip("s") == role]
    known += [
        *named.values(),
        *",".join(named.values()).split(","),
        *(options.covariates or ()),
        UNNAMED,
    ]
    known.append((options.where or "").partition("=")[0])
    rest = [name for name in names if plain_name(name) not in map(plain_name, known)]
    counted = "columns" in guesses and len({numbered(step)[0] for step in steps}) == 1
    filled = replace(options, **guesses)  # type: ignore[arg-type]
    if filled.has_layout and rest == (steps if counted else []) and (filled.id or not filled.state):
        filled.check()
        return replace(filled, columns=_in_order(steps)) if counted else filled
    advice = shlex.join(word for role, name in guesses.items() for word in (f"{flag(role)}", name))
    raise InputError(
        f"it is a table with the columns {listing(names, 30)}. Say where the sequences are:\n"
        + (f"  perhaps           {advice}\n" if filled.has_layout else "")
        + f"  a row an event    {FLAG.id} COLUMN {FLAG.state} COLUMN [{FLAG.time} COLUMN]\n"
        f"  a row a spell     {FLAG.id} COLUMN {FLAG.state} COLUMN {FLAG.begin} COLUMN {FLAG.end} "
        "COLUMN\n"
        f"  a column a step   {FLAG.columns} FIRST:LAST [{FLAG.id} COLUMN]\n"
        f"  a cell a sequence {FLAG.sequence} COLUMN [{FLAG.id} COLUMN]\n"
        f"  no header         {FLAG.split} SEPARATOR, or {FLAG.leading_id} if each line's first "
        "word is an id",
        "ambiguous",
    )


def _with_roles_from_folders(names: list[str], path: Path) -> list[str]:
    """A partition that is not called by a role, such as the day, does not need an option."""
    roles = [name for name in partitions_of(path) if plain_name(name) in _USUAL_NAMES]
    return header.with_partitions(names, roles)


def _in_order(steps: list[str]) -> list[str]:
    """By their numbers, unless those count back from the present."""
    ordered = sorted(steps, key=lambda step: numbered(step)[1] or 0)
    if ordered == steps or re.search(r"(lag|-)\W*$", numbered(steps[0])[0]):
        return steps
    warn(
        "step-order",
        f"read the steps by their numbers, from {ordered[0]!r}; {FLAG.columns} sets another order",
    )
    return ordered


def _has_header(sheet: Sheet) -> bool:
    """A header's names are all different, and do not turn up again as states."""
    number = header.likely_header(sheet)
    names = sheet.preview[number]
    below = [cells for row, cells in sheet.preview.items() if row > number and cells != names]
    others = {cell for cells in sheet.preview.values() if cells != names for cell in cells}
    # pandas numbers the columns that have no names.
    without_row_names = [name for name in names if name != UNNAMED]
    counting = all(name == str(at) for at, name in enumerate(without_row_names))
    if counting and below and (UNNAMED in names or (len(names) > 2 and set(names) - others)):
        return sheet.separator != " "
    roles = set(map(plain_name, set(names) - set(_steps(names))))
    if not below and roles and roles <= set(_USUAL_NAMES) and len(set(names)) > 1:
        return True
    reused = 2 * len(others.intersection(names)) >= len(names)
    if not below or reused or len(set(names)) < len(names):
        return False
    even = len(names) > 1 and all(len(cells) == len(names) for cells in below)
    return sheet.separator != " " or (even and "id" in _guesses(names) and len(_guesses(names)) > 1)


def _guesses(names: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    steps = set(_steps(names))
    for role, pattern in _USUAL_NAMES.items():
        free = [name for name in names if name not in steps and name not in found.values()]
        if matches := [name for name in free if re.search(pattern, plain_name(name))]:
            found[role] = matches[0]
    return found


def _steps(names: list[str]) -> list[str]:
    """The longest run of columns named alike, as t1, t2, ... or Jul.93, Aug.93, ... are."""

    def kind(name: str) -> str:
        stem = numbered(name)[0]
        return "month" if re.fullmatch(r"[a-z]{3}[ ._-]", stem) else stem

    longest = max((list(run) for _, run in groupby(names, kind)), key=len, default=[])
    return longest if len(longest) > 1 else []
