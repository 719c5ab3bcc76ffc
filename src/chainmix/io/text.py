"""Open a file as text, or say what else it is."""

import codecs
import io
import os
import re
from pathlib import Path
from typing import IO, Any

import chardet
from xopen import xopen

from chainmix.data.limits import LIMITS, require_within
from chainmix.errors import InputError, warn

_CHUNK = 1 << 20
# How each format begins, and the call that makes a data frame of it.
_OTHER_FORMATS = {
    rb"""\s*(\[\s*)?\{\s*("[^"]*"|'[^']*'|\d+)\s*:|\s*\[\s*\[""": ("JSON", "pandas.read_json"),
    rb"(---\s+)?\S+:\s*\n\s*- ": ("YAML", "yaml.safe_load"),
    rb"@.*\n[A-Z]+\r?\n\+": ("FASTQ", "Bio.SeqIO.parse"),
    rb"(?s)\s*(<[?!].{0,2000})?<log[\s>]": ("an XES event log", "pm4py.read_xes"),
    rb"(?i)\s*<(!doctype html|html|table)": ("a web page", "pandas.read_html"),
    rb"\s*<(\?xml|\w[^<>]*>\s*\n\s*<)": ("XML", "pandas.read_xml"),
    rb"(?i)(%.*\s+)*@relation": ("ARFF", "scipy.io.arff.loadarff"),
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook", "pandas.read_excel"),
    rb"\$FL[23]": ("SPSS data", "pandas.read_spss"),
    rb"<stata_dta>": ("Stata data", "pandas.read_stata"),
    rb"ARROW1": ("Feather", "pandas.read_feather"),
    rb"SQLite format": ("an SQLite database", "pandas.read_sql"),
    rb"RD[AX]\d\n|X\n\0": ("R data", "pyreadr.read_r"),
}


class _Decompressed(io.RawIOBase):
    """Each decompressor has an error class of its own, and this turns them all into OSError."""

    def __init__(self, path: Path) -> None:
        # A file that is opened by its descriptor has no name, so its content gives the format.
        self._file = os.fdopen(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)), "rb")
        self._stream = xopen(self._file, "rb", threads=0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return self._stream.readinto(buffer)  # type: ignore[attr-defined]
        except Exception as error:
            raise OSError(str(error)) from None

    def close(self) -> None:
        self._stream.close()
        self._file.close()
        super().close()


def open_bytes(path: Path) -> io.BufferedReader:
    return io.BufferedReader(_Decompressed(path), _CHUNK)


def open_text(path: Path, encoding: str) -> IO[str]:
    return io.TextIOWrapper(open_bytes(path), encoding, newline="")


def find_encoding(path: Path, chosen: str | None) -> str:
    start, telling = _scanned(path)
    for pattern, (kind, call) in _OTHER_FORMATS.items():
        if re.match(pattern, start[:4000].removeprefix(codecs.BOM_UTF8)):
            raise InputError(
                f"it is {kind}, which chainmix does not read. Make a data frame of it with {call}, "
                "and pass that to chainmix.read_sequences or save it as CSV",
                "bad-file",
            )
    era = chardet.EncodingEra.MODERN_WEB
    name = chosen or chardet.detect(telling, encoding_era=era, max_bytes=len(telling))["encoding"]
    if name is None:
        raise InputError(
            "it is not text, xlsx or Parquet. Save it as CSV, or give --encoding", "bad-file"
        )
    try:
        encoding = codecs.lookup(name).name
        start[:1].decode(encoding, "replace")
    except LookupError:
        raise InputError(
            f"--encoding {name} is not known; try utf-8 or cp1252", "bad-option"
        ) from None
    if not chosen and encoding not in ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-32"):
        warn(
            "guessed-encoding",
            f"it is not UTF-8, and its encoding was guessed as {encoding}; --encoding sets it",
        )
    return "utf-8-sig" if encoding == "utf-8" else encoding


def _scanned(path: Path) -> tuple[bytes, bytes]:
    """Check the limits. Gives the file's start, and the first stretch that is not plain ASCII."""
    start, telling, size, lines = b"", b"", 0, 0
    with open_bytes(path) as file:
        while chunk := file.read(_CHUNK):
            rest = file.readline(LIMITS["bytes in a line"] + 1)
            require_within("bytes in a line", 0 if b"\r" in rest[:-2] else len(rest))
            chunk += rest
            size, lines = size + len(chunk), lines + (chunk.count(b"\n") or chunk.count(b"\r"))
            require_within("bytes", size)
            require_within("lines", lines)
            start, telling = start or chunk, telling or (b"" if chunk.isascii() else chunk)
    if not start.strip() and size == len(start):
        raise InputError("it is empty. Check that the export finished", "bad-file")
    return start, telling or start[: 2 * _CHUNK]
