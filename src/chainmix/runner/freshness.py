"""Rebuild a final output whose settings have changed, with or without Snakemake's metadata.

A figure's name cannot hold a digest, as a cell's does. So the digest that it was made from is
recorded, and its rule reads a marker that looks new exactly when another digest is now wanted.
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
        made = Path(self.path)
        self._mark(current=made.exists() and made.read_bytes() == self.wanted.encode())
        return self._marker

    def keep(self, complete: bool) -> None:
        write_text(self.path, self.wanted if complete else "")
        self._mark(current=True)

    @property
    def _marker(self) -> str:
        return f"{self.path}.marker"

    def _mark(self, current: bool) -> None:
        # Snakemake overlooks a newer date on a small file if its content is the same.
        write_text(self._marker, "" if current else "outdated")
        if current:
            os.utime(self._marker, _LONG_AGO)
