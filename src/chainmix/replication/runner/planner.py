"""Turn one figure of a config into its jobs, refusing whatever could not run."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from chainmix.errors import InputError
from chainmix.replication.experiments import scoring
from chainmix.replication.experiments.config import Figure, unknown
from chainmix.replication.experiments.functions import reference_to
from chainmix.replication.experiments.intervals import ENOUGH_TO_BOOTSTRAP
from chainmix.replication.experiments.jobs import (
    RESULT_COLUMNS,
    FigureJob,
    MethodJob,
    Point,
    SummaryJob,
)
from chainmix.replication.inequalities import inequalities_table
from chainmix.replication.methods.kausik import kausik
from chainmix.replication.runner import arguments
from chainmix.replication.runner.config import Config
from chainmix.replication.runner.digests import digest, imported_packages, source_digest, versions
from chainmix.replication.runner.method_jobs import method_jobs, metric_functions
from chainmix.replication.runner.own_files import digests_of_own_files
from chainmix.replication.runner.points import LASTFM, Points
from chainmix.replication.thresholds import thresholds_table

MOST_CELLS = 500_000
# These plots print values, and leave the intervals to the table.
_PLOTS_OF_VALUES = ("by_dataset", "by_metric", "ranked_by_metric")
_TABLES_OF_THE_PAPER = {"inequalities": inequalities_table, "thresholds": thresholds_table}


def plan_figure(points: Points, config: Config, name: str, figure: Figure) -> FigureJob:
    place = f"figures.{name}"
    if figure.dataset in config.datasets and config.datasets[figure.dataset].label:
        figure = figure.model_copy(update={"datasets": [figure.dataset], "dataset": None})
    axes = {axis for grid in figure.grid for axis in grid}
    if clash := sorted(axes & set(RESULT_COLUMNS)):
        raise InputError(
            f"{place}.grid: a table has its own column {clash[0]!r}. Rename the axis", "config"
        )
    methods = [
        job
        for method in dict.fromkeys(figure.methods)
        for job in method_jobs(config, method, axes, f"{place}.methods")
    ]
    _check_methods(config, figure, methods, place)
    repeats = figure.repeats or config.repeats
    runs = tuple(
        (job, min(config.methods[job.name].repeats or repeats, repeats)) for job in methods
    )
    _check_tuning(config, figure, runs, place)
    grid = arguments.crossed(figure.grid, f"{place}.grid")
    cells = max(len(figure.datasets), 1) * len(grid) * sum(count for _, count in runs)
    if cells > MOST_CELLS:
        raise InputError(
            f"{place}: its grid, methods and `repeats` make {cells:,} cells, above the limit of "
            f"{MOST_CELLS:,}. Lower one of them",
            "config",
        )
    if stray := sorted(set(figure.paired) - set(figure.metrics)):
        raise InputError(f"{place}.paired: {unknown('metric', stray[0], figure.metrics)}", "config")
    metrics = metric_functions(config, figure, f"{place}.metrics")
    code = [
        (source_digest(function), versions(*imported_packages(function)))
        for function in filter(None, metrics.values())
    ]
    content = digest(
        [(job.key, job.columns, count) for job, count in runs],
        metrics,
        code,
        source_digest(scoring),
    )
    summaries = {}
    for point, columns in _located(points, config, figure, grid, place):
        key = f"{point.key}/{digest(content, columns)}"
        summaries[key] = SummaryJob(key, point, runs, metrics, columns)

    settings = _settings(config, figure) | {
        "repeats": repeats,
        "caption": f"{figure.caption} {_intervals_in_words(config, figure, runs)}".strip(),
        "swept": list(dict.fromkeys(column for job in methods for column in job.columns)),
        "plot": arguments.resolve("plots", figure.plot, f"{place}.plot"),
    }
    settings["own_files"] = digests_of_own_files(config, figure)
    if figure.table in _TABLES_OF_THE_PAPER:
        settings["table"] = reference_to(_TABLES_OF_THE_PAPER[figure.table])
    return FigureJob(f"{name}-{digest(list(summaries))}", name, tuple(summaries.values()), settings)


def _intervals_in_words(
    config: Config, figure: Figure, runs: tuple[tuple[MethodJob, int], ...]
) -> str:
    if not runs:
        return ""
    of_few = "order-statistic" if figure.table == "quantile" else "Student's t"
    kinds = {
        count: "percentile bootstrap" if count >= ENOUGH_TO_BOOTSTRAP else of_few
        for _, count in runs
    }
    parts = [f"{kind} over {count} repeats" for count, kind in sorted(kinds.items(), reverse=True)]
    subject = "The CSV table's intervals" if figure.plot in _PLOTS_OF_VALUES else "Intervals"
    return f"{subject} are {config.bootstrap.level:.0%}, {', or '.join(parts)}."


def _check_methods(config: Config, figure: Figure, methods: list[MethodJob], place: str) -> None:
    exact = figure.table in ("quantities", "inequalities")
    if exact and methods:
        raise InputError(
            f"{place}.methods: this figure shows exact values, and runs no method", "config"
        )
    if not exact and not methods:
        raise InputError(
            f"{place}.methods: name at least one of {', '.join(config.methods)}", "config"
        )
    told_chains = any({"chains", "gamma_ps"} & set(job.given) for job in methods)
    if (figure.dataset or figure.datasets) and (figure.quantities or told_chains):
        raise InputError(
            f"{place}: real data have no true chains, so leave out `quantities` and any "
            "method that is `given` them",
            "config",
        )
    steered = [job.name for job in methods if {"known", "ask"} & set(job.given)]
    if steered and not (figure.datasets and all("labels" in grid for grid in figure.grid)):
        raise InputError(
            f"{place}: {steered[0]} is `given` labels, so the figure needs `datasets` and a grid "
            "of `labels`",
            "config",
        )
    skipping = [job.name for job in methods if job.function == reference_to(kausik)]
    if figure.datasets and skipping:
        raise InputError(
            f"{place}.methods: {skipping[0]} skips a third of the rows, so its score on a labelled "
            "set would not be comparable. Leave it out",
            "config",
        )


def _check_tuning(
    config: Config, figure: Figure, runs: tuple[tuple[MethodJob, int], ...], place: str
) -> None:
    for job, count in runs:
        if not config.methods[job.name].tune:
            continue
        if figure.table != "means":
            raise InputError(
                f"{place}.table: {job.name} is tuned, which needs a table of means", "config"
            )
        if (len(figure.datasets) if figure.datasets or figure.dataset else count) < 2:
            raise InputError(
                f"{place}: {job.name} is tuned, and has nothing to be tuned on but the data that "
                "score it. Give two or more `datasets`, or generated data with two or more "
                "`repeats`",
                "config",
            )


def _located(
    points: Points, config: Config, figure: Figure, grid: list[dict[str, Any]], place: str
) -> Iterator[tuple[Point, dict[str, Any]]]:
    """Each point, and its columns in the table."""
    if figure.datasets:
        if any(columns.keys() - {"labels"} for columns in grid):
            raise InputError(
                f"{place}.grid: labelled sets are used as they are, so its only axis is `labels`",
                "config",
            )
        for name, columns in product(figure.datasets, grid):
            n_labels = _whole(columns, "labels", 1, f"{place}.grid") if columns else 0
            point = points.labelled(config, name, figure, n_labels, f"{place}.datasets")
            yield point, {"dataset": name} | columns
        return
    place = f"{place}.grid"
    for columns in [] if figure.table == "inequalities" else grid:
        H = _whole(columns, "H", 2, place) if figure.methods else 0
        if figure.dataset:
            if stray := sorted(columns.keys() - {"H"}):
                raise InputError(f"{place}: {unknown('axis', stray[0], ['H'])}", "config")
            yield points.windows(config, figure.dataset, H, place), columns
            continue
        T = _whole(columns, "T", 1, place) if figure.methods else 0
        varied = {axis: columns[axis] for axis in columns.keys() - {"T", "H", "instance"}}
        instance = columns.get("instance", figure.instance)
        point, params = points.generated(config, instance, T, H, varied, place)
        yield point, {axis: params.get(axis, value) for axis, value in columns.items()}


def _settings(config: Config, figure: Figure) -> dict[str, Any]:
    """The parts of the config that shape a figure, without this machine's paths."""
    settings = figure.model_dump() | config.model_dump(include={"seed", "bootstrap"})
    settings["methods"] = {name: config.methods[name].model_dump() for name in figure.methods}
    settings["higher_is_better"] = [
        name
        for name in figure.metrics
        if name in config.metrics and config.metrics[name].higher_is_better
    ]
    settings["ranked"] = [name for name in figure.metrics if name in (*config.metrics, "seconds")]
    own = {
        name: dataset.model_dump() | {"path": Path(dataset.path).name}
        for name, dataset in config.datasets.items()
    }
    if figure.datasets:
        return settings | {"files": {name: own[name] for name in figure.datasets if name in own}}
    if figure.dataset == LASTFM and LASTFM not in own:
        return settings | config.model_dump(include={"windows", "lastfm"})
    if figure.dataset:
        return settings | {"windows": config.windows, "log": own.get(figure.dataset)}
    names = [
        name for grid in figure.grid for name in grid.get("instance", [figure.instance]) if name
    ]
    instances = {name: config.instances[name].model_dump() for name in names}
    return settings | {"sampling": config.sampling.model_dump(), "instances": instances}


def _whole(columns: dict[str, Any], axis: str, least: int, place: str) -> int:
    value = columns.get(axis)
    if type(value) is not int or value < least:
        raise InputError(
            f"{place}.{axis}: must be whole numbers from {least} up, not {value!r}", "config"
        )
    return value
