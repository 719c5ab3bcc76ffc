"""One file or several as one table, with the rows of overlapping exports counted once."""

from collections.abc import Iterator
from contextlib import contextmanager
from csv import Error as CsvError
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

import numpy as np
import pandas as pd
from pyarrow import ArrowException

from chainmix.data.limits import require_within
from chainmix.data.options import FLAG, Options
from chainmix.data.spelling import folded, plain_value
from chainmix.errors import InputError, listing, warn
from chainmix.io.folders import name_of, short_names
from chainmix.io.header import plain_name
from chainmix.io.table import Table, factorised
from chainmix.io.tables import NO_ROWS, table_batches

_DAMAGE = (OSError, EOFError, BadZipFile, ParseError, CsvError, ArrowException, NotImplementedError)
# Parts of one export repeat a row across files about as often as within them, for each file.
# Files overlap if they do so this many times more.
_CLEAR_OVERLAP = 3
# With no times, it takes this many repeated runs of this many events to rule out chance.
_RUNS_THAT_TELL, _EVENTS_THAT_TELL, _NEARLY_ALL = 3, 3, 0.8


def batches_of(files: list[Path], options: Options) -> Iterator[Table]:
    """The rows that `--where` keeps, numbered on from file to file."""
    starts: list[tuple[str, int]] = []
    steps: list[str] = []
    before = n_rows = n_kept = 0
    for path, name in zip(files, short_names(files), strict=True):
        starts, last = [*starts, (name, before)], 0
        with naming(path):
            for table in table_batches(path, options):
                if options.columns:
                    steps = steps or table.columns["columns"].column_names
                    _require_same_steps(table.columns["columns"].column_names, steps, files[0])
                last, n_rows = max(last, table.rows.max(initial=0)), n_rows + len(table.rows)
                table = replace(table, rows=table.rows + before, files=starts if files[1:] else ())
                if len((table := kept_rows(table, options)).rows):
                    n_kept += len(table.rows)
                    width = table.columns["columns"].num_columns if options.columns else 1
                    require_within("events", n_kept * width)
                    yield table
        before += last
    with naming(name_of(files)):
        require_rows(n_rows, n_kept, options)


def kept_rows(table: Table, options: Options) -> Table:
    if not options.where:
        return table
    codes, texts = factorised(table["where"])
    wanted = folded(plain_value(options.where.partition("=")[2].strip()))
    return table.where(
        np.array([folded(plain_value(text)) == wanted for text in texts.to_pylist()], bool)[codes]
    )


def require_rows(n_rows: int, n_kept: int, options: Options) -> None:
    if not n_rows:
        raise InputError(NO_ROWS, "bad-file")
    if not n_kept:
        raise InputError(f"no row has {options.where}. Check {FLAG.where}", "bad-data")


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Turn whatever goes wrong with a file into a message that names it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise error from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: {error.strerror}. Check the path", "no-file") from None
    except UnicodeError as error:
        raise InputError(
            f"{path}: {error}. Name its encoding with {FLAG.encoding}", "encoding"
        ) from None
    except _DAMAGE as error:
        raise InputError(
            f"{path}: the file is damaged ({error}). Save it again", "damaged"
        ) from None


def _require_same_steps(own: list[str], first: list[str], first_file: Path) -> None:
    if list(map(plain_name, own)) != list(map(plain_name, first)):
        raise InputError(
            f"its columns of steps, {listing(own)}, differ from those of {first_file}. Give every "
            "file the same ones, or leave it out",
            "bad-file",
        )


def without_overlaps(table: Table, options: Options) -> Table:
    """Only an id, and in a log also a time, can show that two rows are the same record."""
    if not table.files or not options.id:
        return table
    cells = [table["id"]]
    cells += [own for role, group in table.columns.items() if role != "id" for own in group.columns]
    record = np.zeros(len(table.rows), np.int64)
    for column in cells:
        codes, texts = factorised(column)
        record = pd.factorize(record * len(texts) + codes)[0]
    if record.max() + 1 == len(record):
        return table
    rows = pd.DataFrame({"record": record, "file": table.file_numbers()})
    if options.state and not (options.time or options.begin):
        return _without_repeated_runs(table, rows)
    rows["copy"] = rows.groupby(["record", "file"]).cumcount()
    again = rows.duplicated(["record", "copy"]).to_numpy()
    if not again.any():
        return table
    first = table.place(int(again.argmax()))
    found = f"{again.sum():,} row(s) repeat one of another file, first {first}"
    if again.sum() <= _CLEAR_OVERLAP * len(table.files) * np.count_nonzero(rows["copy"]):
        warn(
            "repeated-rows",
            f"{found}. Rows repeat within files too, so all were kept. If the files overlap, add "
            "a column that tells events apart to the time",
            int(again.sum()),
        )
        return table
    warn(
        "overlapping-files", f"the files overlap: {found}. Each was counted once", int(again.sum())
    )
    return table.where(~again)


def _without_repeated_runs(table: Table, rows: pd.DataFrame) -> Table:
    """With no times, files overlap if the ids that they share have the very same events in each."""
    owners = factorised(table["id"])[0]
    by_run = rows.groupby([owners, "file"])
    events = pd.util.hash_pandas_object(rows[["record"]].assign(at=by_run.cumcount()), index=False)
    runs = events.groupby(by_run.ngroup()).agg(["sum", "size"])
    is_shared = pd.Series(owners).groupby(by_run.ngroup()).first().duplicated()
    is_again = runs["sum"].duplicated()
    telling = is_shared & (runs["size"] >= _EVENTS_THAT_TELL)
    if telling.sum() < _RUNS_THAT_TELL or is_again[telling].mean() < _NEARLY_ALL:
        return table
    again = is_again.to_numpy()[by_run.ngroup()]
    warn(
        "overlapping-files",
        f"the files overlap: {is_again.sum():,} id(s) have the same events in two of them, first "
        f"on {table.place(int(again.argmax()))}. Each was counted once. If they did happen twice, "
        f"add {FLAG.time}",
        int(again.sum()),
    )
    return table.where(~again)
