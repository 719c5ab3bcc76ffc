"""Read the columns that describe each sequence as a whole."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.core.arrays import Ints
from chainmix.errors import InputError, warn
from chainmix.options import Options
from chainmix.reading import numbers, values
from chainmix.reading.table import Table

_MISSING = pa.array(["", *Options().missing_texts(wide=True)])


def missing_covariates(table: Table) -> np.ndarray:
    """(rows, covariates). In a data frame, the text NA is a value like any other."""
    texts = _MISSING if table.frame is None else _MISSING[:1]
    columns = table.columns["covariates"].columns
    return np.column_stack([pc.is_in(cells, texts).to_numpy() for cells in columns])


def covariates_of(table: Table, rows: Ints) -> pd.DataFrame | None:
    """Numbers where a column holds nothing else, or else text. The index is the file's rows."""
    if "covariates" not in table.columns:
        return None
    if table.frame is not None:
        return table.values("covariates", rows)
    columns, chosen = {}, table.columns["covariates"].take(rows)
    filled = ~missing_covariates(table)[rows].T
    for name, cells, present in zip(chosen.column_names, chosen.columns, filled, strict=True):
        # A column that Parquet calls text is so, and so are codes such as 07 in any file.
        is_text = name in table.types and values.is_text(table.types[name])
        is_text = is_text or pc.any(pc.match_substring_regex(cells, r"^0\d")).as_py()
        readings = []
        if present.any() and not is_text:
            readings = numbers.readings(cells.filter(present), table.separator)
        if len(readings) > 1:
            raise InputError(f"{name!r} could be read two ways. {numbers.ONE_WAY}")
        own = readings[0] if readings else cells.filter(present).to_pylist()
        columns[name] = pd.Series(own, rows[present])
        words = pd.to_numeric(columns[name], errors="coerce").isna()
        if not (readings or is_text) and 0 < words.mean() < 0.5:
            at = words.idxmax()
            warn(
                "words-among-numbers",
                f"{name!r} was read as categories, since {columns[name][at]!r} on "
                f"{table.place(at)} is not a number",
            )
    return pd.DataFrame(columns, rows).set_axis(table.rows[rows])
