"""The reader's one public function."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from csv import Error as CsvError
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

import pandas as pd
from pyarrow import ArrowException

from chainmix.core.sequences import Sequences
from chainmix.errors import InputError
from chainmix.files import PathLike
from chainmix.reading import checks, frames, layouts, names, plain
from chainmix.reading.options import Options
from chainmix.reading.tables import read_table

_DAMAGE = (OSError, EOFError, BadZipFile, ParseError, CsvError, ArrowException, NotImplementedError)


def read_sequences(
    path: PathLike | pd.DataFrame,
    *,
    id: str | None = None,
    state: str | None = None,
    time: str | None = None,
    begin: str | None = None,
    end: str | None = None,
    columns: str | Sequence[str] | None = None,
    sequence: str | None = None,
    weight: str | None = None,
    covariates: str | Sequence[str] | None = None,
    session_gap: str | float | None = None,
    state_names: Mapping[Any, Any] | PathLike | None = None,
    leading_id: bool = False,
    letters: bool = False,
    split: str | None = None,
    missing: Sequence[str] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    time_format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Sequences:
    """Read a data frame, or a file of CSV, text, FASTA, xlsx or Parquet, compressed or not.

    The keywords are the options of `chainmix fit`. One sequence a line needs none.

    Parameters
    ----------
    path : path or DataFrame
        The data.
    id, weight : str, optional
        The columns of each sequence's name and case weight.
    state, time, begin, end : str, optional
        For a row an event, its state and its time; for a row a spell, its first and last periods.
    columns : str or list, optional
        For a column a step: "FIRST:LAST", or the names in order.
    sequence : str, optional
        The column that holds whole sequences.
    covariates : list, optional
        Columns that describe each sequence, which `MarkovMixture` then uses.
    session_gap : str or float, optional
        A longer pause than this, such as "30min", starts a new sequence.
    state_names : mapping or path, optional
        A name for each code.
    leading_id, letters : bool
        Each line's first word is its id; each letter is a state.
    split : str, optional
        What separates states.
    missing : list, optional
        Texts that mark a missing event.
    date_order, time_format, encoding, sheet : str, optional
        Settle what cannot be told from the file.

    Returns
    -------
    Sequences
        A list of lists of states, as text, with `ids`, `weights` and `covariates` beside it.
        Anything skipped or doubtful is told in a `DataWarning`.

    Examples
    --------
    >>> log = pd.DataFrame({"user": [7, 7, 8, 8], "page": ["home", "cart", "home", "help"]})
    >>> visits = read_sequences(log, id="user", state="page")
    >>> visits.ids, list(visits)
    ([7, 8], [['home', 'cart'], ['home', 'help']])
    """
    covariates = covariates.split(",") if isinstance(covariates, str) else covariates
    columns = columns if isinstance(columns, str) else _listed(columns)
    covariates, missing = _listed(covariates), _listed(missing)
    given = {name: value for name, value in locals().items() if name != "path"}
    options = Options(**{name: value for name, value in given.items() if name != "state_names"})
    with _naming(state_names if isinstance(state_names, str | Path) else "state_names"):
        mapping = None if state_names is None else names.mapping_of(state_names)
    with frames.speaking_of_keywords() if isinstance(path, pd.DataFrame) else _naming(path):
        options.check()
        sequences = _read(path, options)
        if session_gap is not None and "sessions" not in sequences.layout:
            raise InputError("--session-gap cuts an event log, and needs --id, --state and --time")
        sequences = names.renamed(sequences, mapping) if mapping else sequences
        checks.review(sequences, options)
    given["state_names"] = mapping
    chosen = {name: value for name, value in given.items() if value not in (None, False)}
    return replace(sequences, options=chosen)


def _read(source: PathLike | pd.DataFrame, options: Options) -> Sequences:
    if isinstance(source, pd.DataFrame):
        return frames.read_frame(source, options)
    path = Path(source)
    understood = options if options.has_layout else plain.understand(path, options)
    if isinstance(understood, Sequences):
        return understood
    return layouts.from_table(read_table(path, understood), understood)


def _listed(given: Any) -> list[str] | None:
    if isinstance(given, str):
        return [given]
    return None if given is None else list(map(str, given))


@contextmanager
def _naming(path: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: {error.strerror}. Check the path") from None
    except UnicodeError as error:
        raise InputError(f"{path}: {error}. Name its encoding with --encoding") from None
    except Exception as error:
        # Each decompressor has an error class of its own.
        if isinstance(error, _DAMAGE) or re.search("(?i)zlib|lzma|zstd|isal", str(type(error))):
            raise InputError(f"{path}: the file is damaged ({error}). Save it again") from None
        raise
