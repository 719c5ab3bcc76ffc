"""Write the page of verdicts, with the table and the figure of agreement beside it."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import rc_context

from chainmix.errors import InputError
from chainmix.experiments.datasets.receipts import received
from chainmix.experiments.drawing import provenance, save_figure
from chainmix.experiments.plots.style import THEME
from chainmix.experiments.summaries import failed_cells, read_repeats, read_table
from chainmix.files import write_text
from chainmix.replication.verdicts import agreement
from chainmix.replication.verdicts.departures import effects
from chainmix.replication.verdicts.evidence import MATERIAL, Results
from chainmix.replication.verdicts.judging import judge, judge_theory, verdict
from chainmix.replication.verdicts.published import FILES, read_published
from chainmix.replication.verdicts.scatter import scatter

TEMPLATE = Path(__file__).with_name("verdicts.md.jinja")


@dataclass(frozen=True)
class Sources:
    """Files of repeats: by figure under each setting, and without and with each departure."""

    as_published: dict[str, str]
    as_written: dict[str, str]
    theory_tables: dict[str, str]
    probes: dict[tuple[str, str], tuple[str, str]]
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


def write_report(sources: Sources, page: str, table: str, pdf: str, png: str) -> None:
    files = received(sources.receipt)
    authors = Results(read_published(files))
    published, written = (
        Results({figure: _whole(file) for figure, file in setting.items()})
        for setting in (sources.as_published, sources.as_written)
    )
    means = {figure: read_table(file) for figure, file in sources.theory_tables.items()}
    compared = {}
    for figure in filter(published.tables.__contains__, FILES):
        points = agreement.compare(
            *(agreement.means(each.table(figure)) for each in (published, authors))
        )
        if len(points):
            compared[figure] = points
    if not compared:
        raise InputError("no grid point is one that the authors ran. Use the grids of config.yaml")

    record = provenance()
    template = Environment(
        loader=PackageLoader(__package__, "."), undefined=StrictUndefined, trim_blocks=True
    ).get_template(TEMPLATE.name)
    text = template.render(
        published=judge(published, authors),
        written=judge(written, authors),
        theory=judge_theory(Results(published.tables, means)),
        verdict=verdict,
        figures=list(FILES),
        compared=compared,
        agreement=agreement,
        alone={name: effects(*map(_whole, pair)) for name, pair in sources.probes.items()},
        together={
            figure: effects(published.table(figure), written.table(figure))
            for figure in compared
            if figure in written.tables
        },
        material=MATERIAL,
        repeats=published.table(next(iter(compared)))["repeat"].nunique(),
        record=record,
    )
    every = pd.concat(compared, names=["figure"]).reset_index("figure")
    write_text(table, every.to_csv(index=False, float_format="%.5g", lineterminator="\n"))
    with rc_context(THEME):
        save_figure(scatter(compared), pdf, png, json.dumps(record))
    write_text(page, text)


def _whole(file: str) -> pd.DataFrame:
    repeats = read_repeats(file)
    if failed := failed_cells(repeats):
        raise InputError(f"no verdict is given on part of the results, and {failed[0]} failed")
    return repeats
