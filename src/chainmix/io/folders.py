"""The files that make up a data set, and the columns that the names of their folders give."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from chainmix.data.options import Options
from chainmix.errors import InputError, listing, warn
from chainmix.io.files import PathLike
from chainmix.io.text import open_bytes

Source = PathLike | Sequence[PathLike]

# Such a table keeps files that it has since replaced, and only its log says which count.
_TABLES_WITH_A_LOG = {
    "_delta_log": "Delta",
    ".hoodie": "Hudi",
    "metadata/*.metadata.json": "Iceberg",
}
# What tools and systems leave beside the data: hidden files, marks, and Office's locks.
_SIDE_FILE = re.compile(r"(?i)[._]|~\$|(desktop\.ini|thumbs\.db)$")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_BYTES_OF_AN_EMPTY_PART = 200  # at most, when it is compressed
_DIGEST_LENGTH = 24


def files_of(source: Source, without: Path | None = None) -> list[Path]:
    """A folder gives its files at any depth, by name, less any in the subfolder `without`."""
    is_several = isinstance(source, Iterable) and not isinstance(source, str)
    paths: list[Any] = list(source) if is_several else [source]  # type: ignore[arg-type]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(
            f"give a path, a list of paths or a data frame, not a {type(source).__name__}",
            "bad-option",
        )
    files = []
    for path in map(Path, paths):
        _refuse_table_with_a_log(path)
        if not path.is_dir():
            files.append(path)
            continue
        left_out = {without.resolve()} if without else set()
        if not (inside := sorted(_walked(path, left_out), key=_by_name_and_number)):
            raise InputError(f"{path}: the folder holds no files. Check the path", "no-file")
        files += inside
    if not files:
        raise InputError("no file was given", "no-file")
    if len({file.resolve() for file in files}) < len(files):
        raise InputError(
            f"{name_of(files)}: a file is given twice, which would double its events", "bad-option"
        )
    return _without_empty_parts(files)


def name_of(files: list[Path]) -> str:
    return str(files[0]) + (f" and {len(files) - 1:,} more file(s)" if files[1:] else "")


def short_names(files: list[Path]) -> list[str]:
    """Without the folders that they all share, which a report must not give away."""
    whole = [Path(os.path.abspath(file)).parts for file in files]
    folders = zip(*(parts[:-1] for parts in whole), strict=False)
    n_shared = len(list(takewhile(lambda names: len(set(names)) == 1, folders)))
    if not n_shared:  # They are on two Windows drives.
        return [f"{parts[0]}…{parts[-1]}" for parts in whole]
    return [os.path.join(*parts[n_shared:]) for parts in whole]


def partitions_of(file: Path) -> dict[str, str]:
    """The columns in the names of its nearest folders, as in day=2024-03-01/page=home/."""
    found: dict[str, str] = {}
    for folder in file.absolute().parents:
        name, equals, value = folder.name.partition("=")
        if not (name and equals):
            break
        found.setdefault(unquote(name), "" if value == _NO_VALUE else unquote(value))
    return found


def digests_of(files: list[Path], options: Options) -> dict[str, str]:
    """Each file's name by a digest of its content, and of the options that choose its rows."""
    found = {}
    for file, name in zip(files, short_names(files), strict=True):
        with open_bytes(file) as content:
            digest = hashlib.file_digest(content, "sha256")
        chosen = options.where, options.sheet, sorted(partitions_of(file).items())
        digest.update(repr(chosen).casefold().encode())
        found[digest.hexdigest()[:_DIGEST_LENGTH]] = name
    return found


def _walked(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, and whatever two of them lead to comes once."""
    seen.add(folder.resolve())
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: (entry.is_symlink(), entry.name))
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Check the path", "no-file") from None
    for entry in entries:
        is_partition = "=" in entry.name and entry.is_dir()
        if _SIDE_FILE.match(entry.name) and not is_partition:
            continue
        if not entry.exists():
            raise InputError(
                f"{entry} is a link that leads nowhere. Mend it, or remove it", "no-file"
            )
        if entry.resolve() in seen:
            continue
        if entry.is_dir():
            _refuse_table_with_a_log(entry)
            yield from _walked(entry, seen)
        elif entry.is_file():
            seen.add(entry.resolve())
            yield entry


def _refuse_table_with_a_log(path: Path) -> None:
    """The path may be the table's folder, or a partition or a file in it."""
    folder = path.absolute() if path.is_dir() else path.absolute().parent
    while "=" in folder.name:
        folder = folder.parent
    for pattern, kind in _TABLES_WITH_A_LOG.items():
        if any(folder.glob(pattern)):
            raise InputError(
                f"{path} belongs to a table in the {kind} format, whose files may hold rows that "
                f"were since changed or deleted. Read it with a {kind} reader, and pass the data "
                "frame to chainmix.read_sequences or save it as Parquet",
                "table-with-a-log",
            )


def _without_empty_parts(files: list[Path]) -> list[Path]:
    empty = set(filter(_is_empty, files))
    if len(empty) == len(files):
        return files
    names = dict(zip(files, short_names(files), strict=True))
    finished = {file for file in empty if any((at / "_SUCCESS").exists() for at in file.parents)}
    if doubtful := sorted(names[file] for file in empty - finished):
        warn(
            "empty-files",
            f"skipped the empty file(s) {listing(doubtful)}. Check that the export finished",
        )
    return [file for file in files if file not in empty]


def _is_empty(file: Path) -> bool:
    # What cannot be opened is refused later, with its cause.
    with suppress(OSError):
        if file.is_file() and file.stat().st_size <= _BYTES_OF_AN_EMPTY_PART:
            with open_bytes(file) as content:
                return not content.read().strip()
    return False


def _by_name_and_number(file: Path) -> list[str | int]:
    """So that day-2 comes before day-10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(file))]
