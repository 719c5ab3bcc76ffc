"""Read the columns that describe each sequence as a whole."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.core.arrays import Ints
from chainmix.errors import InputError, warn
from chainmix.reading import numbers
from chainmix.reading.options import Options
from chainmix.reading.tables import Table

_MISSING = pa.array(["", *Options().missing_texts(wide=True)])


def covariates_of(table: Table, rows: Ints | None = None) -> pd.DataFrame | None:
    """Numbers where a column holds nothing else, or else text. The index is the file's rows."""
    if "covariates" not in table.columns:
        return None
    rows = np.arange(len(table.rows)) if rows is None else rows
    columns = {}
    chosen = table.columns["covariates"].take(rows)
    for name, cells in zip(chosen.column_names, chosen.columns, strict=True):
        present = ~pc.is_in(cells, _MISSING).to_numpy()
        readings = numbers.readings(cells.filter(present), table.separator) if present.any() else []
        if len(readings) > 1:
            raise InputError(f"{name!r} could be read two ways. {numbers.ONE_WAY}")
        values = readings[0] if readings else cells.filter(present).to_pylist()
        columns[name] = pd.Series(values, table.rows[rows][present])
        words = pd.to_numeric(columns[name], errors="coerce").isna()
        if not readings and 0 < words.mean() < 0.5:
            row = words.idxmax()
            warn(
                f"{name!r} was read as categories, since {columns[name][row]!r} on row {row:,} is "
                "not a number"
            )
    return pd.DataFrame(columns, table.rows[rows])
