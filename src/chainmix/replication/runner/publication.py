"""What is made from many figures at once: the verdicts, the article and the reference copy."""

from collections.abc import Mapping
from pathlib import Path

from chainmix.replication import recheck, reference
from chainmix.replication.article import writing
from chainmix.replication.article.material import Shown
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.runner.digests import source_digest, versions
from chainmix.replication.runner.plan import AS_WRITTEN, REFERENCE, Plan
from chainmix.replication.runner.points import LASTFM
from chainmix.replication.verdicts import findings, report


class Publication:
    """Figures are listed by their names in the config."""

    def __init__(self, plan: Plan, has_lastfm: bool | None = None) -> None:
        self._plan, self._config, self._targets = plan, plan.config, plan.config.targets
        if has_lastfm is None:
            ran = Path(self._config.output, f"{plan.place_of(LASTFM)}.csv").exists()
            has_lastfm = ran and not self._config.lastfm.stand_in
        # The paper's figures that need no download, and Last.fm once it has really been run.
        self._available = plan.synthetic + [LASTFM] * (has_lastfm and LASTFM in self._targets.paper)

    @property
    def as_written(self) -> list[str]:
        return [AS_WRITTEN + name for name in self._available]

    @property
    def judged(self) -> list[str]:
        return [*self._available, *self.as_written, *self._targets.theory]

    @property
    def in_the_article(self) -> list[str]:
        return [*self._available, *self._targets.thresholds, *self._targets.real]

    @property
    def kept(self) -> list[str]:
        """The figures of the reference copy."""
        further = [names for target, names in self._targets if target not in ("paper", "theory")]
        return [*self.judged, *(name for names in further for name in names)]

    @property
    def captions(self) -> dict[str, str]:
        return {place: job.settings["caption"] for place, job in self._jobs(self.kept).items()}

    @property
    def kept_repeats(self) -> dict[str, str]:
        """The file of each table of repeats, by its name in the reference copy."""
        return self._repeats(self.kept)

    @property
    def sources(self) -> findings.Sources:
        return self._sources(self._repeats(self.judged), self._config.output)

    @property
    def article(self) -> writing.Article:
        return self._article(self.sources, self._config.output, self._config.output)

    @property
    def recheck(self) -> recheck.Recheck:
        own = Publication(self._plan, reference.kept_repeats(REFERENCE, LASTFM).exists())
        folder, tables = f"{self._config.output}/recheck", own._jobs(own.kept)
        repeats = {name: f"{folder}/repeats/{name}.csv" for name in own.kept_repeats}
        compared = list(filter(self._plan.comparison_files, tables))
        article = own._article(own._sources(repeats, folder), folder, REFERENCE)
        return recheck.Recheck(REFERENCE, folder, repeats, tables, compared, article)

    @property
    def instances_to_recheck(self) -> list[str]:
        files = map(self._plan.instance_files, self.recheck.tables)
        return sorted({file for own in files for file in own} | set(self.instances_described))

    @property
    def instances_described(self) -> list[str]:
        """The files of the chains whose sizes the article states."""
        jobs = self._jobs(self._plan.synthetic).values()
        return sorted({summary.point.source for job in jobs for summary in job.summaries})

    def verdict_record(self) -> str:
        code = source_digest(report), report.TEMPLATE.read_bytes(), findings.WORDING.read_bytes()
        return self._plan.record("verdicts", self.sources.files, list(self.sources.probes), code)

    def article_record(self) -> str:
        code = source_digest(writing), writing.TEMPLATE.read_bytes(), versions("typst")
        return self._plan.record("article", self.in_the_article, code)

    def _jobs(self, figures: list[str]) -> dict[str, FigureJob]:
        return {place: self._plan.figure(place) for place in map(self._plan.place_of, figures)}

    def _probes(self) -> dict[str, findings.Probe]:
        """Each departure that can be tried alone, by its name."""
        return {
            name: findings.Probe(departure.description, departure.figure, departure.text_is_silent)
            for name, departure in self._config.departures.items()
            if departure.figure and (departure.figure != LASTFM or LASTFM in self._available)
        }

    def _repeats(self, figures: list[str]) -> dict[str, str]:
        jobs = self._jobs(figures)
        for name in self._probes():
            jobs |= zip(_probe_names(name), self._plan.probes(name), strict=True)
        return {name: self._plan.repeats_of(job) for name, job in jobs.items()}

    def _sources(self, repeats: Mapping[str, str], tables: str) -> findings.Sources:
        place_of = self._plan.place_of
        theory = {name: repeats[place_of(name)] for name in self._targets.theory}
        probes = {}
        for name, key in self._probes().items():
            without, changed = _probe_names(name)
            probes[key] = repeats[without], repeats[changed]
        return findings.Sources(
            {name: repeats[place_of(name)] for name in self._available} | theory,
            {name: repeats[AS_WRITTEN + name] for name in self._available} | theory,
            {name: f"{tables}/{place_of(name)}.csv" for name in theory},
            probes,
            self._plan.published_receipt,
        )

    def _article(self, sources: findings.Sources, tables: str, pictures: str) -> writing.Article:
        figures = {
            job.name: Shown(job, f"{tables}/{place}.csv", f"{pictures}/{place}.png")
            for place, job in self._jobs(self.in_the_article).items()
        }
        return writing.Article(sources, figures, f"{pictures}/verdicts.json")


def _probe_names(departure: str) -> tuple[str, str]:
    return f"departures/{departure}-without", f"departures/{departure}-with"
