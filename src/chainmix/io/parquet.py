"""Parquet files, with the index that pandas may have stored in them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetFile, read_metadata, read_schema

from chainmix.data.limits import require_within
from chainmix.data.options import Options
from chainmix.io.sheets import signature


def is_parquet(path: Path) -> bool:
    return signature(path) == b"PAR1"


def index_name(path: Path) -> str | None:
    """Of a data frame's one named index."""
    index = _index(path)
    name = index.get("name") if isinstance(index, dict) else index
    return None if name is None or str(name).startswith("__index_level") else str(name)


def names(path: Path, options: Options) -> list[str]:
    """An index that is a range is stored as its two ends, and is a column only if asked for."""
    stored, index = read_schema(path).names, index_name(path)
    return [*stored, index] if index and index not in stored and options.has_layout else stored


def batches(path: Path, columns: list[str], cells: int) -> Iterator[pa.Table]:
    """Text is read as a dictionary, so that its size is known before it is spelt out."""
    metadata = read_metadata(path)
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    for parts in ([group.column(at) for group in groups] for at in range(metadata.num_columns)):
        require_within("events", sum(part.num_values for part in parts))
        require_within("bytes", sum(part.total_uncompressed_size for part in parts))
    texts = [column.path for column in metadata.schema if column.path == column.name]
    # Spark's old times overflow nanoseconds after the year 2262.
    with ParquetFile(path, read_dictionary=texts, coerce_int96_timestamp_unit="us") as file:
        stored, before = [name for name in columns if name in file.schema_arrow.names], 0
        found = file.iter_batches(cells // len(columns) + 1, columns=stored)
        for batch in found if metadata.num_rows else [file.read(stored)]:
            table = pa.table(batch)
            for name in set(columns) - set(stored):
                index = _index(path)
                values = index["start"] + index["step"] * (before + np.arange(len(table)))
                table = table.append_column(name, pa.array(values))
            before += len(table)
            yield table


def _index(path: Path) -> Any:
    levels = (read_schema(path).pandas_metadata or {}).get("index_columns", [])
    return levels[0] if len(levels) == 1 else None
