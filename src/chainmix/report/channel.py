"""What the report says and shows of one channel."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from chainmix.analysis.palette import Palette, Selection
from chainmix.analysis.profiles import Mark, Profiler
from chainmix.data.arrays import Floats, Ints, floored_log
from chainmix.data.sequences import STICKY, Sequences, numbers_of
from chainmix.model import tables
from chainmix.model.contexts import Outcome
from chainmix.model.model import Model
from chainmix.model.transition_counts import TransitionCounts
from chainmix.report import pictures
from chainmix.report.paths import main_paths

_ROUNDING = 1e-9


class ChannelSummary:
    """`name` is empty if it is the only channel. `fitted` are its rows of `transitions_`."""

    def __init__(
        self,
        name: str,
        model: Model,
        sequences: Sequences,
        counts: TransitionCounts,
        labels: Ints,
        fitted: pd.DataFrame,
        goal: Any,
        order: list[str],
    ) -> None:
        self.name, self.model, self.sequences, self.goal = name, model, sequences, goal
        self._labels, self._fitted = labels, fitted
        self._order = [state for state in order if state in sequences.states]
        self.profiler = Profiler(model, sequences, counts, labels, name)
        self.profiles = self.profiler.profiles()

    @cached_property
    def palette(self) -> Palette:
        # In passes, the goal may be a state that the sample lacks.
        is_seen = self.goal is not None and numbers_of([self.goal], self.sequences.states)[0] >= 0
        return Palette(self.sequences, order=self._order, goal=self.goal if is_seen else None)

    def over_time(self, cluster: int) -> Markup | None:
        if not (chosen := self._chosen.get(cluster)):
            return None
        return pictures.over_time(chosen, self._length, self._title("States over time", cluster))

    def paths(self, cluster: int) -> Markup | None:
        if not (chosen := self._chosen.get(cluster)):
            return None
        return main_paths(chosen, self.goal, self._title("Main paths", cluster))

    def pictures(self, cluster: int) -> dict[str, Markup]:
        """By heading."""
        if not (chosen := self._chosen.get(cluster)):
            return {}
        kinds: dict[str, tuple[Any, Any]] = {
            "Sequence index": (pictures.index, self._length),
            "Time in each state": (pictures.time_in_states, self._most_events),
        }
        if self.model.dynamics.order:
            kinds["Transition heat map"] = pictures.heat_map, self._is_sticky
        return {
            heading: draw(chosen, shared, self._title(heading, cluster))
            for heading, (draw, shared) in kinds.items()
        }

    def fitted_row(self, cluster: int, mark: Mark) -> dict[str, Any] | None:
        table = self._fitted[self._fitted["cluster"] == cluster]
        for part, name in mark.step.items():
            table = table[table[part].isna() if pd.isna(name) is True else table[part].isin([name])]
        return next(iter(table.to_dict("records")), None)

    @property
    def fitted_in_full(self) -> pd.DataFrame:
        """With a row in each context for all the outcomes that never occurred there."""
        model, table = self.model, self._fitted
        contexts = model.kernels.source[tables.listed_steps(model)]
        group = table["cluster"] * len(model.contexts) + np.tile(contexts, len(model.shares))
        rest = 1 - table["probability"].groupby(group).transform("sum")
        last = ~group.duplicated(keep="last") & (rest > _ROUNDING)
        others = table.loc[last, :"to"].assign(to=Outcome.ANY_OTHER, probability=rest[last])
        return pd.concat([table, others]).sort_index(kind="stable")

    @cached_property
    def first_states(self) -> dict[str, float]:
        """How much of the separation between the clusters comes from where sequences start."""
        model, members = self.model, self.profiler.members
        first = np.append(numbers_of(self.sequences.states, model.states), -1)[self.profiler.first]
        started = first >= 0
        by_start = np.array(
            [np.bincount(first[started], own[started], len(model.states)) for own in members],
            dtype=float,
        )

        def separation(amounts: Floats, chances: Floats) -> float:
            """The members' log-likelihood under their own cluster, over the average cluster's."""
            logs = floored_log(chances)
            return max(float(np.sum(amounts * (logs - model.shares @ logs))), 0.0)

        steps = self.profiler.steps.in_contexts(model.contexts)
        from_starts = separation(by_start, tables.starts(model).to_numpy())
        from_steps = separation(
            members @ steps.matrix, model.kernels.at(steps.source, steps.target)
        )
        return {
            "separation": from_starts / max(from_starts + from_steps, 1e-9),
            "told_by_start": by_start.max(axis=0).sum() / members.sum(),
            "told_by_size": members.sum(axis=1).max() / members.sum(),
        }

    @cached_property
    def _chosen(self) -> dict[int, Selection]:
        """For each cluster that has an event with a weight in this channel."""
        counted = (
            (self.sequences.event_counts() > 0)
            & (self.sequences.case_weights() > 0)
            & (self._labels >= 0)
        )
        clusters = np.unique(self._labels[counted]).tolist()
        return {k: Selection(self.sequences, self.palette, self._labels, k) for k in clusters}

    @cached_property
    def _length(self) -> int:
        return max(chosen.reach for chosen in self._chosen.values())

    @cached_property
    def _most_events(self) -> float:
        return max(chosen.mean_events().max() for chosen in self._chosen.values())

    @cached_property
    def _is_sticky(self) -> bool:
        return self.sequences.staying > STICKY

    def _title(self, what: str, cluster: int) -> str:
        return what + f" of {self.name}" * bool(self.name) + f", as observed in cluster {cluster}"
