"""Write the page of verdicts, with the table and the figure of agreement beside it."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined
from matplotlib import rc_context

from chainmix.io.files import write_text
from chainmix.replication.experiments.drawing import save_figure
from chainmix.replication.experiments.provenance import provenance
from chainmix.replication.plots.style import THEME
from chainmix.replication.verdicts.findings import Sources, findings
from chainmix.replication.verdicts.scatter import scatter

TEMPLATE = Path(__file__).with_name("verdicts.md.jinja")


def write_report(sources: Sources, page: str, table: str, pdf: str, png: str, record: str) -> None:
    made_by = provenance()
    found = findings(sources, made_by)
    with rc_context(THEME):
        save_figure(scatter(found["compared"]), pdf, png, json.dumps(made_by))
    write_text(record, json.dumps(made_by, indent=1) + "\n")
    write_page(found, page, table)


def write_page(found: dict[str, Any], page: str, table: str) -> None:
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    text = environment.from_string(TEMPLATE.read_text("utf-8")).render(found)
    every = pd.concat(found["compared"], names=["figure"]).reset_index("figure")
    write_text(table, every.to_csv(index=False, float_format="%.5g", lineterminator="\n"))
    write_text(page, text)
