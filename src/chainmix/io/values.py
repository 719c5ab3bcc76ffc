"""The one place where values, typed or written, become our text. Files and frames share it."""

import unicodedata
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from chainmix.data.limits import require_within
from chainmix.errors import InputError

# Joins the items of a Parquet list; no state's name holds it.
LIST_SEPARATOR = "\x1f"
_IN_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_WHOLE_OR_EMPTY, _TRUTH_OR_EMPTY = r"^(-?\d+(\.0+)?)?$", r"(?i)^(true|false)?$"
_CELLS_TRIED_FIRST = 100


def arrow_column(column: pd.Series) -> pa.ChunkedArray:
    """A frame's column as Arrow holds it, or as text if Arrow has no plain type for it."""
    try:
        converted = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # a column of mixed types
        converted = pa.array(column.astype(str), from_pandas=True)
    if isinstance(converted.type, pa.ExtensionType):  # periods and intervals
        converted = pa.array(column.astype(str), from_pandas=True)
    return converted if isinstance(converted, pa.ChunkedArray) else pa.chunked_array([converted])


def is_text(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def as_text(column: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    """Typed values as a CSV file would hold them. Durations are in seconds, and null is empty."""
    try:
        text = _spelt(column).fill_null("")
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        raise InputError(
            f"the column {name!r} holds {column.type}. Save it as text", "bad-data"
        ) from None
    # To Arrow, the separator that closes a list is white space.
    return text if pa.types.is_nested(column.type) else pc.utf8_trim_whitespace(text)


def in_one_spelling(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """In one Unicode form; whole numbers without their .0; and truth values as True and False."""
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        encoded = pc.dictionary_encode(cells).combine_chunks()
        texts = (unicodedata.normalize("NFC", text) for text in encoded.dictionary.to_pylist())
        return pa.chunked_array([pa.array(texts).take(encoded.indices)])
    if _all_match(cells, _TRUTH_OR_EMPTY):
        return pc.utf8_capitalize(cells)
    if pc.any(pc.match_substring(cells, ".0")).as_py() and _all_match(cells, _WHOLE_OR_EMPTY):
        return pc.replace_substring_regex(cells, r"\.0+$", "")
    return cells


def require_exact_ids(column: pa.ChunkedArray, name: str) -> None:
    """Refuse ids that are floats too large to tell neighbouring whole numbers apart."""
    if not pa.types.is_floating(column.type):
        return
    exact_up_to = 2 ** (np.finfo(column.type.to_pandas_dtype()).nmant + 1)
    if (pc.max(pc.abs(column.cast(pa.float64()))).as_py() or 0) > exact_up_to:
        raise InputError(
            f"the column {name!r} holds ids as floats above {exact_up_to:,}, which have lost their "
            "last digits. Export it again as whole numbers or text",
            "rounded-ids",
        )


def _spelt(column: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = column.type
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        items = iter(_spelt(pc.list_flatten(column)).fill_null("").to_pylist())
        # The closing separator marks even a list of one item as a list.
        joined = [
            "".join(f"{next(items)}{LIST_SEPARATOR}" for _ in range(length or 0))
            for length in pc.list_value_length(column).to_pylist()
        ]
        return pa.chunked_array([joined], pa.string())
    if pa.types.is_dictionary(kind):
        parts = [
            (_spelt(pa.chunked_array([part.dictionary])), part.indices) for part in column.chunks
        ]
        sizes = (pc.sum(pc.binary_length(names).take(at)).as_py() or 0 for names, at in parts)
        require_within("bytes", sum(sizes))
        return pa.chunked_array(
            [chunk for names, at in parts for chunk in names.take(at).chunks], pa.string()
        )
    if kind in (pa.uuid(), pa.binary(16)):
        ids = column.cast(pa.binary(16)).to_pylist()
        return pa.chunked_array([[each and str(UUID(bytes=each)) for each in ids]], pa.string())
    if pa.types.is_duration(kind):
        ticks = column.cast(pa.int64()).cast(pa.float64(), safe=False)
        return _spelt(pc.divide(ticks, _IN_A_SECOND[kind.unit]))
    if pa.types.is_floating(kind):
        # Arrow would write a whole number of 11 digits with an exponent.
        wide = column.cast(pa.float64())
        is_whole = pc.and_(pc.equal(pc.floor(wide), wide), pc.less(pc.abs(wide), 2.0**63))
        whole = pc.if_else(is_whole, wide, None).cast(pa.int64(), safe=False).cast(pa.string())
        return pc.coalesce(whole, pc.if_else(pc.is_nan(wide), None, column.cast(pa.string())))
    text = column.cast(pa.string())
    return pc.utf8_capitalize(text) if pa.types.is_boolean(kind) else text


def _all_match(cells: pa.ChunkedArray, form: str) -> bool:
    parts = cells[:_CELLS_TRIED_FIRST], cells
    return all(pc.all(pc.match_substring_regex(part, form)).as_py() for part in parts)
