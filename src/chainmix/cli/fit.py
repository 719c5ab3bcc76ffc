"""`chainmix fit`."""

from argparse import Namespace
from contextlib import ExitStack

import numpy as np

from chainmix.cli import outputs, say
from chainmix.cli.inputs import Data, Inputs
from chainmix.cli.placing import CLUSTERS, PROBABILITIES, Placing
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn
from chainmix.estimators import MarkovMixture, TwoStageClustering
from chainmix.estimators.outlook import goal_number, require_endings
from chainmix.intake.clusterable import require_clusterable
from chainmix.options import flag
from chainmix.passes.fitting import fit_in_passes
from chainmix.passes.log import each_warning_once
from chainmix.reading.sources import name_of
from chainmix.report.observed import STICKY, Observed
from chainmix.report.page import render
from chainmix.report.summary import Summary
from chainmix.text import percent

CLUSTER_FILES = ("shares.csv", "transitions.csv", "fitted_transitions.csv")
COVARIATE_FILES = ("coefficients.csv", "makeup.csv")
FILES = (CLUSTERS, PROBABILITIES, *CLUSTER_FILES, *COVARIATE_FILES, "model.json", "report.html")
# Options of the mixture alone, and their defaults.
_OURS = {"covariates": None, "resamples": 0, "relative_weights": False, "fixed_chains": False}
_OURS |= {"order": 1, "periods": 1, "ends": False, "action": None, "goal": None}
_MOST_PERIODS_SUGGESTED = 120


def run(arguments: Namespace, notes: list[str]) -> int:
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack, _against_passes(arguments))
        outputs.check_folder(arguments.out, FILES, inputs.files)
        estimator, data = _estimator(arguments), inputs.read()
        if data.log:
            stack.enter_context(each_warning_once())
        require_clusterable(data.sequences, name_of(inputs.files))
        if arguments.goal is not None:
            _require_reachable(data, arguments)
        _suggest_periods(data.sequences, arguments)
        summary, placing = _fitted(estimator, data, arguments)
        writers = placing.writers(arguments.exact_names) | _tables(summary, arguments.exact_names)
        page = render(inputs.name, summary, notes)
        writers["model.json"] = estimator.save
        writers["report.html"] = lambda path: path.write_text(page, "utf-8", "replace")
        outputs.write_all(arguments.out, writers, stale=COVARIATE_FILES)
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
    if arguments.method == "mixture":
        return MarkovMixture(
            arguments.clusters,
            max_clusters=arguments.max_clusters,
            order=arguments.order,
            periods=arguments.periods,
            ends=arguments.ends,
            fixed_chains=arguments.fixed_chains,
            first_states=not arguments.ignore_first_states,
            relative_weights=arguments.relative_weights,
            random_state=arguments.seed,
            verbose=True,
        )
    if given := [flag(name) for name, usual in _OURS.items() if getattr(arguments, name) != usual]:
        raise InputError(f"{' and '.join(given)} need{'s' * (len(given) == 1)} --method mixture")
    return TwoStageClustering(arguments.clusters, random_state=arguments.seed)


def _require_reachable(data: Data, arguments: Namespace) -> None:
    """Before the fit, which may be long."""
    states = data.sequences.states
    if not data.log:
        goal_number(arguments.goal, states)
    if not arguments.ends:
        left = np.unique(data.sequences.counts().source)
        require_endings(arguments.order > 0 and len(left) < len(states))


def _suggest_periods(sequences: Sequences, arguments: Namespace) -> None:
    events, length = sequences.events(), len(sequences.codes) // len(sequences)
    periods = min(length, _MOST_PERIODS_SUGGESTED)
    aligned = not np.ptp(np.diff(events.offsets))
    if arguments.order and aligned and events.staying > STICKY:
        warn(
            f"these sequences have one length, and {events.staying:.0%} of their steps stay put, "
            "as in life courses. A chain then groups them by how they change. To group them by "
            f"when they are in each state, use --order 0 --periods {periods}"
        )


def _fitted(
    estimator: MarkovMixture | TwoStageClustering, data: Data, arguments: Namespace
) -> tuple[Summary, Placing]:
    uncertainty, placing = None, Placing(data)
    if isinstance(estimator, MarkovMixture) and data.log:
        fit_in_passes(estimator, data.log, data.sequences)
    else:
        estimator.fit(data.sequences)
    if estimator.never_left_:
        warn(f"never left, so with no transitions out: {listing(estimator.never_left_, 10)}")
    if isinstance(estimator, MarkovMixture) and arguments.resamples:
        uncertainty = estimator.uncertainty(data.sequences, resamples=arguments.resamples)
    names = arguments.names and arguments.names.split(",")
    summary = Summary(estimator, data.sequences, uncertainty, arguments.goal, names)
    if not data.log or len(data.sequences) == data.log.n_sequences:
        agreement = uncertainty.agreement if uncertainty else None
        placing.add(data.sequences, summary.assignments, summary.surprise, agreement)
        return summary, placing
    parts = None
    for batch in data.batches("Assigning"):
        assignments, surprise = estimator._assigned(batch)
        placing.add(batch, assignments, surprise)
        own = Observed.of(estimator, batch, assignments)
        parts = own if parts is None else parts + own
    assert parts is not None
    summary.observed = parts
    return summary, placing


def _tables(summary: Summary, exact: bool) -> dict[str, outputs.Writer]:
    tables = {
        "shares.csv": summary.shares,
        "transitions.csv": summary.observed.transitions(),
        "fitted_transitions.csv": summary.fitted_transitions_in_full,
    }
    if summary.coefficients is not None and summary.makeup is not None:
        tables["coefficients.csv"] = summary.coefficients
        tables["makeup.csv"] = summary.makeup.stack().reset_index(name="observed_mean")
    return {name: outputs.csv_writer([table], exact) for name, table in tables.items()}


def _say_what_was_found(summary: Summary, chosen: bool) -> None:
    K, model = len(summary.profiles), summary.model
    how = ", a number chosen from the data" if chosen else ""
    say(f"\n{K} cluster{'s' * (K > 1)}{how}, with observed shares:")
    for row, profile in zip(summary.shares.itertuples(), summary.profiles, strict=True):
        line = f"  {row.cluster}: {row.sequences:,} sequences ({row.observed_share:.0%})"
        if K > 1:
            line += f", mean probability {summary.observed.certainty[row.cluster]:.2f}"
        if summary.goal is not None:
            line += f", {percent(row.chance_of_reaching)} reach {summary.goal}"
        if marks := [f"{mark.in_words} ({mark.evidence})" for mark in profile.headline]:
            line += f"; {'marked by' if K > 1 else 'most often'} {', '.join(marks)}"
        say(line.replace("→", "->"))
    if chosen and isinstance(model, MarkovMixture):
        say(model.k_summary_)
