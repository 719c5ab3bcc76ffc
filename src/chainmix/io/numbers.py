"""Read a column of numbers, with a decimal point or a decimal comma."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.data.arrays import Floats
from chainmix.io.table import Table

ONE_WAY = "Write numbers as 1234 or as 1.2340"
_SPACES = "[ '’\u00a0\u202f]"
_FORM = r"^[+-]?(([1-9]\d{{0,2}}(({0}|{2})\d{{3}})+|\d+)({1}\d*)?|{1}\d+)([eE][+-]?\d{{1,2}})?$"
_POINT, _COMMA = _FORM.format(",", r"\.", _SPACES), _FORM.format(r"\.", ",", _SPACES)


def readings(cells: pa.ChunkedArray, separator: str) -> list[np.ndarray]:
    """Each different way to read the whole column: none, one, or two as with 1,234."""
    with suppress(pa.ArrowInvalid):
        if pc.all(pc.ascii_is_decimal(cells)).as_py():
            return [cells.cast(pa.int64()).to_numpy()]
    found = []
    if _all_match(cells, _POINT):
        found.append(_as_floats(cells, ",", "."))
    # 1.234 is a thousand only where cells are separated by semicolons, or other cells say so.
    if _all_match(cells, _COMMA) and (separator == ";" or not found or _matches(cells, ",").any()):
        found.append(_as_floats(cells, ".", ","))
    return found[:1] if len(found) == 2 and np.array_equal(found[0], found[1]) else found


def the_reading(table: Table, role: str) -> Floats:
    """Of a column that must hold numbers, and be read one way."""
    found = readings(table[role], table.separator)
    if not found:
        raise table.refusal(role, first_unreadable(table[role]), "is not a number. Give it one")
    if len(found) > 1:
        at = int(np.argmax(found[0] != found[1]))
        raise table.refusal(role, at, f"could be read two ways. {ONE_WAY}")
    return found[0].astype(float)


def first_unreadable(cells: pa.ChunkedArray) -> int:
    """Under the convention that suits more of the column."""
    return int(max(_matches(cells, _POINT), _matches(cells, _COMMA), key=np.sum).argmin())


def _all_match(cells: pa.ChunkedArray, form: str) -> bool:
    return all(_matches(part, form).all() for part in (cells[:100], cells))


def _matches(cells: pa.ChunkedArray, form: str) -> np.ndarray:
    return pc.match_substring_regex(cells, form).to_numpy()


def _as_floats(cells: pa.ChunkedArray, thousands: str, decimal: str) -> np.ndarray:
    digits = pc.replace_substring_regex(cells, f"{_SPACES}|[{thousands}+]", "")
    return pc.replace_substring(digits, decimal, ".").cast(pa.float64()).to_numpy()
