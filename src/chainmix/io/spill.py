"""A budget of memory, and tables that wait on disk to come back sorted by DuckDB."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow.parquet import ParquetWriter, read_metadata

from chainmix.data.sequences import Sequences
from chainmix.errors import InputError
from chainmix.io import parquet
from chainmix.io.sources import naming
from chainmix.io.text import open_bytes

DEFAULT_BYTES = 2 * 10**9
# Measured on `chainmix fit`: the libraries with numba, and an event at the peak of a fit in memory.
_BYTES_TO_START, _BYTES_AN_EVENT = 570 * 10**6, 215
_CHUNK = 1 << 20
_ROWS_FETCHED = 100_000


@dataclass(frozen=True)
class Budget:
    bytes: int = DEFAULT_BYTES

    @property
    def events_in_memory(self) -> int:
        return max(self.bytes - _BYTES_TO_START, self.bytes // 10) // _BYTES_AN_EVENT

    @property
    def events_a_batch(self) -> int:
        return min(max(self.events_in_memory // 10, 1000), 2_000_000)

    @property
    def events_in_the_sample(self) -> int:
        return min(max(self.events_in_memory // 3, 200_000), 10_000_000)

    @property
    def bytes_to_sort(self) -> int:
        return max(self.bytes // 4, 128 * 10**6)

    def holds(self, files: list[Path]) -> bool:
        """By their rows, which in an event log are its events."""
        room = self.events_in_memory
        for file in files:
            with naming(file):
                room -= _rows(file, room)
            if room < 0:
                return False
        return True


def _rows(file: Path, enough: int) -> int:
    if parquet.is_parquet(file):
        return int(read_metadata(file).num_rows)
    rows = 0
    with open_bytes(file) as stream:
        while rows <= enough and (chunk := stream.read(_CHUNK)):
            rows += chunk.count(b"\n") or chunk.count(b"\r")
    return rows


class Spill:
    def __init__(self, folder: Path, budget: Budget) -> None:
        self.budget, self._folder, self._numbers = budget, folder, count()

    def new_file(self) -> Path:
        return self._folder / str(next(self._numbers))

    def sorted_rows(self, file: Path, columns: str, order: str) -> Iterator[pa.RecordBatch]:
        """Of a Parquet file. The other two arguments are SQL."""
        import duckdb

        settings: dict[str, Any] = {
            "memory_limit": f"{self.budget.bytes_to_sort}B",
            "temp_directory": str(self.new_file()),
            # Each thread needs room of its own.
            "threads": 1,
            "autoinstall_known_extensions": False,
        }
        with duckdb.connect(config=settings) as database:
            database.execute("SET enable_progress_bar = false")
            # As a relation, the result streams. From `execute` it would be held whole.
            rows: Any = database.read_parquet(str(file)).project(columns).order(order)
            yield from rows.to_arrow_reader(_ROWS_FETCHED)


class Pile:
    """Tables of one schema, added one by one."""

    def __init__(self, spill: Spill) -> None:
        self._spill, self._file = spill, spill.new_file()
        self._writer: ParquetWriter | None = None

    def add(self, table: pa.Table) -> None:
        plain = {"compression": "lz4", "use_dictionary": False, "write_statistics": False}
        self._writer = self._writer or ParquetWriter(self._file, table.schema, **plain)
        self._writer.write_table(table.cast(self._writer.schema), _ROWS_FETCHED)

    @property
    def names(self) -> list[str]:
        return self._writer.schema.names if self._writer else []

    def sorted(self, order: str, also: str = "") -> Iterator[pa.RecordBatch]:
        """Once only. `order` and `also`, a further column, are SQL."""
        assert self._writer is not None
        self._writer.close()
        yield from self._spill.sorted_rows(self._file, f"*, {also}" if also else "*", order)
        self._file.unlink()


@contextmanager
def spilling(budget: Budget) -> Iterator[Spill]:
    """Its files go however the work ends, short of kill -9."""
    # Only here, since data that fit in memory have no use for it.
    import duckdb

    try:
        with TemporaryDirectory(prefix="chainmix-") as folder:
            yield Spill(Path(folder), budget)
    except duckdb.OutOfMemoryException:
        raise InputError(
            "sorting the log needs more memory or disk. Raise --memory", "too-large"
        ) from None
    except (OSError, duckdb.IOException) as error:
        raise InputError(
            f"cannot keep working files in {gettempdir()} ({error}). Free some space, or set "
            "TMPDIR to a larger disk",
            "cannot-write",
        ) from None


class Results:
    def __init__(self, spill: Spill) -> None:
        self._pile, self._count = Pile(spill), 0
        self._names: list[str] = []

    def add(self, table: pd.DataFrame, batch: Sequences) -> None:
        self._names = list(table)
        # Users' names stay out of the SQL.
        numbered = table.set_axis([f"c{at}" for at in range(table.shape[1])], axis=1)
        order = {
            "first_row": batch.origin.first_rows,
            "serial": self._count + np.arange(len(table)),
        }
        self._pile.add(pa.Table.from_pandas(numbered.assign(**order), preserve_index=False))
        self._count += len(table)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        for rows in self._pile.sorted("first_row, serial"):
            table = rows.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
            yield table.iloc[:, : len(self._names)].set_axis(self._names, axis=1)
