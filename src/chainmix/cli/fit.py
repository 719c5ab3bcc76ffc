"""`chainmix fit`."""

from argparse import Namespace
from contextlib import ExitStack
from functools import partial

import numpy as np

from chainmix.analysis.naming import names_by_number
from chainmix.analysis.observed import Observed
from chainmix.analysis.uncertainty import estimate_uncertainty
from chainmix.cli import outputs, say
from chainmix.cli.assignments import AssignmentFiles, forecasts_of_goal
from chainmix.cli.folder import MODEL, REPORT, Writer, claimed
from chainmix.cli.inputs import Data, Inputs
from chainmix.data.alignment import labels_by_id
from chainmix.data.arrays import MISSING
from chainmix.data.description import percent
from chainmix.data.options import flag
from chainmix.data.transforms import channel_index
from chainmix.data.validation import require_clusterable
from chainmix.data.waits import with_learnt_waits
from chainmix.errors import InputError
from chainmix.inference.fit import fit_mixture
from chainmix.inference.passes import fit_in_passes
from chainmix.inference.result import FitResult
from chainmix.inference.settings import MixtureSettings, TwoStageSettings
from chainmix.inference.two_stage.fit import fit_two_stage
from chainmix.io.folders import name_of
from chainmix.model.coding import count_each_channel, single_states
from chainmix.model.counts import count_transitions
from chainmix.model.editing import rename_clusters
from chainmix.model.forecast import goal_number, require_endings
from chainmix.model.oddness import score_oddness
from chainmix.model.predict import assign_clusters, conform_sequences
from chainmix.model.storage import save_model
from chainmix.report.page import render
from chainmix.report.summary import Summary

# Options of the mixture alone, beside the order and the periods.
_OURS = (
    "covariates",
    "resamples",
    "relative_weights",
    "fixed_chains",
    "ends",
    "waits",
    "action",
    "goal",
    "known",
)


def run(arguments: Namespace, notes: list[str]) -> int:
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack, _against_passes(arguments))
        write = stack.enter_context(claimed(arguments.out, "fit", inputs.everything))
        settings, data = _settings(arguments), inputs.read()
        require_clusterable(data.sequences, name_of(inputs.files))
        _require_reachable(data, arguments)
        summary = _summarise(_fit(data, settings), data, arguments)
        placed = assign_all(summary, data)
        writers = placed.writers(arguments.exact_names) | _tables(summary, arguments.exact_names)
        page = render(inputs.name, summary, notes)
        writers[MODEL] = partial(save_model, model=summary.model)
        writers[REPORT] = lambda path: path.write_text(page, "utf-8", "replace")
        write(writers)
    _say_what_was_found(summary, chosen=arguments.clusters == "auto")
    say(f"\nWrote {', '.join(writers)} to {arguments.out}")
    return 0


def _against_passes(arguments: Namespace) -> str:
    wanted = {"--covariates": arguments.covariates, "--resamples": arguments.resamples}
    wanted["--method paper"] = arguments.method != "mixture"
    return " and ".join(flag for flag, given in wanted.items() if given)


def _settings(arguments: Namespace) -> MixtureSettings | TwoStageSettings:
    if arguments.resamples < 0 or arguments.resamples == 1:
        raise InputError("--resamples must be 2 or more; 30 is usual", "bad-option")
    if arguments.fixed_chains and not arguments.covariates:
        raise InputError("--fixed-chains goes with --covariates", "conflicting-options")
    if arguments.names and arguments.known:
        raise InputError(
            "--known gives the clusters their names, so leave out --names", "conflicting-options"
        )
    if arguments.method == "mixture":
        # Periods that were given win over the choice, and a goal or waits need steps.
        is_settled = arguments.periods is not None or arguments.goal is not None or arguments.waits
        return MixtureSettings(
            arguments.clusters,
            max_clusters=arguments.max_clusters,
            order=1 if arguments.order == "auto" and is_settled else arguments.order,
            periods=1 if arguments.periods is None else arguments.periods,
            ends=arguments.ends,
            waits=arguments.waits,
            fixed_chains=arguments.fixed_chains,
            first_states=not arguments.ignore_first_states,
            relative_weights=arguments.relative_weights,
            random_state=arguments.seed,
            verbose=True,
        )
    given = [flag(name) for name in _OURS if getattr(arguments, name)]
    given += [
        flag(name)
        for name in ("order", "periods")
        if getattr(arguments, name) not in (None, "auto", 1)
    ]
    if given:
        raise InputError(
            f"{' and '.join(given)} need{'s' * (len(given) == 1)} --method mixture",
            "conflicting-options",
        )
    return TwoStageSettings(arguments.clusters, random_state=arguments.seed)


def _require_reachable(data: Data, arguments: Namespace) -> None:
    """Before the fit, which may be long."""
    sequences = with_learnt_waits(data.sequences)[0] if arguments.waits else data.sequences
    sequences = sequences.by_channel()[channel_index(sequences.channel_names, arguments.channel)]
    if arguments.goal is None:
        return
    if not data.log:
        goal_number(arguments.goal, sequences.states)
    if not arguments.ends:
        counts = count_transitions(sequences)
        is_final = ~np.isin(counts.last, counts.source[counts.source != counts.target])
        finished = np.mean(is_final[counts.last != MISSING])
        require_endings(0 if arguments.order == 0 else finished)


def _fit(data: Data, settings: MixtureSettings | TwoStageSettings) -> FitResult:
    if isinstance(settings, TwoStageSettings):
        return fit_two_stage(data.sequences, settings)
    if data.log:
        return fit_in_passes(data.log, data.sequences, settings, data.known)
    return fit_mixture(data.sequences, settings, labels_by_id(data.known, data.sequences.ids))


def _summarise(result: FitResult, data: Data, arguments: Namespace) -> Summary:
    sequences, uncertainty = conform_sequences(result.model, data.sequences), None
    if arguments.resamples:
        uncertainty = estimate_uncertainty(result, sequences, arguments.resamples, arguments.seed)
    if arguments.names:
        names = names_by_number(arguments.names.split(","), len(result.model.shares))
        result = result._replace(model=rename_clusters(result.model, names))
    return Summary(result, sequences, uncertainty, arguments.goal, channel=arguments.channel)


def assign_all(summary: Summary, data: Data) -> AssignmentFiles:
    """In passes, the summary is then given what was observed in the whole log."""
    model, placed = summary.model, AssignmentFiles(data, summary.model)
    of_goal = partial(forecasts_of_goal, model, summary.goal, summary.goal_channel)
    if not data.log or len(summary.sequences) == data.log.n_sequences:
        agreement = summary.uncertainty.agreement if summary.uncertainty else None
        columns = summary.surprise, agreement, *of_goal(summary.sequences)
        placed.add(summary.sequences, summary.assignments, *columns)
        placed.add_oddness(summary.sequences, summary.oddness)
        return placed
    whole = None
    for batch in data.batches("Assigning"):
        batch = conform_sequences(model, batch)
        known = labels_by_id(data.known, batch.ids)
        assignments, surprise = assign_clusters(model, batch, known=known)
        placed.add(batch, assignments, surprise, *of_goal(batch))
        placed.add_oddness(batch, score_oddness(model, batch, surprise.to_numpy()))
        own = Observed.of(model, count_each_channel(model, batch), assignments)
        summary.observed = whole = own if whole is None else whole + own
    return placed


def _tables(summary: Summary, exact: bool) -> dict[str, Writer]:
    states = single_states(summary.model.states)
    tables = {
        "shares.csv": summary.shares,
        "transitions.csv": outputs.steps_told_apart(summary.observed.transitions(), states),
        "fitted_transitions.csv": outputs.steps_told_apart(
            summary.fitted_transitions_in_full, states
        ),
    }
    if summary.coefficients is not None and summary.makeup is not None:
        tables["coefficients.csv"] = summary.coefficients
        tables["makeup.csv"] = summary.makeup.stack().reset_index(name="observed_mean")
    if summary.predicted_shares is not None:
        tables["predicted_shares.csv"] = summary.predicted_shares.stack().reset_index(
            name="predicted_share"
        )
    if (timings := summary.main_channel.timings) is not None:
        tables["timings.csv"] = timings
    if summary.removal_effects is not None:
        tables["removal_effects.csv"] = summary.removal_effects.reset_index()
    if summary.known is not None:
        tables["known.csv"] = summary.known.reset_index()
    model = summary.model
    return {
        name: outputs.csv_writer([outputs.with_names(table, model)], exact)
        for name, table in tables.items()
    }


def _say_what_was_found(summary: Summary, chosen: bool) -> None:
    K, model, main = len(summary.names), summary.model, summary.channels[0].name
    if model.history.params.get("order") == "auto" and not model.dynamics.order:
        say(f"\n{summary.model_in_words}")
    if summary.channels_in_words:
        say(f"\n{summary.channels_in_words}")
    how = ", a number chosen from the data" if chosen else ""
    say(f"\n{K} cluster{'s' * (K > 1)}{how}, with observed shares:")
    for row, headline in zip(summary.shares.itertuples(), summary.headlines, strict=True):
        title = model.title_of(row.cluster)
        line = (
            f"  {title}: {row.sequences:,} sequences ({row.observed_share:.0%}{summary.by_weight})"
        )
        if K > 1:
            line += f", mean probability {summary.observed.certainty[row.cluster]:.2f}"
        if summary.goal is not None:
            line += f", {percent(row.observed_reached)} reached {summary.goal}"
            line += f" ({percent(row.reached_low)} to {percent(row.reached_high)})"
        if summary.silhouettes:
            line += f", silhouette {row.silhouette:.2f}"
        if marks := [f"{mark.in_words(main)} ({mark.evidence})" for mark in headline]:
            line += f"; {'marked by' if K > 1 else 'most often'} {', '.join(marks)}"
        say(line.replace("→", "->"))
        if length := summary.length_of(row.cluster):
            say(f"     {length}.")
        if doubt := summary.doubt_about(row.cluster):
            say(f"     {doubt}")
    if chosen and not model.transitions_only:
        say(summary.k_in_words)
    for line in filter(None, [summary.support_in_words, summary.final_states_in_words]):
        say(line)
    if summary.is_of_a_sample and summary.main_channel.timings is not None:
        say(f"timings.csv is of a sample of {len(summary.sequences):,} sequences.")
    if summary.known is not None:
        say(summary.known_in_words)
