"""Tables as CSV files, in which users' names stay text and stay distinct."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chainmix.cli.folder import Writer
from chainmix.errors import listing, warn
from chainmix.model.contexts import Outcome
from chainmix.model.model import Model

# A signed number, or a sign alone, is not run.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?!(\d+\.?\d*|\.\d+)?$)")


def told_apart(names: Iterable[Any], kind: str) -> list[str]:
    """A user's state or column may have the name of one of ours, which keeps its own."""
    names = list(names)
    ours = [name for name in names if not isinstance(name, str)]
    taken, found = set(map(str, ours)), []
    for name in names:
        while isinstance(name, str) and name in taken:
            name = f"{name} ({kind})"
        taken.add(str(name))
        found.append(str(name))
    return found


def steps_told_apart(steps: pd.DataFrame, states: list[Any]) -> pd.DataFrame:
    """A table of steps in which no state looks like one of our own outcomes, such as (end)."""
    states = list(dict.fromkeys(states))
    spelt = dict(zip(states, told_apart([*states, *Outcome], "state"), strict=False))
    changed = {state: text for state, text in spelt.items() if text != str(state)}
    if not changed:
        return steps
    columns = steps.columns.intersection(["two_before", "before", "from", "to"])
    return steps.assign(
        **{name: steps[name].map(lambda state: changed.get(state, state)) for name in columns}
    )


def with_names(table: pd.DataFrame, model: Model) -> pd.DataFrame:
    """A table by cluster gets a last column of the clusters' names, if they have any."""
    if not model.names or "cluster" not in table or "name" in table:
        return table
    return table.assign(name=np.array(model.names, object)[table["cluster"]])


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
                style = {"lineterminator": "\n", "quoting": quoting}
                _with_numbers_as_text(table).to_csv(file, index=False, header=not done, **style)

    return write


def _with_numbers_as_text(table: pd.DataFrame) -> pd.DataFrame:
    """The `float_format` of pandas does the same, in several times as long."""
    table = table.copy()
    for name, column in table.select_dtypes("float").items():
        texts = np.array([f"{number:.12g}" for number in column.tolist()], object)
        table[name] = pd.Series(texts, table.index, object).where(column.notna())
    return table


def _guarded(table: pd.DataFrame, exact: bool) -> tuple[pd.DataFrame, int]:
    """The table as it is safe to open in a spreadsheet, and how it must be quoted."""
    texts = list(table.select_dtypes(exclude="number"))
    names = dict.fromkeys([*table, *(name for column in texts for name in table[column].unique())])
    risky = {name: f"'{name}" for name in names if not exact and _FORMULA.match(str(name))}
    if risky:
        warn(
            "formula-names",
            f"a spreadsheet would run {listing(list(risky), 3)} as formulas, so they get a leading "
            "apostrophe in the CSV files; --exact-names turns this off",
        )
        table = table.copy()
        table[texts] = table[texts].map(lambda name: risky.get(name, name))
        table = table.rename(columns=risky)
    # The csv module quotes a line feed by itself, but not a lone carriage return.
    return table, csv.QUOTE_ALL if any("\r" in str(name) for name in names) else csv.QUOTE_MINIMAL
