"""Rebuild a final output whose settings have changed, without Snakemake's metadata.

A figure's name cannot hold a digest, as a cell's does. So the digest that it was made from is kept
in a record, which is one of its rule's inputs, and which looks new exactly when that digest is not
the one now wanted.
"""

import os
from dataclasses import dataclass
from pathlib import Path

from chainmix.files import write_text

_LONG_AGO = (1, 1)


@dataclass(frozen=True)
class Record:
    path: str
    wanted: str

    def as_input(self) -> str:
        file = Path(self.path)
        if not file.exists():
            write_text(file, "")
        os.utime(file, _LONG_AGO if file.read_bytes() == self.wanted.encode() else None)
        return self.path

    def keep(self, complete: bool) -> None:
        write_text(self.path, self.wanted if complete else "")
        os.utime(self.path, _LONG_AGO)
