"""Every job and target of the DAG, and the files that each one reads."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from chainmix.errors import InputError
from chainmix.replication.datasets.downloads import Fetcher
from chainmix.replication.experiments import comparison, drawing, latex, tables
from chainmix.replication.experiments.config import Figure, unknown
from chainmix.replication.experiments.jobs import FigureJob, MethodJob, Point
from chainmix.replication.runner import console, freshness, sizes
from chainmix.replication.runner.config import Config, merged, parse
from chainmix.replication.runner.digests import digest, source_digest, versions
from chainmix.replication.runner.planner import plan_figure
from chainmix.replication.runner.points import LASTFM, Points, UnfitInstance
from chainmix.replication.verdicts import published

REFERENCE = "figures/reference"
AS_WRITTEN = "as-written/"
REAL = "real"
# A data set's figure takes its name. A figure of the config that has the same name moves here.
BUILT_IN = "built-in/"


class Plan:
    """Figures are listed by their path under the output folder, less the suffix.

    With `files`, the names of the config files, a refusal is printed and ends the program.
    """

    def __init__(self, values: dict[str, Any], files: list[str] | None = None) -> None:
        self._values, self._files, self._points = values, files, Points()
        with self._refusing():
            self.config = config = parse(values)
            _check_names(config)
            self._figures = {
                self.place_of(name): self._planned(_with_real_lastfm(config), name, figure)
                for name, figure in config.figures.items()
            }
            for name, figure in _figures_of_datasets(config).items():
                self._figures[name] = self._planned(config, name, figure)
            changes: dict[str, Any] = {}
            for departure in config.departures.values():
                changes = merged(changes, departure.changes if departure.as_written else {})
            for name in config.targets.paper:
                self._figures[AS_WRITTEN + name] = self._changed(name, changes)
            self._probes = {
                name: [
                    self._changed(each.figure, tried, probe=True) for tried in ({}, each.changes)
                ]
                for name, each in config.departures.items()
                if each.figure
            }
        planned = [
            *self._figures.values(),
            *(job for pair in self._probes.values() for job in pair),
        ]
        self.repeat_tables = {job.key: job for job in planned if isinstance(job, FigureJob)}
        self.summaries = {
            summary.key: summary for job in self.repeat_tables.values() for summary in job.summaries
        }
        self.points = {summary.point.key: summary.point for summary in self.summaries.values()}
        self.methods = {job.key: job for each in self.summaries.values() for job, _ in each.methods}
        needed = (job.environment for job in self.methods.values() if job.environment)
        self.environments = {job.key: job for job in needed}
        self.instances, self.datasets = self._points.instances, self._points.datasets
        self.bundles = self._points.bundles
        self.published_receipt = self._points.receipt(config, "published", published.NEEDS)

    def probes(self, departure: str) -> list[FigureJob]:
        """The departure's figure on its smaller grid, without the change and with it."""
        return list(map(self._asked_for, self._probes[departure]))

    def figure(self, name: str) -> FigureJob:
        return self._asked_for(self._figures[name])

    def place_of(self, figure: str) -> str:
        """The path of a figure of the config, under the output folder and less the suffix."""
        is_taken = figure in self.config.datasets and figure in self.config.figures
        return BUILT_IN + figure if is_taken else figure

    @property
    def figure_pattern(self) -> str:
        return "|".join(map(re.escape, self._figures))

    @property
    def synthetic(self) -> list[str]:
        paper = self.config.targets.paper
        return [name for name in paper if not self.config.figures[name].dataset]

    @property
    def fetcher(self) -> Fetcher:
        config = self.config
        return Fetcher(
            Path(config.data, "downloads"), config.downloads, config.network, config.mirror
        )

    @property
    def small_downloads(self) -> list[str]:
        """The receipts of the authors' results and of the labelled sets, but not of Last.fm."""
        bundles = (name for name in self.bundles if not name.startswith(LASTFM))
        return [f"{self.config.data}/downloads/{name}.json" for name in bundles]

    def target(self, figures: list[str]) -> list[str]:
        """The files of these figures of the config."""
        return self._files_of(list(map(self.place_of, figures)))

    @property
    def of_datasets(self) -> list[str]:
        return self._files_of(list(self.config.datasets))

    def _files_of(self, figures: list[str]) -> list[str]:
        drawn = [
            f"{self.config.output}/{figure}.{suffix}"
            for figure in figures
            for suffix in ("csv", "pdf", "png", "json")
        ]
        return drawn + [file for figure in figures for file in self.comparison_files(figure)]

    def comparison_files(self, figure: str) -> list[str]:
        """The LaTeX table and the paired differences, which the paper's figures get on request."""
        targets = self.config.targets
        built_in = figure not in self.config.datasets and figure.rpartition("/")[2] in {
            *targets.paper,
            *targets.theory,
            *targets.beyond,
            *targets.streaming,
        }
        if self.figure(figure).settings["table"] != "means" or built_in:
            return []
        return [f"{self.config.output}/{figure}.{suffix}" for suffix in ("tex", "pairs.csv")]

    def repeats_file(self, figure: str) -> str:
        return self.repeats_of(self.figure(figure))

    def summary_files(self, table: str) -> list[str]:
        summaries = self.repeat_tables[table].summaries
        return [self.summary_file(job.key) for job in summaries if job.methods]

    def instance_files(self, figure: str) -> list[str]:
        job = self.figure(figure)
        sources = {summary.point.source for summary in job.summaries}
        return sorted(sources) if job.settings["quantities"] else []

    def environment_files(self, wildcards: Any) -> list[str]:
        """The receipts of the environments behind a figure, a point's summary or a cell."""
        if method := wildcards.get("method"):
            return list(filter(None, [self.methods[method].receipt]))
        summary = wildcards.get("summary")
        job = self.summaries[summary] if summary else self.figure(wildcards.figure)
        return sorted(set(job.receipts.values()))

    def summary_file(self, summary: str) -> str:
        return f"{self.config.results}/points/{summary}.csv"

    def cell(self, point: str, method: str, repeat: str) -> tuple[Point, MethodJob, int]:
        return self.points[point], self.methods[method], int(repeat)

    def cell_files(self, summary: str) -> list[str]:
        job, folder = self.summaries[summary], f"{self.config.results}/cells"
        return [
            f"{folder}/{job.point.key}/{method.key}/{repeat}.json" for method, repeat in job.cells
        ]

    def sample_files(self, summary: str) -> list[str]:
        job, folder = self.summaries[summary], f"{self.config.results}/samples"
        return [f"{folder}/{job.point.key}/{repeat}.npz" for repeat in range(job.repeats)]

    def limits(self, wildcards: Any) -> sizes.Limits:
        """Of the submission of a point, or of a cell."""
        if summary := wildcards.get("summary"):
            point, runs = self.summaries[summary].point, self.summaries[summary].methods
        else:
            point, runs = self.points[wildcards.point], ((self.methods[wildcards.method], 1),)
        return sizes.limits(point, runs, sizes.of_point(point, self._points.sizes[point.source]))

    def limits_to_prepare(self, dataset: str) -> tuple[int, int]:
        return sizes.to_prepare(self._points.sizes[f"{self.config.data}/sequences/{dataset}.npz"])

    def table_record(self, figure: str) -> str:
        job = self.figure(figure)
        used = ["table", "metrics", "quantities", "delta", "bootstrap", "seed", "grid", "repeats"]
        used += ["swept", "higher_is_better"]
        kind = job.settings["table"]
        code = source_digest(tables), source_digest(kind) if ":" in kind else "", versions("scipy")
        return self.record(f"{figure}.table", job.key, [job.settings[key] for key in used], code)

    def plot_record(self, figure: str) -> str:
        settings = self.figure(figure).settings
        code = source_digest(settings["plot"]), source_digest(drawing), versions("matplotlib")
        return self.record(f"{figure}.plot", settings, code)

    def comparison_record(self, figure: str) -> str:
        job, code = self.figure(figure), [source_digest(latex), source_digest(comparison)]
        return self.record(f"{figure}.comparison", job.key, job.settings, code)

    def record(self, name: str, *content: Any) -> str:
        """The file that looks new whenever this content has changed; see `freshness`."""
        folder = f"{self.config.results}/records/{digest(self.config.output)}"
        return freshness.marker(f"{folder}/{name}", digest(*content))

    def repeats_of(self, job: FigureJob) -> str:
        return f"{self.config.results}/repeats/{job.key}.csv"

    def _planned(self, config: Config, name: str, figure: Figure) -> FigureJob | UnfitInstance:
        try:
            return plan_figure(self._points, config, name, figure)
        except UnfitInstance as error:
            return error

    def _asked_for(self, job: FigureJob | UnfitInstance) -> FigureJob:
        with self._refusing():
            if isinstance(job, UnfitInstance):
                raise job
        return job

    def _changed(
        self, name: str, changes: dict[str, Any], probe: bool = False
    ) -> FigureJob | UnfitInstance:
        try:
            config = _with_real_lastfm(parse(merged(self._values, changes)))
            figure = config.figures[name]
            if probe:
                grid = config.departure_grids.get(name, figure.grid)
                figure = figure.model_copy(update={"grid": grid})
            return self._planned(config, name, figure)
        except InputError as error:
            raise InputError(
                f"with `departures` and `departure_grids` applied, {error}", "config"
            ) from None

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self._files is None:
                raise
            console.say(f"Error in the config ({', '.join(self._files)}):\n{error}")
            sys.exit(2)


def _with_real_lastfm(config: Config) -> Config:
    """To the figures of the config, `lastfm` is the archive, even if a data set has that name."""
    own = {name: dataset for name, dataset in config.datasets.items() if name != LASTFM}
    return config.model_copy(update={"datasets": own})


def _figures_of_datasets(config: Config) -> dict[str, Figure]:
    """For each data set, one like `real` or like Last.fm's."""
    figures = {}
    for name, dataset in config.datasets.items():
        if dataset.label:
            changes: dict[str, Any] = {"datasets": [name], "caption": f"Each method on {name}."}
        else:
            changes = {"dataset": name, "caption": f"Error against window length on {name}."}
        figures[name] = config.figures[REAL if dataset.label else LASTFM].model_copy(update=changes)
    return figures


def _check_names(config: Config) -> None:
    uses = {f"targets.{target}": names for target, names in config.targets}
    uses["departure_grids"] = list(config.departure_grids)
    for name, departure in config.departures.items():
        uses[f"departures.{name}.figure"] = [departure.figure] if departure.figure else []
    for place, names in uses.items():
        if stray := sorted(set(names) - set(config.figures)):
            raise InputError(f"{place}: {unknown('figure', stray[0], config.figures)}", "config")
    if "agreement" in config.datasets:
        raise InputError(
            "datasets.agreement: the verdicts write files of this name; choose another", "config"
        )
    if Path(config.output).resolve().is_relative_to(Path(REFERENCE).resolve()):
        raise InputError(f"output: only the target `reference` writes to {REFERENCE}", "config")
    if config.mirror and not Path(config.mirror).expanduser().is_dir():
        raise InputError(
            f"mirror: there is no folder {config.mirror} (looking from {Path.cwd()})", "config"
        )
