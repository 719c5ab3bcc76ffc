"""Rebuild a final output whose settings have changed, with or without Snakemake's metadata.

A figure's name cannot hold a digest, as a cell's does. So the digest that it was made from is
recorded, and its rule reads a marker that looks new exactly when another digest is now wanted.
"""

import os
from pathlib import Path

from chainmix.io.files import write_text

# A folder each: Snakemake lists a folder once, and would miss a marker written there later.
_SUFFIX = ".wanted/marker"
_LONG_AGO = (1, 1)


def marker(record: str, wanted: str) -> str:
    """The file for the rule to read. While it is outdated, it holds the digest that is wanted."""
    current = Path(record).exists() and Path(record).read_bytes() == wanted.encode()
    _mark(record + _SUFFIX, "" if current else wanted)
    return record + _SUFFIX


def keep(marker: str, complete: bool) -> None:
    """Record that the output has been made. One with gaps stays outdated."""
    record, wanted = marker.removesuffix(_SUFFIX), Path(marker).read_text(encoding="utf-8")
    if wanted or not complete:
        write_text(record, wanted if complete else "")
    _mark(marker, "")


def _mark(marker: str, wanted: str) -> None:
    # The date is not enough: Snakemake overlooks it on a small file whose content is the same.
    write_text(marker, wanted)
    if not wanted:
        os.utime(marker, _LONG_AGO)
