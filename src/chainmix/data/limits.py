"""How much the reader takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from chainmix.errors import InputError

LIMITS = {
    "bytes": 2**31,
    "bytes in a line": 2**26,
    "lines": 60_000_000,
    "events": 50_000_000,
    "states": 100_000,
    # A workbook is read whole, also in passes.
    "bytes in a workbook": 2**31,
    "cells in a workbook": 50_000_000,
}
_OF_MEMORY = ("bytes", "lines", "events")
_in_batches = ContextVar("in_batches", default=False)
MOST_CHANNELS = 10


class TooLarge(InputError):
    """The data do not fit in memory, though an event log could still be read in batches."""

    def __init__(self, excess: str) -> None:
        super().__init__(f"{excess}. Use a sample of it", "too-large")
        self.excess = excess


def require_within(kind: str, amount: float) -> None:
    if amount <= LIMITS[kind] or (kind in _OF_MEMORY and _in_batches.get()):
        return
    excess = f"it holds more than the limit of {LIMITS[kind]:,} {kind}"
    if kind in _OF_MEMORY:
        raise TooLarge(excess)
    cure = "Check that they are not ids or times" if kind == "states" else "Use a sample of it"
    raise InputError(f"{excess}. {cure}", "too-large")


@contextmanager
def in_batches() -> Iterator[None]:
    """Lift the limits that only memory sets."""
    token = _in_batches.set(True)
    try:
        yield
    finally:
        _in_batches.reset(token)
