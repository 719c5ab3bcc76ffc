"""One file, several, or a folder of them, as one table."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from csv import Error as CsvError
from dataclasses import replace
from os import PathLike as OsPath
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

import numpy as np
from pyarrow import ArrowException

from chainmix.errors import InputError, listing
from chainmix.files import PathLike
from chainmix.options import Options
from chainmix.reading.header import plain_name
from chainmix.reading.limits import require_within
from chainmix.reading.table import Table, factorised
from chainmix.reading.tables import NO_ROWS, table_batches
from chainmix.text import folded

Source = PathLike | Sequence[PathLike]

_DAMAGE = (OSError, EOFError, BadZipFile, ParseError, CsvError, ArrowException, NotImplementedError)


def files_of(source: Source) -> list[Path]:
    """A folder gives its files at any depth, by name, but for those that start with . or _."""
    files = []
    for path in map(Path, [source] if isinstance(source, str | OsPath) else source):
        if not path.is_dir():
            files.append(path)
            continue
        inside = [each for each in path.rglob("*") if each.is_file() and _is_data(each, path)]
        if not inside:
            raise InputError(f"{path}: the folder holds no files. Check the path")
        files += sorted(inside, key=_by_name_and_number)
    if not files:
        raise InputError("no file was given")
    if len({file.resolve() for file in files}) < len(files):
        raise InputError(f"{name_of(files)}: a file is given twice, which would double its events")
    return files


def name_of(files: list[Path]) -> str:
    return str(files[0]) + (f" and {len(files) - 1:,} more file(s)" if files[1:] else "")


def batches_of(files: list[Path], options: Options) -> Iterator[Table]:
    """The rows that `--where` keeps, numbered on from file to file."""
    starts: list[tuple[str, int]] = []
    header: list[str] = []
    before = n_rows = n_kept = 0
    for path in files:
        starts, last = [*starts, (str(path), before)], 0
        with naming(path):
            for table in table_batches(path, options):
                header = header or table.header
                _require_same_columns(table.header, header, files[0])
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
    wanted = folded(options.where.partition("=")[2].strip())
    return table.where(
        np.array([folded(text) == wanted for text in texts.to_pylist()], bool)[codes]
    )


def require_rows(n_rows: int, n_kept: int, options: Options) -> None:
    if not n_rows:
        raise InputError(NO_ROWS)
    if not n_kept:
        raise InputError(f"no row has {options.where}. Check --where")


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Turn whatever goes wrong with a file into a message that names it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise error from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: {error.strerror}. Check the path") from None
    except UnicodeError as error:
        raise InputError(f"{path}: {error}. Name its encoding with --encoding") from None
    except Exception as error:
        # Each decompressor has an error class of its own.
        if isinstance(error, _DAMAGE) or re.search("(?i)zlib|lzma|zstd|isal", str(type(error))):
            raise InputError(f"{path}: the file is damaged ({error}). Save it again") from None
        raise


def _require_same_columns(own: list[str], first: list[str], first_file: Path) -> None:
    if odd := sorted(set(map(plain_name, own)) ^ set(map(plain_name, first))):
        raise InputError(
            f"its columns differ from those of {first_file}, in {listing(odd)}. Give every file "
            "the same columns, or leave it out"
        )


def _is_data(file: Path, folder: Path) -> bool:
    return not any(part.startswith((".", "_")) for part in file.relative_to(folder).parts)


def _by_name_and_number(file: Path) -> list[str | int]:
    """So that day-2 comes before day-10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(file))]
