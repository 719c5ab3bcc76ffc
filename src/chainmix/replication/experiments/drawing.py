"""Draw a figure from its table, and record what made it."""

import json
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from chainmix.errors import InputError
from chainmix.io.files import replacing, write_text
from chainmix.replication.experiments import naming
from chainmix.replication.experiments.cache import reading_cached
from chainmix.replication.experiments.config import unknown
from chainmix.replication.experiments.functions import load
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.experiments.provenance import provenance
from chainmix.replication.experiments.summaries import read_table, timed_out
from chainmix.replication.plots.style import THEME, typeset

_CHARACTERS_AN_INCH = 14


def draw(job: FigureJob, table_file: str, pdf: str, png: str, record_file: str) -> None:
    settings, record = job.settings, _record(job)
    table = read_table(table_file)
    missing = table.loc[table["mean"].isna(), "method"].unique()
    notes = _notes_on_gaps(table)
    if settings["curves"] is not None:
        names = table["method"].unique()
        if not len(missing) and (
            stray := [name for name in settings["curves"] if name not in names]
        ):
            raise InputError(
                f"figures.{job.name}.curves: {unknown('curve', stray[0], names)}", "config"
            )
        table = table[table["method"].isin(settings["curves"])]
    with rc_context(THEME):
        figure: Figure = load(settings["plot"])(table, settings)
        if settings["size"]:
            figure.set_size_inches(*settings["size"])
        if notes:
            width = int(_CHARACTERS_AN_INCH * figure.get_figwidth())
            figure.suptitle(fill(". ".join(notes), width), color="#B00020")
        save_figure(figure, pdf, png, record, naming.formulas(settings))
    write_text(record_file, record + "\n")


def _record(job: FigureJob) -> str:
    installed = {}
    for method, receipt in job.receipts.items():
        with reading_cached(receipt):
            installed[method] = json.loads(Path(receipt).read_bytes())["packages"]
    environments = {"environments": installed} if installed else {}
    return json.dumps({"config": job.settings, **provenance(), **environments}, indent=1)


def _notes_on_gaps(table: pd.DataFrame) -> list[str]:
    late = timed_out(table)
    gaps = {"cells failed": table["mean"].isna() & ~late, "the time limit was passed": late}
    return [
        f"Missing where {cause}: {', '.join(table.loc[rows, 'method'].unique())}"
        for cause, rows in gaps.items()
        if rows.any()
    ]


def save_figure(
    figure: Figure, pdf: str, png: str, record: str, formulas: Iterable[str] = ()
) -> None:
    typeset(figure, formulas)
    with replacing(png) as draft:
        figure.savefig(draft, dpi=200, metadata={"Description": record})
    with replacing(pdf) as draft:
        figure.savefig(draft, metadata={"Subject": record, "CreationDate": None})
