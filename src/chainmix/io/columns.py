"""Read a table's states, actions, weights and covariates."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.data.arrays import Floats, Ints
from chainmix.data.limits import require_within
from chainmix.data.options import Options
from chainmix.data.sequences import Channel
from chainmix.errors import InputError, warn
from chainmix.io import numbers, values
from chainmix.io.splitting import tidied
from chainmix.io.table import Table, factorised

_HEAVIEST = 10**12
_MISSING = pa.array(["", *Options().missing_texts(wide=True)])


def channels_of(table: Table, role: str, options: Options) -> list[Channel]:
    """A channel for each of the role's columns."""
    return [
        Channel(name, *coded(table, role, options, slice(place, place + 1)))
        for place, name in enumerate(table.columns[role].column_names)
    ]


def coded(table: Table, role: str, options: Options, columns: slice) -> tuple[Ints, list[str]]:
    """Those of the role's columns as numbers, one after another, and the names of the numbers."""
    chunks = [chunk for each in table.columns[role].columns[columns] for chunk in each.chunks]
    cells = pa.chunked_array(chunks, pa.string())
    if (texts := table.vocabulary.get((role, columns.start))) is None:
        codes, texts = factorised(cells)
    else:
        codes = pc.index_in(cells, texts).to_numpy()
    require_within("states", len(texts))
    return tidied(codes, texts.to_pylist(), options.missing_texts(wide=role == "columns"))


def weights_of(table: Table) -> Floats | None:
    if "weight" not in table.columns:
        return None
    weights = numbers.the_reading(table, "weight")
    if (outside := (weights < 0) | (weights > _HEAVIEST)).any():
        problem = f"is negative or above the limit of {_HEAVIEST:,}. Correct or scale the weights"
        raise table.refusal("weight", int(outside.argmax()), problem)
    return weights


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
