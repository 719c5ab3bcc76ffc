"""Users' names, and shares, as they are compared and shown."""

import re
import unicodedata
from numbers import Real
from typing import Any

_WHOLE_NUMBER = re.compile(r"(-?\d+)\.0+")


def plain_value(value: Any) -> Any:
    """One spelling for the same value in any file: 7 for 7.0, and True for true or TRUE."""
    if not isinstance(value, str | Real):
        return value
    text = str(value)
    if whole := _WHOLE_NUMBER.fullmatch(text):
        return whole[1]
    return text.capitalize() if text.lower() in ("true", "false") else text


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
