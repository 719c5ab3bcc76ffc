"""What the report says and shows of one channel."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup
from scipy.sparse import coo_array

from chainmix.analysis.flows import Flows, count_flows
from chainmix.analysis.palette import Palette, Selection, codes_of
from chainmix.analysis.profiles import Mark, Profiler, headline
from chainmix.analysis.timing import tabulate_timings
from chainmix.data.arrays import Floats, Ints, floored_log
from chainmix.data.sequences import STICKY, Sequences, numbers_of
from chainmix.data.waits import TimedSteps, in_words
from chainmix.model import tables
from chainmix.model.contexts import Outcome
from chainmix.model.model import Model
from chainmix.model.transition_counts import TransitionCounts
from chainmix.report import pictures
from chainmix.report.colouring import Colouring
from chainmix.report.paths import SlowSteps, main_paths

_ROUNDING = 1e-9
# The picture of paths marks so many slow steps at most, each with at least this share of the time.
_MOST_SLOW, _LEAST_SLOW_SHARE = 3, 0.05


class ChannelSummary:
    """`name` is empty if it is the only channel. `fitted` are its rows of `transitions_`."""

    def __init__(
        self,
        name: str,
        model: Model,
        channel: Sequences,
        within: Sequences,
        counts: TransitionCounts,
        labels: Ints,
        fitted: pd.DataFrame,
        goal: Any,
        colouring: Colouring,
    ) -> None:
        self.name, self.model, self.sequences, self.goal = name, model, channel, goal
        self._within, self._labels, self._fitted = within, labels, fitted
        self._colouring = colouring
        self.profiler = Profiler(model, channel, counts, labels, name)
        self.profiles = self.profiler.profiles()

    @cached_property
    def palette(self) -> Palette:
        marked = [
            state for own in self.profiles for mark in headline([own]) for state in mark.states
        ]
        return self._colouring.palette(
            self.sequences, marked + [self.goal] * (self.goal is not None)
        )

    @cached_property
    def has_common_clock(self) -> bool:
        return self.model.dynamics.periods > 1 or self._within.has_common_clock

    @cached_property
    def timings(self) -> pd.DataFrame | None:
        if self.sequences.timeline.elapsed is None:
            return None
        return tabulate_timings(self.sequences, self._labels)

    @cached_property
    def is_timed(self) -> bool:
        """Whether the waits say more than the number of events, as those of a panel do not."""
        table = self.timings
        return table is not None and table[["median", "p90"]].stack().nunique() > 1

    def wait_in_words(self, wait: float) -> str:
        return in_words(wait, self.sequences.timeline.unit.in_seconds)

    def card(self, cluster: int) -> Markup | None:
        if not (chosen := self._chosen.get(cluster)):
            return None
        if not self.has_common_clock:
            return pictures.mix_of_states(chosen, self._title("The mix of states", cluster))
        return pictures.over_time(chosen, self._length, self._title("States over time", cluster))

    def paths(self, cluster: int) -> Markup | None:
        if not (chosen := self._chosen.get(cluster)):
            return None
        # In passes, the goal may be a state that the sample lacks.
        goal = self.goal if numbers_of([self.goal], self.sequences.states)[0] >= 0 else None
        title = self._title("Main paths", cluster)
        return main_paths(chosen, self._flows[cluster], goal, self._slow_steps(cluster), title)

    def pictures(self, cluster: int) -> dict[str, Markup]:
        """By heading."""
        if not (chosen := self._chosen.get(cluster)):
            return {}
        drawers: dict[str, Callable[[str], Markup]] = {}
        if self.has_common_clock:
            drawers["Sequence index"] = partial(pictures.index, chosen, self._length)
        most = max(own.max() for own in self._means.values())
        heading = f"Mean {'time' if self.is_timed else 'events'} in each state"
        words = self.wait_in_words if self.is_timed else _events_in_words
        drawers[heading] = partial(
            pictures.bars_by_state, self.palette, self._means[cluster], most, words
        )
        if self.model.dynamics.order:
            drawers["Transition heat map"] = partial(
                pictures.heat_map, chosen, self._flows[cluster], self._is_sticky
            )
        return {heading: draw(self._title(heading, cluster)) for heading, draw in drawers.items()}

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
    def _flows(self) -> list[Flows]:
        members, ends = self.profiler.members, self.model.dynamics.ends
        return count_flows(self.sequences, self._within, members, ends)

    def _slow_steps(self, cluster: int) -> SlowSteps:
        if self.timings is None or not self.is_timed:
            return {}
        own = self.timings[self.timings["cluster"] == cluster][:_MOST_SLOW]
        own = own[own["share_of_time"] >= _LEAST_SLOW_SHARE]
        ends = (codes_of(own[end].tolist(), self.sequences.states) for end in ("from", "to"))
        steps = zip(*ends, strict=True)
        return dict(zip(steps, map(self.wait_in_words, own["median"]), strict=True))

    @cached_property
    def _means(self) -> dict[int, Floats]:
        """By cluster and colour: the time from each such event to the next, or else the events."""
        if not self.is_timed:
            return {k: chosen.mean_events() for k, chosen in self._chosen.items()}
        steps, shape = (
            TimedSteps.of(self.sequences),
            (len(self.sequences), len(self.sequences.states)),
        )
        spent = self.profiler.members @ coo_array((steps.wait, (steps.row, steps.source)), shape)
        return {k: chosen.mean_by_colour(spent[k]) for k, chosen in self._chosen.items()}

    @cached_property
    def _is_sticky(self) -> bool:
        return self.sequences.staying > STICKY

    def _title(self, what: str, cluster: int) -> str:
        return what + f" of {self.name}" * bool(self.name) + f", as observed in cluster {cluster}"


def _events_in_words(mean: float) -> str:
    return f"{mean:,.{1 if mean < 100 else 0}f}"
