"""Write a command's files, all of them or none."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, Ints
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


def assignments(ids: list[str], labels: Ints, memberships: Floats) -> pd.DataFrame:
    placed = labels >= 0
    return pd.DataFrame(
        {
            "id": ids,
            "cluster": pd.Series(labels, dtype="Int64").where(placed),
            "probability": np.where(placed, memberships.max(axis=1).round(6), np.nan),
        }
    )


def csv_writer(table: pd.DataFrame, text_columns: list[str], exact: bool) -> Writer:
    names = dict.fromkeys(name for column in text_columns for name in table[column].unique())
    risky = {name: f"'{name}" for name in names if not exact and _FORMULA.match(name)}
    if risky:
        warn(
            f"a spreadsheet would run {listing(list(risky), 3)} as formulas, so they get a leading "
            "apostrophe in the CSV files; --exact-names turns this off"
        )
        guarded = {
            column: table[column].map(risky).fillna(table[column]) for column in text_columns
        }
        table = table.assign(**guarded)
    return lambda path: table.to_csv(path, index=False, float_format="%.12g", lineterminator="\n")
