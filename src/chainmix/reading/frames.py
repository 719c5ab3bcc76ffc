"""Read a data frame as a file would be read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainmix.core.sequences import Sequences
from chainmix.options import Options
from chainmix.reading import layouts, plain, sources
from chainmix.reading.tables import table_of
from chainmix.reading.values import arrow_column


def read_frame(frame: pd.DataFrame, options: Options) -> Sequences:
    """Ids and covariates keep their own types, so that results join back to the frame."""
    index = frame.index
    if any(name is not None and name not in frame for name in index.names):
        frame = frame.reset_index()
    names = list(map(str, frame.columns))
    if not options.has_layout:
        options = plain.table_options(names, options)
    table = table_of(names, len(frame), lambda at: arrow_column(frame.iloc[:, at]), options)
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
