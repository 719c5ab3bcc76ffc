"""`chainmix fit`."""

from argparse import Namespace

from chainmix.cli import inputs, outputs, say
from chainmix.errors import listing, warn
from chainmix.estimators import MarkovMixture, TwoStageClustering
from chainmix.reading.checks import require_clusterable
from chainmix.report.description import describe
from chainmix.report.page import render, shortened
from chainmix.report.profiles import Profile, Profiler

FILES = ("clusters.csv", "transitions.csv", "model.json", "report.html")


def run(arguments: Namespace, notes: list[str]) -> int:
    outputs.check_folder(arguments.out, FILES, arguments.file)
    options = inputs.reading_options(arguments)
    sequences = inputs.read(arguments.file, options)
    require_clusterable(sequences, arguments.file)
    say(f"Read {arguments.file.name} as {describe(sequences)}")

    estimator = _estimator(arguments).fit(sequences)
    if estimator.never_left_:
        warn(f"never left, so with no transitions out: {listing(estimator.never_left_, 10)}")
    profiler = Profiler(sequences, estimator.labels_, estimator.memberships_)
    profiles = [profiler.profile(cluster) for cluster in range(estimator.n_clusters_)]
    placed = outputs.assignments(sequences.ids, estimator.labels_, estimator.memberships_)
    writers = [
        outputs.csv_writer(placed, ["id"], arguments.exact_names),
        outputs.csv_writer(profiler.transitions(), ["from", "to"], arguments.exact_names),
        lambda path: estimator._save(path, reading=inputs.layout_options(options)),
    ]
    page = render(arguments.file.name, sequences, estimator, profiler, profiles, notes)
    writers.append(lambda path: path.write_text(page, encoding="utf-8", errors="replace"))
    outputs.write_all(arguments.out, dict(zip(FILES, writers, strict=True)))

    chosen = ", a number chosen from the data" if arguments.clusters == "auto" else ""
    say(f"\n{len(profiles)} cluster{'s' * (len(profiles) > 1)}{chosen}:")
    for cluster, profile in enumerate(profiles):
        say(f"  {cluster}: {_summary(profile, len(profiles) > 1)}")
    say(f"\nWrote {', '.join(FILES)} to {arguments.out}")
    return 0


def _estimator(arguments: Namespace) -> MarkovMixture | TwoStageClustering:
    K, seed = arguments.clusters, arguments.seed
    if arguments.method == "mixture":
        return MarkovMixture(
            K, max_clusters=arguments.max_clusters, random_state=seed, verbose=True
        )
    return TwoStageClustering(K, random_state=seed)


def _summary(profile: Profile, among_others: bool) -> str:
    text = f"{profile.size:,} sequences ({profile.share:.0%})"
    if among_others:
        text += f", mean probability {profile.certainty:.2f}"
    if steps := [
        f"{shortened(step.source, 24)} -> {shortened(step.target, 24)}"
        for step in profile.telling[:3]
    ]:
        text += f"; {'marked by' if among_others else 'most often'} {', '.join(steps)}"
    return text
