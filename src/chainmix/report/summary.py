"""The tables that describe a fit, for the report and for the command line's files."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, floored_log
from chainmix.core.contexts import Outcome
from chainmix.core.covariates import categories_of
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing
from chainmix.estimators import MarkovMixture, SequenceClusterer, placing, tables
from chainmix.estimators.arguments import were_fitted
from chainmix.estimators.coding import numbers_of
from chainmix.estimators.outlook import goal_number
from chainmix.estimators.resampling import Uncertainty
from chainmix.report import naming
from chainmix.report.observed import Observed
from chainmix.report.profiles import Example, Mark, Profiler, example_of

_ODDEST_SHOWN, _MISTAKEN_SHOWN = 8, 10
_ROUNDING = 1e-9


class Summary:
    """`observed` may be replaced by that of a whole log, of which the sequences are a sample."""

    def __init__(
        self,
        model: SequenceClusterer,
        sequences: Sequences,
        uncertainty: Uncertainty | None = None,
        goal: Any = None,
        names: Sequence[str] | None = None,
    ) -> None:
        self.model, self.sequences, self.uncertainty, self.goal = (
            model,
            sequences,
            uncertainty,
            goal,
        )
        if goal is not None and not isinstance(model, MarkovMixture):
            raise InputError("a goal needs a MarkovMixture")
        if were_fitted(model, sequences):
            self.assignments, self.surprise = model.assignments(), model.surprise()
        else:
            self.assignments, self.surprise = placing.assigned(model.model_, sequences)
        self.labels = self.assignments["cluster"].fillna(-1).to_numpy(dtype=int)
        if not np.any(self.labels >= 0):
            raise InputError("no sequence has an event")
        self.observed = Observed.of(model.model_, sequences, self.assignments)
        self.profiler = Profiler(model.model_, sequences, self.labels)
        self.profiles = self.profiler.profiles()
        dynamics, ours = model.model_.dynamics, naming.names_by_marks(self.profiles)
        if not dynamics.order and dynamics.periods > 1:
            ours = naming.names_by_course(sequences, self.labels, model.n_clusters_)
        own = naming.names_by_number(() if names is None else names, len(ours))
        kept = {k: str(name) for k, name in enumerate(model.cluster_names_) if name is not None}
        self.names = [(kept | own).get(k, name) for k, name in enumerate(ours)]

    @property
    def is_of_a_sample(self) -> bool:
        return bool(self.observed.sizes.sum() > len(self.sequences))

    @cached_property
    def staying(self) -> float:
        return self.sequences.staying

    @property
    def model_in_words(self) -> str:
        dynamics = self.model.model_.dynamics
        past = ["", "the last state", "the last two states", "the last three states"]
        given = [
            past[dynamics.order],
            "the action taken" if dynamics.n_actions else "",
            f"which of {dynamics.periods} periods it is" if dynamics.periods > 1 else "",
        ]
        outcome = "the next state, or the end," if dynamics.ends else "the next state"
        causes = " and ".join(filter(None, given)) or "nothing before it"
        said = f"Within a cluster, {outcome} depends on {causes}."
        if getattr(self.model, "order", None) == "auto" and not dynamics.order:
            chosen = (
                "These look like life courses, so they are grouped by when they are in each state"
            )
            return f"{chosen}; --order 1 groups them by how they change. {said}"
        return said

    @cached_property
    def known(self) -> pd.DataFrame | None:
        return getattr(self.model, "known_", None)

    @property
    def known_in_words(self) -> str:
        assert self.known is not None
        right = int(np.sum(self.known["name"] == self.known["predicted"]))
        said = f"Left out in turn, {right:,} of {len(self.known):,} known labels are predicted."
        if mistaken := self.known.index[self.known["looks_mistaken"]].tolist():
            said += f" These look mistaken: {listing(mistaken, _MISTAKEN_SHOWN)}."
        return said

    @cached_property
    def oddest(self) -> list[tuple[Example, float]]:
        highest = self.surprise.reset_index(drop=True).nlargest(_ODDEST_SHOWN).dropna()
        return [(example_of(self.sequences, row), value) for row, value in highest.items()]

    @cached_property
    def shares(self) -> pd.DataFrame:
        weights = self.observed.totals.sizes
        table = pd.DataFrame(
            {
                "cluster": range(len(self.profiles)),
                "sequences": self.observed.sizes,
                "observed_share": weights / weights.sum(),
                "fitted_share": self.model.shares_,
            }
        )
        if self.uncertainty:
            table = table.join(self.uncertainty.shares[["low", "high", "stability"]])
        if self.goal is not None and isinstance(self.model, MarkovMixture):
            assert self.observed.totals.reached is not None
            reached = self.observed.totals.reached[:, goal_number(self.goal, self.model.states_)]
            table["observed_reached"] = reached / np.where(weights > 0, weights, np.nan)
            table = table.join([self.model.chance_of_reaching(self.goal), self.model.steps_left()])
        return table.assign(name=self.names)

    @property
    def fitted_transitions_in_full(self) -> pd.DataFrame:
        """With a row in each context for all the outcomes that never occurred there."""
        model, table = self.model.model_, self.fitted_transitions
        contexts = model.kernels.source[tables.listed_steps(model)]
        group = table["cluster"] * len(model.contexts) + np.tile(contexts, len(model.shares))
        rest = 1 - table["probability"].groupby(group).transform("sum")
        last = ~group.duplicated(keep="last") & (rest > _ROUNDING)
        others = table.loc[last, :"to"].assign(to=Outcome.ANY_OTHER, probability=rest[last])
        return pd.concat([table, others]).sort_index(kind="stable")

    def fitted_row(self, cluster: int, mark: Mark) -> dict[str, Any] | None:
        table = self.fitted_transitions
        table = table[table["cluster"] == cluster]
        for part, name in mark.step.items():
            table = table[table[part].isna() if pd.isna(name) is True else table[part].isin([name])]
        return next(iter(table.to_dict("records")), None)

    @cached_property
    def fitted_transitions(self) -> pd.DataFrame:
        return self.uncertainty.transitions if self.uncertainty else self.model.transitions_

    @cached_property
    def coefficients(self) -> pd.DataFrame | None:
        return getattr(self.model, "coefficients_", None)

    @cached_property
    def makeup(self) -> pd.DataFrame | None:
        """Among each cluster's members: the mean of a number, or the share in a category."""
        frame = self.sequences.covariates
        if frame is None or self.coefficients is None:
            return None
        columns: dict[str, Any] = {}
        for name, column in frame.items():
            levels = (
                categories_of(frame[[name]])[name]
                if column.nunique() > 1
                else [str(column.iloc[0])]
            )
            if levels is None:
                columns[name] = column.astype(float)
            else:
                columns |= {f"{name}={level}": column.astype(str) == level for level in levels}
        members = self.profiler.members
        totals = members @ pd.DataFrame(columns).fillna(0).to_numpy(dtype=float)
        means = totals / np.maximum(members.sum(axis=1, keepdims=True), 1e-300)
        return pd.DataFrame(means, columns=list(columns)).rename_axis(
            index="cluster", columns="term"
        )

    @cached_property
    def first_states(self) -> dict[str, float]:
        """How much of the separation between the clusters comes from where sequences start."""
        model, members = self.model.model_, self.profiler.members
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
        from_starts = separation(by_start, self.model.starts_.to_numpy())
        from_steps = separation(
            members @ steps.matrix, model.kernels.at(steps.source, steps.target)
        )
        return {
            "separation": from_starts / max(from_starts + from_steps, 1e-9),
            "told_by_start": by_start.max(axis=0).sum() / members.sum(),
            "told_by_size": members.sum(axis=1).max() / members.sum(),
        }
