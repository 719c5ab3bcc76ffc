"""Users' names, and shares, as they are compared and shown."""

import unicodedata


def folded(name: str) -> str:
    """Without letter case, or forms such as full-width letters."""
    return unicodedata.normalize("NFKC", name).casefold()


def shortened(name: str, most: int) -> str:
    """Cut from the middle, since addresses and codes tend to differ at their ends."""
    head = most // 3
    return name if len(name) <= most else f"{name[:head]}…{name[head + 1 - most :]}"


def percent(share: float) -> str:
    if 0.995 <= share < 0.9995:
        return f"{share:.1%}"
    return "<0.1%" if 0 < share < 0.001 else f"{share:.{1 if 0 < share < 0.1 else 0}%}"
