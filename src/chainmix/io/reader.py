"""The reader's one public function."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from numbers import Real
from os import PathLike as OsPath
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from chainmix.data.encoding import as_pandas
from chainmix.data.options import FLAG, MAY_SPAN_COLUMNS, NAMING_COLUMNS, Options, named_as_keywords
from chainmix.data.sequences import Layout, Sequences
from chainmix.data.transforms import review_dropped, simplify
from chainmix.errors import InputError, listing, warn
from chainmix.io import checks, guessing, layouts, lines, parquet, sources
from chainmix.io.files import PathLike
from chainmix.io.folders import Source, digests_of, files_of, name_of
from chainmix.io.names import mapping_of, rename_states
from chainmix.io.sheets import Sheet
from chainmix.io.sources import naming
from chainmix.io.table import joined
from chainmix.io.tables import table_of
from chainmix.io.values import arrow_column


def read_sequences(
    path: Source | pd.DataFrame,
    *,
    id: str | Sequence[str] | None = None,
    state: str | Sequence[str] | None = None,
    time: str | Sequence[str] | None = None,
    action: str | None = None,
    where: str | None = None,
    ties: Literal["file", "reversed"] | None = None,
    begin: str | None = None,
    end: str | None = None,
    columns: str | Sequence[str] | Mapping[str, str] | None = None,
    sequence: str | Sequence[str] | None = None,
    weight: str | None = None,
    covariates: str | Sequence[str] | None = None,
    drop_incomplete: bool = False,
    session_gap: str | float | None = None,
    state_names: Mapping[Any, Any] | PathLike | None = None,
    drop_states: str | Sequence[str] | None = None,
    collapse: bool = False,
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
    path : path, list of paths or DataFrame
        The data. A frame may be of pandas, polars or Arrow.
        Several files, or those in a folder, are read as one table.
    id, weight : str, optional
        The columns of each sequence's name and case weight.
    state, time, begin, end : str, optional
        For a row an event, its state and its time; for a row a spell, its first and last periods.
        `id` and `time` may each span columns, as in "user,session".
        Several columns of states, as in "activity,team", are channels.
    action : str, optional
        The column of the action taken in each state, which `MarkovMixture` then uses.
    where : str, optional
        Keep only some rows, as in "lifecycle=complete".
    ties : str, optional
        The order of events that share a time.
    columns : str or list, optional
        For a column a step: "FIRST:LAST", or the names in order. For channels, a range for each,
        as in {"work": "w1:w9", "home": "h1:h9"}.
    sequence : str or list, optional
        The column that holds whole sequences, or one for each channel.
    covariates : list, optional
        Columns that describe each sequence, which `MarkovMixture` then uses.
    drop_incomplete : bool
        Leave out sequences with a missing covariate.
    session_gap : str or float, optional
        A longer pause than this, such as "30min", starts a new sequence.
    state_names : mapping or path, optional
        A name for each code.
    drop_states : str or list, optional
        Leave out the events that have one of these states, and join their neighbours.
    collapse : bool
        Make each run of one state a single event.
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
    >>> import pandas as pd
    >>> from chainmix import read_sequences
    >>> log = pd.DataFrame({"user": [7, 7, 8, 8], "page": ["home", "cart", "home", "help"]})
    >>> visits = read_sequences(log, id="user", state="page")
    >>> visits.ids, list(visits)
    ([7, 8], [['home', 'cart'], ['home', 'help']])
    """
    options = options_of({name: value for name, value in locals().items() if name != "path"})
    if isinstance(path := as_pandas(path), pd.DataFrame):
        with named_as_keywords(), naming("the data frame"):
            options.check()
            return finish_reading(read_frame(path, options), options)
    return read_files(files_of(path), options)


def read_files(files: list[Path], options: Options) -> Sequences:
    understood = understand(files, options)
    if isinstance(understood, Sheet):
        with naming(files[0]):
            sequences = finish_reading(lines.read_lines(understood, options), options)
    else:
        table = joined(list(sources.batches_of(files, understood)))
        with naming(name_of(files)):
            sequences = finish_reading(layouts.from_table(table, understood), options)
    return sequences.with_origin(file_digests=digests_of(files, options))


def options_of(keywords: dict[str, Any]) -> Options:
    """From the keywords of `read_sequences`, in whichever form each was given."""
    given = {name: value for name, value in keywords.items() if value is not None}
    if isinstance(given.get("covariates"), str):
        given["covariates"] = given["covariates"].split(",")
    if isinstance(given.get("missing"), str):
        given["missing"] = [given["missing"]]
    if isinstance(given.get("columns"), Mapping):
        given["columns"] = [f"{name}={span}" for name, span in given["columns"].items()]
    for name in given.keys() & {
        "columns",
        "covariates",
        "missing",
        "drop_states",
        *MAY_SPAN_COLUMNS,
    }:
        if not np.isscalar(given[name]):
            given[name] = list(map(str, given[name]))
    # A frame's columns may be labelled by numbers, which the saved model holds as text.
    for name in given.keys() & {*NAMING_COLUMNS, "sheet", "drop_states"}:
        given[name] = given[name] if isinstance(given[name], list) else str(given[name])
    if isinstance(given.get("session_gap"), timedelta):
        given["session_gap"] = str(pd.Timedelta(given["session_gap"]))
    elif isinstance(given.get("session_gap"), Real):
        given["session_gap"] = float(given["session_gap"])
    if (state_names := given.get("state_names")) is not None:
        with naming(state_names if isinstance(state_names, str | OsPath) else "state_names"):
            given["state_names"] = mapping_of(state_names)
    return Options(**given)


def understand(files: list[Path], options: Options) -> Sheet | Options:
    """The view of a file with one sequence a line, or else all the options that its table needs."""
    with naming(files[0]):
        options.check()
        understood = options if options.has_layout else guessing.understand(files[0], options)
        if isinstance(understood, Sheet):
            if files[1:]:
                raise InputError(
                    "several files must be tables with a header. Join these into one", "bad-file"
                )
            return understood
        if not understood.id and parquet.is_parquet(files[0]):
            return replace(understood, id=parquet.index_name(files[0]))
        return understood


def finish_reading(sequences: Sequences, options: Options, review: bool = True) -> Sequences:
    """The last steps, whatever the layout."""
    if options.session_gap is not None and sequences.layout is not Layout.SESSIONS:
        raise InputError(
            f"{FLAG.session_gap} cuts an event log, and needs {FLAG.id}, {FLAG.state} and "
            f"{FLAG.time}",
            "conflicting-options",
        )
    if options.drop_incomplete and sequences.covariates is not None:
        sequences = _complete(sequences, sequences.covariates.notna().all(axis=1).to_numpy())
    if options.state_names:
        sequences = rename_states(sequences, options.state_names)
    if review:
        checks.review(sequences, options)
        review_dropped(sequences, options.drop_states)
    sequences = simplify(sequences, options.drop_states, options.collapse)
    return sequences.with_origin(options=options.given)


def _complete(sequences: Sequences, kept: np.ndarray) -> Sequences:
    if not kept.any():
        raise InputError(
            "every sequence lacks a covariate. Leave out the column that is empty", "bad-data"
        )
    if left_out := [sequences.ids[row] for row in np.flatnonzero(~kept)]:
        warn(
            "incomplete-dropped",
            f"left out {len(left_out):,} sequence(s) with a missing covariate: {listing(left_out)}",
            count=len(left_out),
        )
    return sequences.subset(kept)


def read_frame(frame: pd.DataFrame, options: Options) -> Sequences:
    """Ids and covariates keep their own types, so that results join back to the frame."""
    index = frame.index
    if any(name is not None and name not in frame for name in index.names):
        frame = frame.reset_index()
    names = list(map(str, frame.columns))
    if not options.has_layout:
        options = guessing.table_options(names, options)
    table = table_of(names, len(frame), lambda at: arrow_column(frame.iloc[:, at]), options)
    table = sources.kept_rows(replace(table, frame=frame), options)
    sources.require_rows(len(frame), len(table.rows), options)
    sequences = layouts.from_table(table, options)
    if not options.id:
        return replace(sequences, ids=index[table.rows - 1].tolist())
    if sequences.details is not None:
        return sequences
    values = table.values("id", np.arange(len(table.rows))).iloc[:, 0].tolist()
    original = dict(zip(table["id"].to_pylist(), values, strict=True))
    return replace(sequences, ids=[original.get(name, name) for name in sequences.ids])
