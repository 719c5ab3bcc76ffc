"""Read the columns that describe each sequence as a whole."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from chainmix.data.arrays import Ints
from chainmix.data.options import Options
from chainmix.data.spelling import SEVERAL_VALUES, plain_value
from chainmix.errors import InputError, listing, warn
from chainmix.io import numbers
from chainmix.io.table import Table, factorised

# A column with no more values than this may be one of versions, in which 2.10 is not 2.1.
_FEW_VALUES = 20


class Covariates(NamedTuple):
    """A row for each sequence."""

    values: pd.DataFrame | None = None  # numbers where a column holds nothing else, or else text
    texts: pd.DataFrame | None = None  # as a file spells them


def read_covariates(table: Table, owners: Ints, ids: list[str], options: Options) -> Covariates:
    """`owners` has each row's sequence. A value may be blank on some of a sequence's rows."""
    if not options.covariates:
        return Covariates()
    values, texts = {}, {}
    for place, name in enumerate(table.columns["covariates"].column_names):
        cells = table.columns["covariates"][place]
        is_blank = table.is_missing(name, cells, "covariate")
        rows, differs = _telling_rows(cells, is_blank, owners, options.drop_incomplete)
        if differs.any() and not options.covariates_may_vary:
            raise second_value(table, name, int(differs.argmax()), owners, ids)
        written = cells.take(rows).to_pandas().astype(object).mask(is_blank[rows])
        if table.frame is None:
            values[name] = _typed(table, name, written, rows)
        else:
            values[name] = table.values("covariates", rows).iloc[:, place].reset_index(drop=True)
        texts[name] = written.mask(np.bincount(owners, differs) > 0, SEVERAL_VALUES)
    return Covariates(pd.DataFrame(values), pd.DataFrame(texts) if table.frame is None else None)


def second_value(table: Table, name: str, at: int, owners: Ints, ids: list[str]) -> InputError:
    return InputError(
        f"{table.place(at)} gives {ids[owners[at]]!r} a second {name}. Give all rows of a sequence "
        "the same one",
        "bad-data",
    )


def _telling_rows(
    cells: pa.ChunkedArray, is_blank: np.ndarray, owners: Ints, blank_wins: bool
) -> tuple[Ints, np.ndarray]:
    """The row to take each sequence's value from; and which rows give it another."""
    order = np.lexsort((is_blank != blank_wins, owners))
    rows = order[np.flatnonzero(np.diff(owners[order], prepend=-1))]
    codes = factorised(cells)[0]
    return rows, ~is_blank & ~is_blank[rows][owners] & (codes != codes[rows][owners])


def _typed(table: Table, name: str, written: pd.Series, rows: Ints) -> pd.Series:
    present = written.dropna().astype(str)
    # A column that Parquet calls text is so, and so are codes such as 07 in any file.
    if present.empty or table.holds_text(name) or present.str.match(r"0\d").any():
        return present.reindex(written.index)
    readings = numbers.readings(pa.chunked_array([present.tolist()]), table.separator)
    if len(readings) > 1:
        raise InputError(f"{name!r} could be read two ways. {numbers.ONE_WAY}", "ambiguous")
    cause = _why_not_numbers(present, readings, table, rows)
    if cause:
        warn("words-among-numbers", f"{name!r} was read as categories, since {cause}")
    own = pd.Series(readings[0], present.index) if readings and not cause else present
    return own.reindex(written.index)


def _why_not_numbers(
    present: pd.Series, readings: list[np.ndarray], table: Table, rows: Ints
) -> str:
    """Empty if they are numbers, or are plainly not."""
    if not readings:
        words = pd.to_numeric(present, errors="coerce").isna()
        at = words.idxmax()
        cause = f"{present[at]!r} on {table.place(rows[at])} is not a number"
        return cause if 0 < words.mean() < 0.5 else ""
    if present.nunique() > _FEW_VALUES:
        return ""
    spellings = present.map(plain_value).groupby(readings[0]).unique()
    twins: list[str] = next((own.tolist() for own in spellings if len(own) > 1), [])
    return f"{listing(twins, 2)} would be one number" if twins else ""
