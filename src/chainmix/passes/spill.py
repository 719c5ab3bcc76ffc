"""Tables that wait on disk, and come back sorted by DuckDB."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

import pyarrow as pa
from pyarrow.parquet import ParquetWriter

from chainmix.errors import InputError
from chainmix.passes.budget import Budget

_ROWS_FETCHED = 100_000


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
        raise InputError("sorting the log needs more memory or disk. Raise --memory") from None
    except (OSError, duckdb.IOException) as error:
        raise InputError(
            f"cannot keep working files in {gettempdir()} ({error}). Free some space, or set "
            "TMPDIR to a larger disk"
        ) from None
