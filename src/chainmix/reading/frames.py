"""Read a data frame as a file would be read, and speak of keywords in place of flags."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from chainmix.core.sequences import Sequences
from chainmix.errors import InputError
from chainmix.options import FIELDS, Options, flag
from chainmix.reading import layouts, plain, sources
from chainmix.reading.tables import table_of

_FLAG = re.compile(rf"({'|'.join(map(flag, FIELDS))})\b(?!-)")


def read_frame(frame: pd.DataFrame, options: Options) -> Sequences:
    """Ids and covariates keep their own types, so that results join back to the frame."""
    index = frame.index
    if any(name is not None and name not in frame for name in index.names):
        frame = frame.reset_index()
    names = list(map(str, frame.columns))
    if not options.has_layout:
        options = plain.table_options(names, options)
    table = table_of(names, len(frame), lambda at: _arrow(frame.iloc[:, at]), options)
    table = sources.kept_rows(replace(table, frame=frame), options)
    sources.require_rows(len(frame), len(table.rows), options)
    sequences = layouts.from_table(table, options)
    if not options.id:
        return replace(sequences, ids=index[table.rows - 1].tolist())
    if sequences.details is not None:
        return sequences
    values = table.values("id", np.arange(len(table.rows))).iloc[:, 0].tolist()
    original = dict(zip(table["id"].to_pylist(), values, strict=True))
    return replace(sequences, ids=[original.get(name, name) for name in sequences.ids])


@contextmanager
def speaking_of_keywords() -> Iterator[None]:
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
    except InputError as error:
        raise InputError(f"the data frame: {_as_keywords(str(error))}") from None
    for warning in caught:
        warnings.warn(_as_keywords(str(warning.message)), warning.category, stacklevel=4)


def _as_keywords(message: str) -> str:
    return _FLAG.sub(lambda found: found[1][2:].replace("-", "_") + "=", message)


def _arrow(column: pd.Series) -> pa.ChunkedArray:
    try:
        converted = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # a column of mixed types
        converted = pa.array(column.astype(str), from_pandas=True)
    if isinstance(converted.type, pa.ExtensionType) or pa.types.is_duration(converted.type):
        # Periods sort as their text does, and durations as their seconds.
        simpler = column.dt.total_seconds() if column.dtype.kind == "m" else column.astype(str)
        converted = pa.array(simpler, from_pandas=True)
    return converted if isinstance(converted, pa.ChunkedArray) else pa.chunked_array([converted])
