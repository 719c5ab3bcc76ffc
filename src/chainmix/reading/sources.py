"""One file or several, as one table."""

from collections.abc import Iterator
from contextlib import contextmanager
from csv import Error as CsvError
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

import numpy as np
from pyarrow import ArrowException

from chainmix.errors import InputError, listing
from chainmix.options import FLAG, Options
from chainmix.reading.folders import name_of, short_names
from chainmix.reading.header import plain_name
from chainmix.reading.limits import require_within
from chainmix.reading.table import Table, factorised
from chainmix.reading.tables import NO_ROWS, table_batches
from chainmix.text import folded, plain_value

_DAMAGE = (OSError, EOFError, BadZipFile, ParseError, CsvError, ArrowException, NotImplementedError)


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
        raise InputError(NO_ROWS)
    if not n_kept:
        raise InputError(f"no row has {options.where}. Check {FLAG.where}")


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
            "file the same ones, or leave it out"
        )
