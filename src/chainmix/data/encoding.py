"""Number the values in lists, arrays and frames. None, NaN, "" and a masked entry are missing."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from chainmix.data.arrays import MISSING
from chainmix.data.sequences import Channel, Sequences, Slice, Timeline, in_sorted_order, offsets_of
from chainmix.errors import InputError

_WANTED = "a list of sequences, each a list of states, or a 2-D array with a row for each"


def encode(X: Any, name: str = "X") -> Sequences:
    if isinstance(X, str | bytes | Mapping | Set) or not isinstance(X, Iterable):
        raise InputError(f"{name} must be {_WANTED}, not a {type(X).__name__}", "bad-data")
    dimensions = getattr(X, "ndim", 1)
    if hasattr(X, "toarray") or dimensions not in (1, 2):
        raise InputError(
            f"{name} must be {_WANTED}, not a sparse array or one of other dimensions", "bad-data"
        )
    rows = Slice()
    if dimensions == 2:
        table = np.asarray(X)
        events, lengths = table.ravel(), [table.shape[1]] * len(table)
    else:
        rows = Slice(_listed(row, index, name) for index, row in enumerate(X))
        events = np.fromiter(chain.from_iterable(rows), dtype=object)
        lengths = [len(row) for row in rows]
    if not lengths:
        raise InputError(f"{name} holds no sequences", "bad-data")
    try:
        codes, names = pd.factorize(events)
    except TypeError as error:
        raise InputError(
            f"states must be hashable, such as text or numbers ({error})", "bad-data"
        ) from None
    if dimensions == 2 and np.ma.isMaskedArray(X):
        codes[np.ma.getmaskarray(X).ravel()] = MISSING
    plain = [name.item() if isinstance(name, np.generic) else name for name in names]
    codes, states = in_sorted_order(codes, plain)
    ids = X.index.tolist() if isinstance(X, pd.DataFrame | pd.Series) else rows.ids
    timeline = Timeline(list(map(str, X.columns))) if _has_named_columns(X) else rows.timeline
    sequences = Sequences(
        (Channel("", codes, states),),
        offsets_of(lengths),
        ids or list(range(len(lengths))),
        rows.weights,
        rows.covariates,
        timeline=timeline,
        origin=rows.origin,
    )
    sequences = in_channels(sequences, rows.channel_names)
    return sequences if rows.actions is None else with_actions(sequences, encode(rows.actions))


def in_channels(sequences: Sequences, names: Sequence[str]) -> Sequences:
    """Take apart states that are tuples with a value for each of several channels."""
    are_events = (isinstance(each, tuple) and len(each) == len(names) for each in sequences.states)
    if len(names) == 1 or sequences.channels[1:] or not all(are_events):
        return sequences
    channels = []
    for place, name in enumerate(names):
        values = np.fromiter((event[place] for event in sequences.states), object)
        numbers, states = pd.factorize(values)
        codes = np.append(numbers, MISSING)[sequences.codes]
        channels.append(Channel(name, *in_sorted_order(codes, list(states))))
    return sequences.with_channels(channels)


def with_actions(sequences: Sequences, actions: Sequences) -> Sequences:
    """Lay each action beside the state that it was taken in."""
    if len(actions) != len(sequences):
        raise InputError(
            f"actions has {len(actions):,} rows, and there are {len(sequences):,} sequences",
            "bad-data",
        )
    states, given = sequences.lengths, np.diff(actions.offsets)
    wrong = (given < states - 1) | (actions.lengths > np.diff(sequences.offsets))
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f"sequence {sequences.ids[row]!r} has {states[row]:,} states and {given[row]:,} "
            "actions. Give the action taken in each state; the last may be left out",
            "bad-data",
        )
    taken = np.flatnonzero(actions.codes != MISSING)
    shift = np.repeat(sequences.offsets[:-1] - actions.offsets[:-1], given)
    codes = np.full(len(sequences.codes), MISSING, dtype=np.int32)
    codes[taken + shift[taken]] = actions.codes[taken]
    return replace(sequences, actions=codes, action_names=actions.states)


def _has_named_columns(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and not isinstance(X.columns, pd.RangeIndex)


def _listed(row: Any, index: int, name: str) -> list[Any]:
    if isinstance(row, str | bytes):
        raise InputError(
            f"sequence {index} is a string, {row[:30]!r}. Pass a list of states: "
            "text.split() for words, or list(text) for letters",
            "bad-data",
        )
    row = row if isinstance(row, list) else as_pandas(row)
    if isinstance(row, Mapping | Set) or not isinstance(row, Iterable):
        raise InputError(
            f"{name} must be {_WANTED}, but item {index} is a {type(row).__name__}", "bad-data"
        )
    if isinstance(row, pd.DataFrame | np.ndarray) and row.ndim == 2:
        if row.shape[1] != 1:
            raise InputError(
                f"sequence {index} is a frame or an array of {row.shape[1]} columns. Pass its one "
                "column of states, or give the whole log to read_sequences",
                "bad-data",
            )
        row = row.iloc[:, 0] if isinstance(row, pd.DataFrame) else row[:, 0]
    if isinstance(row, np.ndarray):
        return row.tolist()
    if isinstance(row, tuple) and any(isinstance(part, pd.DataFrame | pd.Series) for part in row):
        raise InputError(
            f"item {index} is a key and a frame, as a groupby gives. Add .agg(list) to the groupby "
            "of the states' column, or give the whole log to read_sequences",
            "bad-data",
        )
    return row if isinstance(row, list) else list(row)


def as_pandas(value: Any) -> Any:
    """A table or a column that offers Arrow's stream is converted. Anything else is returned."""
    if isinstance(value, pd.DataFrame | pd.Series) or not hasattr(value, "__arrow_c_stream__"):
        return value
    stream = pa.chunked_array(value)
    if not pa.types.is_struct(stream.type):
        return pd.Series(stream.to_pylist(), name=getattr(value, "name", None) or None)
    table = pa.Table.from_struct_array(stream)
    # Polars holds the text in its lists as views, which Arrow does not convert for pandas.
    columns = [
        pa.array(own.to_pylist()) if pa.types.is_nested(own.type) else own for own in table.columns
    ]
    # Whole numbers stay whole beside a null, so that long ids keep their digits.
    return pa.table(columns, table.column_names).to_pandas(integer_object_nulls=True)
