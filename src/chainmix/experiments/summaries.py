"""Gather cells into tables of single repeats."""

import json
from io import BytesIO
from itertools import product
from pathlib import Path

import pandas as pd

from chainmix.errors import InputError
from chainmix.experiments.cache import discarding_if_damaged
from chainmix.experiments.jobs import SummaryJob
from chainmix.files import write_text

# A cut that falls between two rows leaves a valid CSV file, so a whole one ends in this.
_END = "# end\n"


def summarise_point(job: SummaryJob, cell_files: list[str], path: str) -> None:
    rows, damage = [], []
    cells = product(range(job.repeats), job.methods)
    for (repeat, method), file in zip(cells, cell_files, strict=True):
        try:
            with discarding_if_damaged(file):
                cell = json.loads(Path(file).read_bytes())
                place = {"T": cell["T"]} | job.columns | method.columns
                rows += [
                    {"method": curve, **place, "metric": metric, "repeat": repeat, "value": value}
                    for curve, scores in cell["scores"].items()
                    for metric, value in scores.items()
                ]
        except InputError as error:
            damage.append(str(error))
    if damage:
        raise InputError("\n".join(damage))
    table = pd.DataFrame(rows)
    keys = list(table.columns.drop("value"))
    for curve in table.loc[table.duplicated(keys), "method"]:
        raise InputError(f"two methods of one figure both report {curve!r}: rename one curve")
    if (
        table.groupby([key for key in keys if key != "repeat"], dropna=False).size() < job.repeats
    ).any():
        raise InputError("a method must report the same curves and metrics in every repeat")
    _write(table, path)


def collect_points(summary_files: list[str], path: str) -> None:
    tables = [read_repeats(file) for file in summary_files]
    _write(pd.concat(tables) if tables else pd.DataFrame(columns=["method"]), path)


def read_repeats(path: str) -> pd.DataFrame:
    with discarding_if_damaged(path):
        content = Path(path).read_bytes()
        if not content.endswith(_END.encode()):
            raise EOFError
        content = content.removesuffix(_END.encode())
        return pd.read_csv(BytesIO(content), float_precision="round_trip")


def _write(table: pd.DataFrame, path: str) -> None:
    write_text(path, table.to_csv(index=False, lineterminator="\n") + _END)
