"""Write a command's files, all of them or none."""

import csv
import os
import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from chainmix.errors import InputError, listing, warn
from chainmix.files import replacing

Writer = Callable[[Path], object]

# A signed number, or a sign alone, is not run.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?!(\d+\.?\d*|\.\d+)?$)")


def check_folder(folder: Path, names: Iterable[str], sources: list[Path]) -> None:
    """Refuse, before any long work, a folder that could not take the files."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"--out {folder}: {existing} is not a folder that can be written to")
    for path in (folder / name for name in names):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose another --out")
        if path.exists() and any(each.exists() and path.samefile(each) for each in sources):
            raise InputError(
                f"{path} is being read, and would be overwritten. Choose another --out"
            )


def write_all(folder: Path, writers: dict[str, Writer], stale: Iterable[str] = ()) -> None:
    """Files named in `stale` that are there and are not written anew get a warning."""
    try:
        with ExitStack() as drafts:
            for name, write in writers.items():
                write(drafts.enter_context(replacing(folder / name)))
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror or error}. Free some space, close any "
            "program that has its files open, or choose another --out"
        ) from None
    if left := [name for name in stale if name not in writers and (folder / name).exists()]:
        warn(f"in {folder}, {listing(left, 9)} is from an earlier fit, not from this one")


def csv_writer(parts: Iterable[pd.DataFrame], exact: bool) -> Writer:
    """One table, in parts. Its header and its columns of text hold users' names."""
    if isinstance(parts, list):
        # Now, so that the report can repeat any warning.
        guarded: Iterable[tuple[pd.DataFrame, int]] = [_guarded(part, exact) for part in parts]
    else:
        guarded = (_guarded(part, exact) for part in parts)

    def write(path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as file:
            for done, (table, quoting) in enumerate(guarded):
                style = {"float_format": "%.12g", "lineterminator": "\n", "quoting": quoting}
                table.to_csv(file, index=False, header=not done, **style)

    return write


def _guarded(table: pd.DataFrame, exact: bool) -> tuple[pd.DataFrame, int]:
    """The table as it is safe to open in a spreadsheet, and how it must be quoted."""
    texts = list(table.select_dtypes(exclude="number"))
    names = dict.fromkeys([*table, *(name for column in texts for name in table[column].unique())])
    risky = {name: f"'{name}" for name in names if not exact and _FORMULA.match(str(name))}
    if risky:
        warn(
            f"a spreadsheet would run {listing(list(risky), 3)} as formulas, so they get a leading "
            "apostrophe in the CSV files; --exact-names turns this off"
        )
        table = table.copy()
        table[texts] = table[texts].map(lambda name: risky.get(name, name))
        table = table.rename(columns=risky)
    # The csv module quotes a line feed by itself, but not a lone carriage return.
    return table, csv.QUOTE_ALL if any("\r" in str(name) for name in names) else csv.QUOTE_MINIMAL
