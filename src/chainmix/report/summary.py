"""The tables that describe a fit, for the report and for the command line's files."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.arrays import Floats, floored_log
from chainmix.core.covariates import categories_of
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError
from chainmix.estimators import SequenceClusterer
from chainmix.estimators.resampling import Uncertainty
from chainmix.report.profiles import Profiler


class Summary:
    def __init__(
        self, model: SequenceClusterer, sequences: Sequences, uncertainty: Uncertainty | None = None
    ) -> None:
        self.model, self.sequences, self.uncertainty = model, sequences, uncertainty
        own = getattr(model, "ids_", None) == sequences.ids and set(model.states_) <= set(
            sequences.states
        )
        self.assignments = model.assignments(None if own else sequences)
        self.labels = self.assignments["cluster"].fillna(-1).to_numpy(dtype=int)
        if not np.any(self.labels >= 0):
            raise InputError("no sequence has an event")
        self.memberships = (
            self.assignments.drop(columns=["cluster", "probability"]).fillna(0).to_numpy()
        )
        self.profiler = Profiler(sequences, self.labels, self.memberships)
        self.profiles = self.profiler.profiles()

    @cached_property
    def shares(self) -> pd.DataFrame:
        table = pd.DataFrame(
            {
                "cluster": range(len(self.profiles)),
                "sequences": [profile.size for profile in self.profiles],
                "observed_share": [profile.share for profile in self.profiles],
                "fitted_share": self.model.shares_,
            }
        )
        return (
            table.join(self.uncertainty.shares[["low", "high", "stability"]])
            if self.uncertainty
            else table
        )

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
        counts, members, shares = self.profiler.counts, self.profiler.members, self.model.shares_
        names = pd.Index(self.sequences.states, tupleize_cols=False)
        steps = pd.MultiIndex.from_arrays([names[counts.source], names[counts.target]])
        table = self.model.transitions_
        known = pd.MultiIndex.from_frame(table.loc[table["cluster"] == 0, ["from", "to"]])
        kernels = table["probability"].to_numpy().reshape(len(shares), -1)
        starts = self.model.starts_
        by_start = np.array(
            [np.bincount(np.maximum(counts.first, 0), own, len(names)) for own in members]
        )

        def separation(amounts: np.ndarray, chances: Floats, places: np.ndarray) -> float:
            """The members' log-likelihood under their own cluster, over the average cluster's."""
            logs = floored_log(chances[:, places[places >= 0]])
            return max(float(np.sum(amounts[:, places >= 0] * (logs - shares @ logs))), 0.0)

        from_starts = separation(by_start, starts.to_numpy(), starts.columns.get_indexer(names))
        from_steps = separation(members @ counts.matrix, kernels, known.get_indexer(steps))
        return {
            "separation": from_starts / max(from_starts + from_steps, 1e-9),
            "told_by_start": by_start.max(axis=0).sum() / members.sum(),
            "told_by_size": members.sum(axis=1).max() / members.sum(),
        }
