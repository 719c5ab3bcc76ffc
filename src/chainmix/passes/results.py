"""Tables with a row for each sequence, gathered from batches and given back in the log's order."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from chainmix.core.sequences import Sequences
from chainmix.passes.spill import Pile, Spill


class Results:
    def __init__(self, spill: Spill) -> None:
        self._pile, self._count = Pile(spill), 0
        self._names: list[str] = []

    def add(self, table: pd.DataFrame, batch: Sequences) -> None:
        self._names = list(table)
        # Users' names stay out of the SQL.
        numbered = table.set_axis([f"c{at}" for at in range(table.shape[1])], axis=1)
        order = {"first_row": batch.first_rows, "serial": self._count + np.arange(len(table))}
        self._pile.add(pa.Table.from_pandas(numbered.assign(**order), preserve_index=False))
        self._count += len(table)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        for rows in self._pile.sorted("first_row, serial"):
            table = rows.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
            yield table.iloc[:, : len(self._names)].set_axis(self._names, axis=1)
