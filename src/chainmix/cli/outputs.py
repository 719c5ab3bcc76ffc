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


def check_folder(folder: Path, names: Iterable[str], source: Path) -> None:
    """Refuse, before any long work, a folder that could not take the files."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"--out {folder}: {existing} is not a folder that can be written to")
    for path in (folder / name for name in names):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose another --out")
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{source} would be overwritten. Choose another --out")


def write_all(folder: Path, writers: dict[str, Writer]) -> None:
    try:
        with ExitStack() as drafts:
            for name, write in writers.items():
                write(drafts.enter_context(replacing(folder / name)))
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. Free some space, close any program that "
            "has its files open, or choose another --out"
        ) from None


def assignment_writers(assignments: pd.DataFrame, exact: bool) -> dict[str, Writer]:
    table = assignments.round(6).reset_index()
    return {
        "clusters.csv": csv_writer(table[["id", "cluster", "probability"]], ["id"], exact),
        "probabilities.csv": csv_writer(
            table.drop(columns=["cluster", "probability"]), ["id"], exact
        ),
    }


def csv_writer(table: pd.DataFrame, text_columns: list[str], exact: bool) -> Writer:
    """Users' names are in `text_columns`, and may be in the header."""
    names = dict.fromkeys(
        [*table, *(name for column in text_columns for name in table[column].unique())]
    )
    risky = {name: f"'{name}" for name in names if not exact and _FORMULA.match(str(name))}
    if risky:
        warn(
            f"a spreadsheet would run {listing(list(risky), 3)} as formulas, so they get a leading "
            "apostrophe in the CSV files; --exact-names turns this off"
        )
        guarded = {
            column: table[column].map(lambda name: risky.get(name, name)) for column in text_columns
        }
        table = table.assign(**guarded).rename(columns=risky)
    # The csv module quotes a line feed by itself, but not a lone carriage return.
    quoting = csv.QUOTE_ALL if any("\r" in str(name) for name in names) else csv.QUOTE_MINIMAL
    return lambda path: table.to_csv(
        path, index=False, float_format="%.12g", lineterminator="\n", quoting=quoting
    )
