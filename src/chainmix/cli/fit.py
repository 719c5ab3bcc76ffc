"""`chainmix fit`."""

from argparse import Namespace
from contextlib import ExitStack

import numpy as np

from chainmix.analysis.naming import names_by_number
from chainmix.analysis.observed import Observed
from chainmix.cli import outputs, say
from chainmix.cli.assignments import AssignmentFiles, forecasts_of_goal
from chainmix.cli.folder import MODEL, Writer, claimed
from chainmix.cli.inputs import Data, Inputs
from chainmix.data.arrays import MISSING
from chainmix.data.description import percent
from chainmix.data.options import flag
from chainmix.data.transforms import channel_index
from chainmix.data.validation import require_clusterable
from chainmix.data.waits import with_learnt_waits
from chainmix.errors import InputError, listing, warn
from chainmix.estimators import MarkovMixture, TwoStageClustering
from chainmix.inference.passes import fit_in_passes
from chainmix.io.folders import name_of
from chainmix.model.coding import single_states
from chainmix.model.forecast import goal_number, require_endings
from chainmix.model.predict import assign_clusters, conform_sequences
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
        estimator, data = _estimator(arguments), inputs.read()
        require_clusterable(data.sequences, name_of(inputs.files))
        _require_reachable(data, arguments)
        summary, placed = _fitted(estimator, data, arguments)
        writers = placed.writers(arguments.exact_names) | _tables(summary, arguments.exact_names)
        page = render(inputs.name, summary, notes)
        writers[MODEL] = estimator.save
        writers["report.html"] = lambda path: path.write_text(page, "utf-8", "replace")
        write(writers)
    _say_what_was_found(summary, chosen=arguments.clusters == "auto")
    say(f"\nWrote {', '.join(writers)} to {arguments.out}")
    return 0


def _against_passes(arguments: Namespace) -> str:
    wanted = {"--covariates": arguments.covariates, "--resamples": arguments.resamples}
    wanted["--method paper"] = arguments.method != "mixture"
    return " and ".join(flag for flag, given in wanted.items() if given)


def _estimator(arguments: Namespace) -> MarkovMixture | TwoStageClustering:
    if arguments.resamples < 0 or arguments.resamples == 1:
        raise InputError("--resamples must be 2 or more; 30 is usual")
    if arguments.fixed_chains and not arguments.covariates:
        raise InputError("--fixed-chains goes with --covariates")
    if arguments.names and arguments.known:
        raise InputError("--known gives the clusters their names, so leave out --names")
    if arguments.method == "mixture":
        # Periods that were given win over the choice, and a goal or waits need steps.
        is_settled = arguments.periods is not None or arguments.goal is not None or arguments.waits
        return MarkovMixture(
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
        raise InputError(f"{' and '.join(given)} need{'s' * (len(given) == 1)} --method mixture")
    return TwoStageClustering(arguments.clusters, random_state=arguments.seed)


def _require_reachable(data: Data, arguments: Namespace) -> None:
    """Before the fit, which may be long."""
    sequences = with_learnt_waits(data.sequences)[0] if arguments.waits else data.sequences
    sequences = sequences.by_channel()[channel_index(sequences.channel_names, arguments.channel)]
    if arguments.goal is None:
        return
    if not data.log:
        goal_number(arguments.goal, sequences.states)
    if not arguments.ends:
        counts = sequences.counts()
        is_final = ~np.isin(counts.last, counts.source[counts.source != counts.target])
        finished = np.mean(is_final[counts.last != MISSING])
        require_endings(0 if arguments.order == 0 else finished)


def _fitted(
    estimator: MarkovMixture | TwoStageClustering, data: Data, arguments: Namespace
) -> tuple[Summary, AssignmentFiles]:
    if isinstance(estimator, MarkovMixture) and data.log:
        fit_in_passes(estimator, data.log, data.sequences)
    elif isinstance(estimator, MarkovMixture):
        estimator.fit(data.sequences, known=data.sequences.known)
    else:
        estimator.fit(data.sequences)
    if estimator.never_left_:
        warn(
            "never-left",
            f"never left, so with no transitions out: {listing(estimator.never_left_, 10)}",
        )
    uncertainty = None
    if isinstance(estimator, MarkovMixture) and arguments.resamples:
        uncertainty = estimator.uncertainty(data.sequences, resamples=arguments.resamples)
    if arguments.names:
        estimator.rename_clusters(
            names_by_number(arguments.names.split(","), estimator.n_clusters_)
        )
    model, goal = estimator.model_, arguments.goal
    sequences, placed = conform_sequences(model, data.sequences), AssignmentFiles(data, model)
    summary = Summary(estimator, sequences, uncertainty, goal, channel=arguments.channel)
    if not data.log or len(sequences) == data.log.n_sequences:
        agreement = uncertainty.agreement if uncertainty else None
        ahead = forecasts_of_goal(model, goal, summary.goal_channel, sequences)
        placed.add(sequences, summary.assignments, summary.surprise, agreement, *ahead)
        return summary, placed
    parts = None
    for batch in data.batches("Assigning"):
        batch = conform_sequences(model, batch)
        assignments, surprise = assign_clusters(model, batch)
        placed.add(
            batch,
            assignments,
            surprise,
            *forecasts_of_goal(model, goal, summary.goal_channel, batch),
        )
        own = Observed.of(model, batch, assignments)
        parts = own if parts is None else parts + own
    assert parts is not None
    summary.observed = parts
    return summary, placed


def _tables(summary: Summary, exact: bool) -> dict[str, Writer]:
    states = single_states(summary.model.model_.states)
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
    if summary.known is not None:
        tables["known.csv"] = summary.known.reset_index()
    model = summary.model.model_
    return {
        name: outputs.csv_writer([outputs.with_names(table, model)], exact)
        for name, table in tables.items()
    }


def _say_what_was_found(summary: Summary, chosen: bool) -> None:
    K, model = len(summary.names), summary.model
    if getattr(model, "order", None) == "auto" and not model.model_.dynamics.order:
        say(f"\n{summary.model_in_words}")
    if summary.channels_in_words:
        say(f"\n{summary.channels_in_words}")
    how = ", a number chosen from the data" if chosen else ""
    say(f"\n{K} cluster{'s' * (K > 1)}{how}, with observed shares:")
    for row, headline in zip(summary.shares.itertuples(), summary.headlines, strict=True):
        title = model.model_.title_of(row.cluster)
        line = f"  {title}: {row.sequences:,} sequences ({row.observed_share:.0%})"
        if K > 1:
            line += f", mean probability {summary.observed.certainty[row.cluster]:.2f}"
        if summary.goal is not None:
            line += f", {percent(row.observed_reached)} reached {summary.goal}"
        if marks := [f"{mark.in_words} ({mark.evidence})" for mark in headline]:
            line += f"; {'marked by' if K > 1 else 'most often'} {', '.join(marks)}"
        say(line.replace("→", "->"))
        if doubt := summary.doubt_about(row.cluster):
            say(f"     {doubt}")
    if chosen and isinstance(model, MarkovMixture):
        say(model.k_summary_)
    if summary.support_in_words:
        say(summary.support_in_words)
    if summary.known is not None:
        say(summary.known_in_words)
