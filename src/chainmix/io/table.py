"""The columns that the options name, all as text, and where each row came from."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.data.arrays import Ints
from chainmix.data.spelling import MISSING_MARKS
from chainmix.errors import InputError
from chainmix.io.values import is_text


@dataclass(frozen=True)
class Table:
    """Columns by the option that named them. `rows` are numbered as a spreadsheet shows them."""

    columns: dict[str, pa.Table]
    rows: Ints
    header: list[str]  # with the names of all other columns too
    separator: str = ""
    # Over several files, rows count on: these are each file's name and the count before it.
    files: Sequence[tuple[str, int]] = ()
    frame: pd.DataFrame | None = None  # what it was made from, whose values keep their types
    # The type that Parquet or a frame gives a column, by its name. Text files have none.
    types: dict[str, pa.DataType] = field(default_factory=dict)
    # For a batch of a larger log, all the texts of its states and actions, by role and column.
    vocabulary: dict[tuple[str, int], pa.Array] = field(default_factory=dict)

    def __getitem__(self, role: str) -> pa.ChunkedArray:
        return self.ids if role == "id" else self.columns[role][0]

    @cached_property
    def ids(self) -> pa.ChunkedArray:
        """Several columns are joined by colons, and blank if any is."""
        parts = self.columns["id"].columns
        if len(parts) == 1:
            return parts[0]
        escaped = (pc.replace_substring_regex(part, r"[:\\]", r"\\\0") for part in parts)
        joined = pc.binary_join_element_wise(*escaped, ":")
        return pc.if_else(self.blank("id"), "", joined)

    def blank(self, role: str) -> np.ndarray:
        return np.any([equals(column, "") for column in self.columns[role].columns], axis=0)

    def holds_text(self, name: str) -> bool:
        """Whether a frame or Parquet says so. Those have nulls of their own."""
        return name in self.types and is_text(self.types[name])

    def is_missing(self, name: str, cells: pa.ChunkedArray, role: str) -> np.ndarray:
        """In a column that has nulls of its own, the text NA is a value like any other."""
        marks = () if self.holds_text(name) else MISSING_MARKS[role]
        return pc.is_in(cells, pa.array(["", *marks])).to_numpy()

    def name_of(self, role: str) -> str:
        return ",".join(self.columns[role].column_names)

    def place(self, at: int) -> str:
        row = int(self.rows[at])
        if not self.files:
            return f"row {row:,}"
        name, before = self.files[bisect_left([count for _, count in self.files], row) - 1]
        return f"row {row - before:,} of {name}"

    def file_numbers(self) -> Ints:
        """Which file each row is from."""
        return np.searchsorted([before for _, before in self.files], self.rows) - 1

    def refusal(self, role: str, at: int, problem: str) -> InputError:
        text = self[role][at].as_py()
        return InputError(
            f"{self.name_of(role)!r} on {self.place(at)}, {text!r}, {problem}", "bad-cell"
        )

    def values(self, role: str, at: Ints) -> pd.DataFrame:
        """Those cells as the user has them: as text, or with a data frame's types."""
        names = self.columns[role].column_names
        if self.frame is None:
            return self.columns[role].take(at).to_pandas()
        own = self.frame.iloc[self.rows[at] - 1, list(map(self.header.index, names))]
        return own.set_axis(names, axis=1)

    def where(self, kept: np.ndarray) -> "Table":
        if kept.all():
            return self
        columns = {role: group.filter(kept) for role, group in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[kept])


def joined(tables: list[Table]) -> Table:
    """One after another, under the last one's names."""
    last = tables[-1]
    columns = {
        role: pa.concat_tables(
            each.columns[role].rename_columns(group.column_names) for each in tables
        )
        for role, group in last.columns.items()
    }
    types = {name: kind for each in tables for name, kind in each.types.items()}
    rows = np.concatenate([each.rows for each in tables])
    return replace(last, columns=columns, rows=rows, types=types)


def equals(column: pa.ChunkedArray, text: str) -> np.ndarray:
    return pc.equal(column, text).to_numpy()


def factorised(cells: pa.ChunkedArray) -> tuple[Ints, pa.Array]:
    encoded = pc.dictionary_encode(cells).combine_chunks()
    return encoded.indices.to_numpy(), encoded.dictionary
