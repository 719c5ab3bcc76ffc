"""The files that have a row for each sequence, which several commands write."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from chainmix.cli import outputs
from chainmix.cli.folder import CLUSTERS, NEXT, ODD, PROBABILITIES, Writer
from chainmix.cli.inputs import Data
from chainmix.data.sequences import Sequences
from chainmix.io.spill import Results
from chainmix.model import forecast, tables
from chainmix.model.channel_models import chain_model
from chainmix.model.forecaster import Situations
from chainmix.model.model import Model
from chainmix.model.predict import as_running

_DIGITS = 6


class AssignmentFiles:
    """Gathers them from batches: in memory, or on disk if the data were read in passes."""

    def __init__(self, data: Data, model: Model, channel: int = 0) -> None:
        self._spill, self._model, self._channel = data.spill, model, channel
        self._tables: dict[str, Any] = {}
        self.sizes: defaultdict[int, int] = defaultdict(int)

    def add(self, batch: Sequences, assignments: pd.DataFrame, *more: pd.Series | None) -> None:
        """`more` are further columns of clusters.csv."""
        chances = assignments.filter(regex=r"^p\d+$")
        own = assignments.drop(columns=chances.columns).reset_index(drop=True)
        own = own.assign(**{str(each.name): each.to_numpy() for each in more if each is not None})
        self._add(CLUSTERS, batch, own.round(_DIGITS), batch.details)
        self._add(PROBABILITIES, batch, chances.round(_DIGITS))
        for cluster, size in assignments["cluster"].value_counts().items():
            self.sizes[cluster] += size

    def add_oddness(self, batch: Sequences, oddness: pd.DataFrame) -> None:
        self._add(ODD, batch, oddness.round(_DIGITS))

    def add_forecast(self, batch: Sequences) -> None:
        """A forecast has a column for every state, so only what it follows from is kept."""
        model, running, memberships = as_running(self._model, batch, self._channel)
        now = forecast.current_situations(model, running)
        forecast.warn_of_stopped(model, now)
        self._add(
            NEXT,
            batch,
            pd.DataFrame(np.column_stack([now.place, now.action, *now.recent, memberships])),
        )

    def writers(self, exact: bool) -> dict[str, Writer]:
        return {
            name: outputs.csv_writer(self._forecasts(parts) if name == NEXT else parts, exact)
            for name, parts in self._tables.items()
        }

    def _forecasts(self, parts: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        model, K = chain_model(self._model, self._channel), len(self._model.shares)
        names = outputs.told_apart(
            ["id", *tables.outcome_names(model.states, model.dynamics)], "state"
        )
        for part in parts:
            (place, action, *recent), memberships = (
                part.iloc[:, 1:-K].to_numpy(int).T,
                part.iloc[:, -K:].to_numpy(),
            )
            now = Situations(place, np.array(recent), action)
            for rows, chances in forecast.next_outcomes(model, now, memberships):
                table = pd.DataFrame(chances.round(_DIGITS), columns=names[1:])
                table.insert(0, "id", part["id"].to_numpy()[rows])
                yield table

    def _add(self, name: str, batch: Sequences, *columns: pd.DataFrame | None) -> None:
        parts = [pd.DataFrame({"id": batch.ids}), *columns]
        table = pd.concat(
            [each.reset_index(drop=True) for each in parts if each is not None], axis=1
        )
        table.columns = outputs.told_apart(table.columns, "column")
        if self._spill is None:
            self._tables.setdefault(name, []).append(table)
        else:
            self._tables[name] = self._tables.get(name) or Results(self._spill)
            self._tables[name].add(table, batch)


def forecasts_of_goal(
    model: Model, goal: Any, channel: int, batch: Sequences, with_steps_left: bool = False
) -> list[pd.Series]:
    """The columns that --goal adds, for sequences that are taken as still running."""
    if goal is None:
        return []
    running = as_running(model, batch, channel)
    columns = {"chance_of_reaching": forecast.chance_of_reaching(goal, *running)}
    if with_steps_left:
        columns["steps_left"] = forecast.steps_left(*running)
    return [pd.Series(values, name=name) for name, values in columns.items()]
