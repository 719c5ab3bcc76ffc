"""The files that have a row for each sequence, which all three commands write."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pandas as pd

from chainmix.cli import outputs
from chainmix.cli.inputs import Data
from chainmix.core.sequences import Sequences
from chainmix.passes.results import Results

CLUSTERS, PROBABILITIES, NEXT = "clusters.csv", "probabilities.csv", "next.csv"
_DIGITS = 6


class Placing:
    """Gathers them from batches: in memory, or on disk if the data were read in passes."""

    def __init__(self, data: Data) -> None:
        self._spill = data.spill
        self._tables: dict[str, Any] = {}
        self.sizes: defaultdict[int, int] = defaultdict(int)

    def add(self, batch: Sequences, assignments: pd.DataFrame, *more: pd.Series | None) -> None:
        """`more` are further columns of clusters.csv."""
        own = assignments[["cluster", "probability"]].reset_index(drop=True)
        own = own.assign(**{str(each.name): each.to_numpy() for each in more if each is not None})
        self._add(CLUSTERS, batch, own, batch.details)
        self._add(PROBABILITIES, batch, assignments.drop(columns=["cluster", "probability"]))
        for cluster, size in assignments["cluster"].value_counts().items():
            self.sizes[cluster] += size

    def add_forecast(self, batch: Sequences, chances: pd.DataFrame) -> None:
        self._add(NEXT, batch, chances)

    def writers(self, exact: bool) -> dict[str, outputs.Writer]:
        return {name: outputs.csv_writer(parts, exact) for name, parts in self._tables.items()}

    def _add(
        self, name: str, batch: Sequences, own: pd.DataFrame, details: pd.DataFrame | None = None
    ) -> None:
        parts = [pd.DataFrame({"id": batch.ids}), own.round(_DIGITS), details]
        table = pd.concat(
            [each.reset_index(drop=True) for each in parts if each is not None], axis=1
        )
        table.columns = _told_apart(table.columns, "state" if name == NEXT else "column")
        if self._spill is None:
            self._tables.setdefault(name, []).append(table)
        else:
            self._tables[name] = self._tables.get(name) or Results(self._spill)
            self._tables[name].add(table, batch)


def _told_apart(names: Iterable[Any], kind: str) -> list[str]:
    """A user's state or column may have the name of one of ours, which keeps its own."""
    names = list(names)
    ours = [name for name in names if not isinstance(name, str)]
    taken, found = set(map(str, ours)), []
    for name in names:
        while isinstance(name, str) and name in taken:
            name = f"{name} ({kind})"
        taken.add(str(name))
        found.append(str(name))
    return found
