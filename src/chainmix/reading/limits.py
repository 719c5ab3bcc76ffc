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
}
_OF_MEMORY = ("bytes", "lines", "events")
_in_batches = ContextVar("in_batches", default=False)


class TooLarge(InputError):
    """The data do not fit in memory, though an event log could still be read in batches."""


def require_within(kind: str, amount: float) -> None:
    if amount <= LIMITS[kind] or (kind in _OF_MEMORY and _in_batches.get()):
        return
    cure = "Check that they are not ids or times" if kind == "states" else "Use a sample of it"
    error = TooLarge if kind in _OF_MEMORY else InputError
    raise error(f"it holds more than the limit of {LIMITS[kind]:,} {kind}. {cure}")


@contextmanager
def in_batches() -> Iterator[None]:
    """Lift the limits that only memory sets."""
    token = _in_batches.set(True)
    try:
        yield
    finally:
        _in_batches.reset(token)
