"""Every job and target of the DAG, and the files that each one reads."""

import re
from math import ceil
from pathlib import Path
from typing import Any

from chainmix.errors import InputError
from chainmix.experiments.config import Config, Figure, merged, parse, unknown
from chainmix.experiments.jobs import FigureJob, MethodJob, Point
from chainmix.replication.verdicts.report import TEMPLATE, Sources
from chainmix.runner.digests import digest, source_digest
from chainmix.runner.planner import LASTFM, Planner

REFERENCE = "figures/reference"
AS_WRITTEN = "as-written/"


class Plan:
    """Figures are listed by their path under the output folder, less the suffix."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.config = config = parse(values)
        _check_names(config)
        self._values, self._planner = values, Planner()
        self.figures = {
            name: self._planner.figure(config, name, figure)
            for name, figure in _all_figures(config).items()
        }
        changes: dict[str, Any] = {}
        for departure in config.departures.values():
            changes = merged(changes, departure.changes if departure.as_written else {})
        for name in config.targets.paper:
            self.figures[AS_WRITTEN + name] = self._changed(name, changes)
        self.probes = self._probes()

        jobs = [*self.figures.values(), *(job for pair in self.probes.values() for job in pair)]
        self.repeat_tables = {job.key: job for job in jobs}
        self.summaries = {summary.key: summary for job in jobs for summary in job.summaries}
        self.points = {summary.point.key: summary.point for summary in self.summaries.values()}
        self.methods = {job.key: job for each in self.summaries.values() for job in each.methods}
        self.instances, self.datasets = self._planner.instances, self._planner.datasets

    @property
    def synthetic(self) -> list[str]:
        paper = self.config.targets.paper
        return [name for name in paper if not self.config.figures[name].dataset]

    @property
    def available(self) -> list[str]:
        """The paper's figures that need no download, and Last.fm once it has really been run."""
        ran = Path(self.config.output, f"{LASTFM}.csv").exists() and not self.config.lastfm.stand_in
        return self.synthetic + [
            name for name in self.config.targets.paper if ran and name == LASTFM
        ]

    @property
    def as_written(self) -> list[str]:
        return [AS_WRITTEN + name for name in self.available]

    @property
    def figure_pattern(self) -> str:
        return "|".join(map(re.escape, self.figures))

    @property
    def verdict_sources(self) -> Sources:
        files = {name: self.repeats_file(job) for name, job in self.figures.items()}
        theory = {name: files[name] for name in self.config.targets.theory}
        probes = {
            (self.config.departures[name].description, before.name): (
                self.repeats_file(before),
                self.repeats_file(after),
            )
            for name, (before, after) in self.probes.items()
        }
        return Sources(
            {name: files[name] for name in self.available} | theory,
            {name: files[AS_WRITTEN + name] for name in self.available} | theory,
            probes,
            f"{self.config.data}/downloads/published.json",
        )

    @property
    def verdict_fingerprint(self) -> str:
        source = source_digest("chainmix.replication.verdicts.report:")
        return digest(source, TEMPLATE.read_bytes(), list(self.verdict_sources.probes))

    @property
    def reference_files(self) -> list[str]:
        targets = self.config.targets
        figures = [*self.available, *self.as_written, *targets.theory, *targets.beyond]
        names = [f"{figure}.{suffix}" for figure in figures for suffix in ("csv", "png")]
        names += ["verdicts.md", "agreement.csv", "agreement.png"]
        return [f"{self.config.output}/{name}" for name in names]

    def target(self, figures: list[str]) -> list[str]:
        """A target also names the table of repeats, whose path changes with any of its cells."""
        drawn = [
            f"{self.config.output}/{figure}.{suffix}"
            for figure in figures
            for suffix in ("csv", "pdf", "png", "json")
        ]
        return drawn + [self.repeats_file(self.figures[figure]) for figure in figures]

    def repeats_file(self, job: FigureJob) -> str:
        return f"{self.config.results}/repeats/{job.key}.csv"

    def summary_files(self, table: str) -> list[str]:
        summaries = self.repeat_tables[table].summaries
        return [f"{self.config.results}/points/{job.key}.csv" for job in summaries if job.methods]

    def instance_files(self, figure: str) -> list[str]:
        job = self.figures[figure]
        sources = {summary.point.source for summary in job.summaries}
        return sorted(sources) if job.settings["quantities"] else []

    def megabytes(self, summary: str) -> int:
        return ceil(self.summaries[summary].megabytes)

    def minutes(self, summary: str) -> int:
        """A cluster's time limit: start-up, and five times the expected work."""
        return 2 + ceil(5 * self.summaries[summary].seconds / 60)

    def cell(self, point: str, method: str, repeat: str) -> tuple[Point, MethodJob, int]:
        return self.points[point], self.methods[method], int(repeat)

    def cell_files(self, summary: str) -> list[str]:
        job = self.summaries[summary]
        return [
            f"{self.config.results}/cells/{job.point.key}/{method.key}/{repeat}.json"
            for repeat in range(job.repeats)
            for method in job.methods
        ]

    def table_fingerprint(self, figure: str) -> str:
        settings = self.figures[figure].settings
        used = ("table", "metrics", "quantities", "delta", "bootstrap", "seed")
        source = source_digest("chainmix.experiments.tables:")
        return digest([settings[key] for key in used], source)

    def plot_fingerprint(self, figure: str) -> str:
        settings = self.figures[figure].settings
        sources = map(source_digest, [settings["plot"], "chainmix.experiments.drawing:"])
        return digest(settings, *sources)

    def _changed(self, name: str, changes: dict[str, Any], probe: bool = False) -> FigureJob:
        try:
            config = parse(merged(self._values, changes))
            figure = config.figures[name]
            if probe:
                grid = config.departure_grids.get(name, figure.grid)
                figure = figure.model_copy(update={"grid": grid})
            return self._planner.figure(config, name, figure)
        except InputError as error:
            raise InputError(f"with `departures` and `departure_grids` applied, {error}") from None

    def _probes(self) -> dict[str, tuple[FigureJob, FigureJob]]:
        """For each departure, a small grid without it and with it alone."""
        return {
            name: (
                self._changed(departure.figure, {}, probe=True),
                self._changed(departure.figure, departure.changes, probe=True),
            )
            for name, departure in self.config.departures.items()
            if departure.figure
        }


def _all_figures(config: Config) -> dict[str, Figure]:
    """Those of the config, and one like Last.fm's for each dataset."""
    logs = {
        name: config.figures[LASTFM].model_copy(
            update={"dataset": name, "caption": f"Error against window length on {name}."}
        )
        for name in config.datasets
    }
    return config.figures | logs


def _check_names(config: Config) -> None:
    uses = {f"targets.{target}": names for target, names in config.targets}
    uses["departure_grids"] = list(config.departure_grids)
    for name, departure in config.departures.items():
        uses[f"departures.{name}.figure"] = [departure.figure] if departure.figure else []
    for place, names in uses.items():
        for name in set(names) - set(config.figures):
            raise InputError(f"{place}: {unknown('figure', name, config.figures)}")
    for name in config.datasets.keys() & {*config.figures, "verdicts", "agreement"}:
        raise InputError(f"datasets.{name}: a figure already has this name; choose another")
    if Path(config.output).resolve().is_relative_to(Path(REFERENCE).resolve()):
        raise InputError(f"output: only the target `reference` writes to {REFERENCE}")
    if config.mirror and not Path(config.mirror).expanduser().is_dir():
        raise InputError(f"mirror: there is no folder {config.mirror} (looking from {Path.cwd()})")
