"""Read a file of sequences, as people really save them."""

import zlib
from collections.abc import Sequence
from csv import Error as CsvError
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

from pyarrow import ArrowException

from chainmix.core.sequences import Sequences
from chainmix.errors import InputError
from chainmix.files import PathLike
from chainmix.reading import checks, layouts, plain
from chainmix.reading.options import Options
from chainmix.reading.tables import read_table

__all__ = ["read_sequences"]


def read_sequences(
    path: PathLike,
    *,
    id: str | None = None,
    state: str | None = None,
    time: str | None = None,
    columns: str | None = None,
    sequence: str | None = None,
    weight: str | None = None,
    letters: bool = False,
    split: str | None = None,
    missing: Sequence[str] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Sequences:
    """Read CSV, TSV, text, gzip, xlsx or Parquet. The arguments are `chainmix fit`'s options.

    The result is a list of lists of states, with `ids` and `weights` beside it, and goes
    straight into an estimator. Anything skipped is told in a `DataWarning`.
    """
    missing = [missing] if isinstance(missing, str) else missing
    options = Options(
        *(id, state, time, columns, sequence, weight),
        *(letters, split, missing, date_order, encoding, sheet),
    )
    try:
        sequences = _read(Path(path), options)
        checks.review(sequences, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: {error.strerror}. Check the path") from None
    except (
        OSError,
        EOFError,
        zlib.error,
        BadZipFile,
        ParseError,
        CsvError,
        ArrowException,
    ) as error:
        raise InputError(f"{path}: the file is damaged ({error}). Save it again") from None
    return sequences


def _read(path: Path, options: Options) -> Sequences:
    options.check()
    if not options.has_layout:
        understood = plain.understand(path, options)
        if isinstance(understood, Sequences):
            return understood
        options = understood
    table = read_table(path, options)
    if options.state:
        return layouts.event_log(table, options)
    return layouts.wide(table, options) if options.columns else layouts.column(table, options)
