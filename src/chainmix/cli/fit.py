"""`chainmix fit`."""

from argparse import Namespace

from chainmix.cli import inputs, outputs, say
from chainmix.core.clusterable import require_clusterable
from chainmix.core.selection import shortened
from chainmix.errors import InputError, listing, warn
from chainmix.estimators import MarkovMixture, TwoStageClustering
from chainmix.report.page import percent, render
from chainmix.report.profiles import Profile
from chainmix.report.summary import Summary

_ASSIGNMENT_FILES = ("clusters.csv", "probabilities.csv")
_CLUSTER_FILES = ("shares.csv", "transitions.csv", "fitted_transitions.csv")
_COVARIATE_FILES = ("coefficients.csv", "makeup.csv")
FILES = (*_ASSIGNMENT_FILES, *_CLUSTER_FILES, *_COVARIATE_FILES, "model.json", "report.html")


def run(arguments: Namespace, notes: list[str]) -> int:
    outputs.check_folder(arguments.out, FILES, arguments.file)
    estimator = _estimator(arguments)
    sequences = inputs.read(arguments.file, inputs.reading_options(arguments))
    require_clusterable(sequences, arguments.file)
    inputs.show(arguments.file, sequences)

    estimator.fit(sequences)
    if estimator.never_left_:
        warn(f"never left, so with no transitions out: {listing(estimator.never_left_, 10)}")
    uncertainty = None
    if isinstance(estimator, MarkovMixture) and arguments.resamples:
        uncertainty = estimator.uncertainty(sequences, resamples=arguments.resamples)
    summary = Summary(estimator, sequences, uncertainty)
    writers = _tables(summary, arguments.exact_names)
    page = render(arguments.file.name, summary, notes)
    writers["model.json"] = estimator.save
    writers["report.html"] = lambda path: path.write_text(page, encoding="utf-8", errors="replace")
    outputs.write_all(arguments.out, writers)
    for name in _COVARIATE_FILES:
        if name not in writers and (arguments.out / name).exists():
            warn(f"{arguments.out / name} is from an earlier fit, and does not describe this one")

    profiles = summary.profiles
    chosen = ", a number chosen from the data" if arguments.clusters == "auto" else ""
    say(f"\n{len(profiles)} cluster{'s' * (len(profiles) > 1)}{chosen}, with observed shares:")
    for cluster, profile in enumerate(profiles):
        say(f"  {cluster}: {_line(profile, len(profiles) > 1)}")
    if chosen and isinstance(estimator, MarkovMixture):
        say(estimator.k_summary_)
    say(f"\nWrote {', '.join(writers)} to {arguments.out}")
    return 0


def _estimator(arguments: Namespace) -> MarkovMixture | TwoStageClustering:
    if arguments.resamples < 0 or arguments.resamples == 1:
        raise InputError("--resamples must be 2 or more; 30 is usual")
    if arguments.method == "mixture":
        return MarkovMixture(
            arguments.clusters,
            max_clusters=arguments.max_clusters,
            first_states=not arguments.ignore_first_states,
            relative_weights=arguments.relative_weights,
            random_state=arguments.seed,
            verbose=True,
        )
    if arguments.covariates or arguments.resamples or arguments.relative_weights:
        raise InputError("--covariates, --resamples and --relative-weights need --method mixture")
    return TwoStageClustering(arguments.clusters, random_state=arguments.seed)


def _tables(summary: Summary, exact: bool) -> dict[str, outputs.Writer]:
    tables = {
        "shares.csv": (summary.shares, []),
        "transitions.csv": (summary.profiler.transitions(), ["from", "to"]),
        "fitted_transitions.csv": (summary.fitted_transitions, ["from", "to"]),
    }
    if summary.coefficients is not None and summary.makeup is not None:
        tables["coefficients.csv"] = summary.coefficients, ["term"]
        tables["makeup.csv"] = summary.makeup.stack().reset_index(name="observed_mean"), ["term"]
    writers = {name: outputs.csv_writer(*table, exact) for name, table in tables.items()}
    return outputs.assignment_writers(summary.assignments, exact) | writers


def _line(profile: Profile, among_others: bool) -> str:
    text = f"{profile.size:,} sequences ({profile.share:.0%})"
    if among_others:
        text += f", mean probability {profile.certainty:.2f}"
    marks = [
        f"{' -> '.join(shortened(state, 24) for state in mark.states)} (in "
        f"{percent(mark.members[0])})"
        for mark in profile.headline
    ]
    return (
        f"{text}; {'marked by' if among_others else 'most often'} {', '.join(marks)}"
        if marks
        else text
    )
