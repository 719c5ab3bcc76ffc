"""The tables that describe a fit, for the report and for the command line's files."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from chainmix.analysis import covariates, naming
from chainmix.analysis.examples import Example, example_of, typical
from chainmix.analysis.n_clusters import count_supported_clusters, describe_k_scores
from chainmix.analysis.observed import Observed
from chainmix.analysis.profiles import headline
from chainmix.analysis.silhouettes import silhouettes
from chainmix.analysis.uncertainty import Uncertainty
from chainmix.data.alignment import labels_by_id
from chainmix.data.arrays import Floats, Ints
from chainmix.data.sequences import Sequences
from chainmix.data.transforms import channel_index
from chainmix.data.validation import make_generator
from chainmix.data.waits import in_words
from chainmix.data.weights import copies_of
from chainmix.errors import InputError, listing
from chainmix.inference.cautions import FAIRLY_SURE
from chainmix.inference.result import FitResult
from chainmix.model import forecast, tables
from chainmix.model.channel_models import channel_models
from chainmix.model.coding import count_each_channel
from chainmix.model.forecast import goal_number, start_each_cluster
from chainmix.model.oddness import score_oddness, without_waits
from chainmix.model.predict import assign_clusters
from chainmix.model.transition_counts import TransitionCounts
from chainmix.report.channel import ChannelSummary
from chainmix.report.colouring import Colouring

_ODDEST_SHOWN, _ODDEST_A_REASON, _MISTAKEN_SHOWN, _FINAL_SHOWN = 8, 3, 10, 10
# Length sets a cluster apart if its median is this many times that of the others, or theirs its.
_LONGER = 1.5
_EFFECTS_SHOWN, _LEAST_EFFECT = 8, 0.001
_NO_CHOICES = Colouring()


class Summary:
    """`observed` may be replaced by that of a whole log, of which the sequences are a sample."""

    def __init__(
        self,
        result: FitResult,
        sequences: Sequences,
        uncertainty: Uncertainty | None = None,
        goal: Any = None,
        names: Sequence[str] | None = None,
        channel: Any = None,
        colouring: Colouring = _NO_CHOICES,
    ) -> None:
        self.model = model = result.model
        self.result, self.sequences, self.uncertainty = result, sequences, uncertainty
        self.goal, self.goal_channel = goal, channel_index(model.channels.names, channel)
        if goal is not None and model.transitions_only:
            raise InputError("a goal needs a MarkovMixture", "unsupported")
        if result.was_fitted_to(sequences):
            self.assignments, self.surprise = result.assign_training()
        else:
            told = labels_by_id(self.known_names, sequences.ids)
            self.assignments, self.surprise = assign_clusters(model, sequences, known=told)
        self.labels = self.assignments["cluster"].fillna(-1).to_numpy(dtype=int)
        if not np.any(self.labels >= 0):
            raise InputError("no sequence has an event", "bad-data")
        counts = count_each_channel(model, sequences)
        self.observed = Observed.of(model, counts, self.assignments)
        self.channels = self._of_channels(counts, colouring)
        self.headlines = list(
            map(headline, zip(*(own.profiles for own in self.channels), strict=True))
        )
        by_length = [self.length_of(k).partition(":")[0] for k in range(len(model.shares))]
        dynamics = model.dynamics
        ours = naming.names_by_marks(self.headlines, by_length, self.channels[0].name)
        if not dynamics.order and dynamics.periods > 1:
            ours = naming.names_by_courses(self._without_waits, self.labels, len(ours))
        own = naming.names_by_number(() if names is None else names, len(ours))
        kept = {k: str(name) for k, name in enumerate(model.names) if name is not None}
        self.names = [(kept | own).get(k, name) for k, name in enumerate(ours)]

    def _of_channels(
        self, counts: list[TransitionCounts], colouring: Colouring
    ) -> list[ChannelSummary]:
        fitted = (
            self.uncertainty.transitions if self.uncertainty else tables.all_transitions(self.model)
        )
        found, by_channel = [], self.sequences.by_channel()
        for place, own in enumerate(channel_models(self.model)):
            name = own.channels.names[0] if by_channel[1:] else ""
            rows = fitted[fitted["channel"] == name].drop(columns="channel") if name else fitted
            goal = self.goal if place == self.goal_channel else None
            data = by_channel[place], self.sequences, counts[place], self.labels
            found.append(ChannelSummary(name, own, *data, rows, goal, colouring))
        return found

    @property
    def is_of_a_sample(self) -> bool:
        return bool(self.observed.sizes.sum() > len(self.sequences))

    @property
    def main_channel(self) -> ChannelSummary:
        """That of the goal, the paths and the timings."""
        return self.channels[self.goal_channel]

    @property
    def has_paths(self) -> bool:
        return bool(self.model.dynamics.order) and not self.sequences.has_common_clock

    @property
    def final_states_in_words(self) -> str:
        if not (final := tables.never_left(self.model)):
            return ""
        return f"Final states, which are never left: {listing(final, _FINAL_SHOWN)}."

    @property
    def by_weight(self) -> str:
        """What follows a share, where it is not that of the sequences."""
        return " by weight" * (self.sequences.weights is not None)

    @property
    def model_in_words(self) -> str:
        dynamics = self.model.dynamics
        past = ["", "the last state", "the last two states", "the last three states"]
        given = [
            past[dynamics.order],
            "the action taken" if dynamics.n_actions else "",
            f"which of {dynamics.periods} periods it is" if dynamics.periods > 1 else "",
        ]
        outcome = "the next state, or the end," if dynamics.ends else "the next state"
        causes = " and ".join(filter(None, given)) or "nothing before it"
        said = f"Within a cluster, {outcome} depends on {causes}."
        if self.model.history.params.get("order") == "auto" and not dynamics.order:
            chosen = (
                "These look like life courses, so they are grouped by when they are in each state"
            )
            return f"{chosen}; --order 1 groups them by how they change. {said}"
        return said

    @cached_property
    def known(self) -> pd.DataFrame | None:
        return self.result.known_table()

    @property
    def k_in_words(self) -> str:
        return describe_k_scores(self.result)

    @property
    def known_names(self) -> dict[Any, Any]:
        return {} if self.known is None else self.known["name"].to_dict()

    @cached_property
    def support_in_words(self) -> str:
        """Empty unless K was given, and the data do not bear it out."""
        model = self.model
        K = model.history.params["n_clusters"]
        if K in (1, "auto") or model.transitions_only or self.known is not None:
            return ""
        supported, n_sequences = count_supported_clusters(model, self.sequences, K)
        if supported == K:
            return ""
        is_sample = bool(n_sequences < self.observed.sizes.sum())
        return (
            f"Of the {K} clusters asked for, held-out sequences support only {supported}"
            + f", in a sample of {n_sequences:,}" * is_sample
            + ". Any others may be pieces of those, or too faint to confirm."
        )

    @property
    def known_in_words(self) -> str:
        assert self.known is not None
        right = int(np.sum(self.known["name"] == self.known["predicted"]))
        said = f"Left out in turn, {right:,} of {len(self.known):,} known labels are predicted."
        if mistaken := self.known.index[self.known["looks_mistaken"]].tolist():
            said += f" These look mistaken: {listing(mistaken, _MISTAKEN_SHOWN)}."
        return said

    @property
    def channels_in_words(self) -> str:
        channels = self.model.channels
        if len(channels.names) == 1:
            return ""
        groups = [
            " and ".join(channels.names[place] for place in group) for group in channels.linked
        ]
        joint = f"These move together, and are followed jointly: {'; '.join(groups)}."
        return joint if groups else "Each channel is followed by a chain of its own."

    def doubt_about(self, cluster: int) -> str | None:
        """Why a cluster is barely distinct, if it is."""
        if len(self.names) == 1 or not self.observed.sizes[cluster]:
            return None
        if (certainty := self.observed.certainty[cluster]) < FAIRLY_SURE:
            chances = self.assignments.filter(regex=r"^p\d+$")[self.labels == cluster].mean()
            rival = np.argmax(np.where(np.arange(len(chances)) == cluster, -1, chances))
            why = f"its members' mean probability is {certainty:.2f}"
            return f"Barely distinct from cluster {rival}: {why}."
        if self.headlines[cluster] or self.length_of(cluster):
            return None
        return "Barely distinct: nothing common sets it apart."

    def length_of(self, cluster: int) -> str:
        """Empty unless its sequences are clearly longer or shorter than the others'."""
        own, others = self._members[cluster], np.delete(self._members, cluster, 0).sum(axis=0)
        if not (own.any() and others.any()):
            return ""
        here, elsewhere = (_quantiles(self._lengths, each, [0.5])[0] for each in (own, others))
        if max(here, elsewhere) < _LONGER * min(here, elsewhere):
            return ""
        how = "Longer" if here > elsewhere else "Shorter"
        return f"{how}: a median of {here:,} event{'s' * (here != 1)}, against {elsewhere:,}"

    def median_length(self, cluster: int) -> float | None:
        """None if all sequences are as long."""
        lengths = self._lengths
        return _quantiles(lengths, self._members[cluster], [0.5])[0] if np.ptp(lengths) else None

    def durations(self, cluster: int) -> list[str] | None:
        """The quartiles of the time from a sequence's first event to its last, if it varies."""
        lengths = self.sequences.durations()
        if lengths is None or not self._members[cluster].any() or not np.ptp(lengths):
            return None
        quartiles = _quantiles(lengths, self._members[cluster], [0.25, 0.5, 0.75])
        return [in_words(each, self.sequences.timeline.unit.in_seconds) for each in quartiles]

    @cached_property
    def _lengths(self) -> Ints:
        return self.sequences.event_counts()

    @property
    def _members(self) -> np.ndarray:
        """Each sequence's weight in each cluster."""
        return self.channels[0].profiler.members

    @cached_property
    def _without_waits(self) -> Sequences:
        return without_waits(self.model, self.sequences)

    @cached_property
    def shown_channels(self) -> list[ChannelSummary]:
        """All but the waits, which have their own section."""
        return self.channels[: len(self._without_waits.channels)]

    @cached_property
    def typical(self) -> list[list[Example]]:
        """By cluster."""
        profiles = csr_array(hstack([own.profiler.roots_of_shares for own in self.channels]))
        sequences, hashes = self._without_waits, self._without_waits.hashes()
        rows = map(np.flatnonzero, self._members)
        return [typical(sequences, hashes, own, profiles) if len(own) else [] for own in rows]

    @cached_property
    def oddness(self) -> pd.DataFrame:
        if self.result.was_fitted_to(self.sequences):
            return self.result.training_oddness()
        return score_oddness(self.model, self.sequences, self.surprise.to_numpy())

    @cached_property
    def oddest(self) -> list[tuple[Example, Any]]:
        """A few for each reason, so that one kind does not hide the others."""
        odd = self.oddness.reset_index(drop=True).query("oddness > 1")
        ranked = odd.sort_values("oddness", ascending=False, kind="stable").drop_duplicates()
        shown = ranked.groupby("reason").head(_ODDEST_A_REASON)[:_ODDEST_SHOWN]
        return [(example_of(self._without_waits, row.Index), row) for row in shown.itertuples()]

    @cached_property
    def silhouettes(self) -> tuple[Floats, bool] | None:
        """For life courses, each cluster's; and whether they are of a sample."""
        if (
            not self.main_channel.has_common_clock
            or np.count_nonzero(self._members.any(axis=1)) < 2
        ):
            return None
        history, K = self.model.history, len(self.names)
        copies = copies_of(self.sequences.case_weights(), history.weight_unit)
        rng = make_generator(history.params.get("random_state"))
        return silhouettes(self._without_waits, self.labels, K, copies, rng)

    @cached_property
    def removal_effects(self) -> pd.DataFrame | None:
        if self.goal is None:
            return None
        return forecast.removal_effects(self.goal, self.main_channel.model)

    @property
    def greatest_removal_effects(self) -> pd.DataFrame:
        """Without the goal, whose own is 1."""
        assert self.removal_effects is not None
        goal = goal_number(self.goal, self.main_channel.model.states)
        others = self.removal_effects[np.arange(len(self.removal_effects)) != goal]
        return others[others["all"] >= _LEAST_EFFECT].nlargest(_EFFECTS_SHOWN, "all")

    @cached_property
    def shares(self) -> pd.DataFrame:
        weights = self.observed.weights
        table = pd.DataFrame(
            {
                "cluster": range(len(weights)),
                "sequences": self.observed.sizes,
                "observed_share": weights / weights.sum(),
                "fitted_share": self.model.shares,
            }
        )
        if self.uncertainty:
            table = table.join(self.uncertainty.shares[["low", "high", "stability"]])
        if self.goal is not None:
            place, goal = self.goal_channel, self.goal
            number = goal_number(goal, self.main_channel.model.states)
            table = table.assign(**self.observed.reaching(number, place))
            of_goal, of_first = (start_each_cluster(self.channels[at].model) for at in (place, 0))
            table["chance_of_reaching"] = forecast.chance_of_reaching(goal, *of_goal)
            table["steps_left"] = forecast.steps_left(*of_first)
        if self.silhouettes:
            table["silhouette"] = self.silhouettes[0]
        return table.assign(name=self.names)

    @property
    def fitted_transitions_in_full(self) -> pd.DataFrame:
        return tables.by_channel(self.model, (own.fitted_in_full for own in self.channels))

    @cached_property
    def coefficients(self) -> pd.DataFrame | None:
        return self.model.logit.table() if self.model.logit else None

    @cached_property
    def makeup(self) -> pd.DataFrame | None:
        frame = self.sequences.covariates
        return (
            None
            if frame is None or self.coefficients is None
            else covariates.makeup(frame, self._members)
        )

    @cached_property
    def predicted_shares(self) -> pd.DataFrame | None:
        logit = self.model.logit
        if logit is None or self.sequences.covariates is None:
            return None
        return covariates.predicted_shares(logit, self.sequences)


def _quantiles(values: np.ndarray, weights: Floats, levels: list[float]) -> list[Any]:
    return np.quantile(values, levels, method="inverted_cdf", weights=weights).tolist()
