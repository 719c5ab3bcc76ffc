"""Frames of other libraries, such as polars and Arrow, as those of pandas."""

from typing import Any

import pandas as pd
import pyarrow as pa


def as_pandas(value: Any) -> Any:
    """A table or a column that offers Arrow's stream is converted. Anything else is returned."""
    if isinstance(value, pd.DataFrame | pd.Series) or not hasattr(value, "__arrow_c_stream__"):
        return value
    stream = pa.chunked_array(value)
    if not pa.types.is_struct(stream.type):
        return pd.Series(stream.to_pylist(), name=getattr(value, "name", None) or None)
    # Whole numbers stay whole beside a null, so that long ids keep their digits.
    return pa.Table.from_struct_array(stream).to_pandas(integer_object_nulls=True)
