"""Tables of single repeats: a row for each curve, point, metric and repeat."""

from io import BytesIO
from pathlib import Path

import pandas as pd

from chainmix.io.files import write_text
from chainmix.replication.experiments.cache import reading_cached
from chainmix.replication.experiments.jobs import RESULT_COLUMNS

# A cut that falls between two rows leaves a valid CSV file, so a whole one ends in this.
_END = "# end\n"
_TEXT = dict.fromkeys(("method", "metric", "dataset", "instance", "failed"), str)


def collect_points(summary_files: list[str], path: str) -> list[str]:
    """Join a figure's points, and name the cells that failed."""
    tables = [read_repeats(file) for file in summary_files]
    table = pd.concat(tables) if tables else pd.DataFrame(columns=["method"])
    write_repeats(table, path)
    return failed_cells(table)


def failed_cells(repeats: pd.DataFrame) -> list[str]:
    return repeats["failed"].dropna().unique().tolist() if "failed" in repeats else []


def timed_out(rows: pd.DataFrame) -> pd.Series:
    """Which rows, of repeats or of a table, are missing only because a method may time out."""
    return rows.reindex(columns=["timed_out"])["timed_out"].notna()


def axes_of(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name not in RESULT_COLUMNS]


def by_repeat(repeats: pd.DataFrame) -> pd.DataFrame:
    """A row for each curve, point and metric, and a column for each repeat."""
    keys = ["method", *axes_of(repeats), "metric", "repeat"]
    return repeats.set_index(keys)["value"].unstack("repeat")


def read_table(source: str | BytesIO) -> pd.DataFrame:
    """A method or a data set may be called None, NA or 7, and is still text."""
    return pd.read_csv(source, dtype=_TEXT, keep_default_na=False, na_values=[""])


def read_repeats(path: str) -> pd.DataFrame:
    with reading_cached(path):
        content = Path(path).read_bytes()
        if not content.endswith(_END.encode()):
            raise EOFError
        return read_table(BytesIO(content.removesuffix(_END.encode())))


def write_repeats(table: pd.DataFrame, path: str) -> None:
    write_text(path, table.to_csv(index=False, lineterminator="\n") + _END)
