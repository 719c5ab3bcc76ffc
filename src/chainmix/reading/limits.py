"""How much the reader takes."""

from chainmix.errors import InputError

LIMITS = {
    "bytes": 2**31,
    "bytes in a line": 2**26,
    "lines": 60_000_000,
    "events": 50_000_000,
    "states": 100_000,
}


def require_within(kind: str, amount: float) -> None:
    if amount > LIMITS[kind]:
        cure = "Check that they are not ids or times" if kind == "states" else "Use a sample of it"
        raise InputError(f"it holds more than the limit of {LIMITS[kind]:,} {kind}. {cure}")
