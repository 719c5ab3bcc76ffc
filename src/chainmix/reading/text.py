"""Open a file as text, whatever its compression and encoding."""

import codecs
import gzip
import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from chainmix.errors import InputError, warn
from chainmix.reading.checks import require_within

_CHUNK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NOT_TEXT = "it is not text, gzip, xlsx or Parquet. Save it as CSV"


def open_bytes(path: Path) -> Any:
    with path.open("rb") as file:
        compressed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if compressed else path.open("rb")


def open_text(path: Path, encoding: str) -> IO[str]:
    return io.TextIOWrapper(open_bytes(path), encoding, newline="")


def find_encoding(path: Path, chosen: str | None) -> str:
    """One in which the whole file can be read."""
    start = next(_chunks(path), b"")
    if not start.strip():
        raise InputError("it is empty. Check that the export finished")
    try:
        encoding = codecs.lookup(chosen or _unicode_form(start)).name
        encoding = "utf-8-sig" if encoding == "utf-8" else encoding
        text = start.decode(encoding, errors="replace")
    except LookupError:
        raise InputError(f"--encoding {chosen} is not known; try utf-8 or cp1252") from None
    if len(_CONTROL.findall(text)) > max(len(text) / 50, text.count("\0") == 1):
        raise InputError(_NOT_TEXT)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line:,} holds a NUL byte, so it is not text. Save it again as CSV")
    undecodable = _first_undecodable(path, encoding)
    if undecodable is None:
        return encoding
    if not chosen:
        encoding = _legacy_encoding(undecodable)
        if _first_undecodable(path, encoding) is None:
            warn(f"the file is not UTF-8 and was read as {encoding}; --encoding chooses another")
            return encoding
    raise InputError(f"it is not {encoding} text. Name its encoding with --encoding")


def _chunks(path: Path) -> Iterator[bytes]:
    with open_bytes(path) as file:
        for chunk in iter(partial(file.read, _CHUNK), b""):
            require_within("bytes", file.tell())
            yield chunk


def _unicode_form(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _first_undecodable(path: Path, encoding: str) -> bytes | None:
    decoder, chunk = codecs.getincrementaldecoder(encoding)(), b""
    try:
        for chunk in _chunks(path):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return chunk
    return None


def _legacy_encoding(sample: bytes) -> str:
    # Detectors guess badly from a few accents, and a few accents mean Western Windows text.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(map(len, runs)) <= 1.5 * len(runs):
        return "mac_roman" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample) else "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample[: sample.rfind(b"\n") + 1] or sample).best()
    if best is None:
        raise InputError(_NOT_TEXT)
    return best.encoding
