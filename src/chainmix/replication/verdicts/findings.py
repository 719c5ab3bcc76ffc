"""All that the page of verdicts and the article say, worked out from the tables of repeats."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from chainmix.errors import InputError
from chainmix.replication.datasets.receipts import received
from chainmix.replication.experiments.summaries import failed_cells, read_repeats, read_table
from chainmix.replication.verdicts import agreement
from chainmix.replication.verdicts.departures import effects
from chainmix.replication.verdicts.evidence import MATERIAL, Results
from chainmix.replication.verdicts.judging import judge, judge_theory, verdict
from chainmix.replication.verdicts.published import FILES, chains_scored, read_published

WORDING = Path(__file__).with_name("wording.toml")
_AGREEMENT_RULE = (
    f"Two means are apart if they differ by more than {agreement.STANDARD_ERRORS} combined "
    f"standard errors and more than {agreement.FLOOR}. A figure agrees if at least "
    f"{agreement.LEAST_SHARE:.0%} of its points do, and no curve's mean difference exceeds "
    f"{agreement.MOST_BIAS}. Timings are not compared. Agreement is trivial where both errors are "
    f"under {agreement.FLOOR}, or where both are near chance: at least {agreement.NEAR_CHANCE:.0%} "
    "of 1 − 1/K, for the K chains among the rows that are scored."
)
_DEPARTURE_RULE = (
    f"A curve moves if its mean error changes by at least {MATERIAL} and the interval excludes 0. "
    "Each change is tried alone, on a smaller grid."
)


class Probe(NamedTuple):
    """A change of setting that is tried alone, on one figure."""

    description: str
    figure: str
    text_is_silent: bool


@dataclass(frozen=True)
class Sources:
    """Files of repeats: by figure under each setting, and without and with each departure."""

    as_published: dict[str, str]
    as_written: dict[str, str]
    theory_tables: dict[str, str]
    probes: dict[Probe, tuple[str, str]]
    receipt: str

    @property
    def files(self) -> list[str]:
        probes = [file for pair in self.probes.values() for file in pair]
        return [
            *self.as_published.values(),
            *self.as_written.values(),
            *self.theory_tables.values(),
            *probes,
            self.receipt,
        ]


def findings(sources: Sources, record: dict[str, Any]) -> dict[str, Any]:
    """The values that both templates fill in. `record` is of the run that made the repeats."""
    authors = Results(read_published(received(sources.receipt)))
    published, written = (
        Results({figure: _whole(file) for figure, file in setting.items()})
        for setting in (sources.as_published, sources.as_written)
    )
    means = {figure: read_table(file) for figure, file in sources.theory_tables.items()}
    compared, wording = _compared(published, authors), tomllib.loads(WORDING.read_text("utf-8"))
    theory = judge_theory(Results(published.tables, means))
    return {
        "wording": wording,
        "published": judge(published, authors),
        "written": judge(written, authors),
        "theory": theory,
        "numbered": [
            (name, says, verdict(theory[check[0]]) if check else "not checked")
            for name, (says, *check) in wording["numbered"].items()
        ],
        "verdict": verdict,
        "figures": list(FILES),
        "compared": compared,
        "agreement": agreement,
        "overall": agreement.tally(pd.concat(compared.values())),
        "agreement_rule": _AGREEMENT_RULE,
        "departure_rule": _DEPARTURE_RULE,
        "alone": {name: effects(*map(_whole, pair)) for name, pair in sources.probes.items()},
        "together": {
            figure: effects(published.table(figure), written.table(figure))
            for figure in compared
            if figure in written.tables
        },
        "repeats": published.table(next(iter(compared)))["repeat"].nunique(),
        "record": record,
        "made_by": _made_by(record),
    }


def _compared(ours: Results, authors: Results) -> dict[str, pd.DataFrame]:
    compared = {}
    for figure in filter(ours.tables.__contains__, FILES):
        points = agreement.compare(
            *(agreement.means(each.table(figure)) for each in (ours, authors))
        )
        if len(points):
            n_chains = chains_scored(figure, points["method"])
            compared[figure] = points.assign(trivial=agreement.is_trivial(points, n_chains))
    if not compared:
        raise InputError(
            "no grid point is one that the authors ran. Use the grids of config.yaml", "config"
        )
    return compared


def _made_by(record: dict[str, Any]) -> str:
    machine = record["machine"]
    packages = ", ".join(f"{name} {version}" for name, version in record["packages"].items())
    return (
        f"The repeats behind the verdicts were made by commit {record['commit']}, with {packages}; "
        f"on {machine['cpu']}, {machine['system']}, with {' and '.join(machine['blas'])}."
    )


def _whole(file: str) -> pd.DataFrame:
    repeats = read_repeats(file)
    if failed := failed_cells(repeats):
        raise InputError(
            f"no verdict is given on part of the results, and {failed[0]} failed", "config"
        )
    return repeats
