"""How a budget of memory is shared out, and whether a log fits in it whole."""

from dataclasses import dataclass
from pathlib import Path

from pyarrow.parquet import read_metadata

from chainmix.reading import parquet
from chainmix.reading.sources import naming
from chainmix.reading.text import open_bytes

DEFAULT_BYTES = 2 * 10**9
# Measured on `chainmix fit`: the libraries with numba, and an event at the peak of a fit in memory.
_BYTES_TO_START, _BYTES_AN_EVENT = 570 * 10**6, 215
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Budget:
    bytes: int = DEFAULT_BYTES

    @property
    def events_in_memory(self) -> int:
        return max(self.bytes - _BYTES_TO_START, self.bytes // 10) // _BYTES_AN_EVENT

    @property
    def events_a_batch(self) -> int:
        return min(max(self.events_in_memory // 10, 1000), 2_000_000)

    @property
    def events_in_the_sample(self) -> int:
        return min(max(self.events_in_memory // 3, 200_000), 10_000_000)

    @property
    def bytes_to_sort(self) -> int:
        return max(self.bytes // 4, 128 * 10**6)

    def holds(self, files: list[Path]) -> bool:
        """By their rows, which in an event log are its events."""
        room = self.events_in_memory
        for file in files:
            with naming(file):
                room -= _rows(file, room)
            if room < 0:
                return False
        return True


def _rows(file: Path, enough: int) -> int:
    if parquet.is_parquet(file):
        return int(read_metadata(file).num_rows)
    rows = 0
    with open_bytes(file) as stream:
        while rows <= enough and (chunk := stream.read(_CHUNK)):
            rows += chunk.count(b"\n") or chunk.count(b"\r")
    return rows
