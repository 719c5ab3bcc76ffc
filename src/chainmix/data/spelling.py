"""What a cell means: which spellings are one value, and which mark a missing one."""

import re
import unicodedata
from collections.abc import Sequence
from numbers import Real
from typing import Any

from chainmix.errors import warn

_WHOLE_NUMBER = re.compile(r"(-?\d+)\.0+")
_NUMBER_OR_NOTHING = re.compile(r"(-?\d+(\.\d*)?)?")
_NOT_AVAILABLE = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan")
_NULLS = ("NULL", "null", "Null", r"\N")
# The texts that stand for no value, by what the cell is for. An empty cell does so everywhere.
MISSING_MARKS = {
    "state in a wide table": (*_NOT_AVAILABLE, "NULL"),
    "item of a printed list": ("None", "nan", "NULL", "null"),
    "id or time": _NULLS,
    "id or time, unless marks are given": (*_NOT_AVAILABLE, "<NA>", "None"),
    "covariate": (*_NOT_AVAILABLE, "<NA>", *_NULLS),
    "label": (*_NOT_AVAILABLE, "<NA>", *_NULLS, "-1"),
}
# In place of a covariate that is not the same on all the rows of a sequence.
SEVERAL_VALUES = "\0several"


def plain_value(value: Any) -> Any:
    """One spelling for the same value in any file: 7 for 7.0, True for TRUE, and é composed."""
    if not isinstance(value, str | Real):
        return value
    text = unicodedata.normalize("NFC", str(value))
    if whole := _WHOLE_NUMBER.fullmatch(text):
        return whole[1]
    return text.capitalize() if text.lower() in ("true", "false") else text


def merge_spellings(states: list[str], missing: Sequence[str] = ()) -> list[str]:
    """If every state is a number, 1 and 1.0 are one. 2.1 and 2.10 stay two."""
    bare = [name if name in missing else re.sub(r"\.0*$", "", name) for name in states]
    are_numbers = all(_NUMBER_OR_NOTHING.fullmatch(name) or name in missing for name in states)
    if not are_numbers or len(set(bare)) == len(set(states)):
        return states
    warn(
        "number-spellings",
        "every state is a number, so spellings such as 1 and 1.0 were read as one state",
    )
    return bare


def folded(name: str) -> str:
    """Without letter case, or forms such as full-width letters."""
    return unicodedata.normalize("NFKC", name).casefold()
