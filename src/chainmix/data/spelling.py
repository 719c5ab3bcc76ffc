"""What a cell means: which spellings are one value, and which mark a missing one."""

import re
import unicodedata
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from chainmix.data.arrays import UNSEEN, Ints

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


def numbers_of(names: Sequence[Any], known: Sequence[Any]) -> Ints:
    """Each name's place among the known ones, or UNSEEN.

    Files give text and arrays give numbers, so 1 stands for "1" or "1.0" where there is no 1.
    """
    place = {name: at for at, name in enumerate(known)}
    by_text = {_as_text(name): at for name, at in place.items()}
    found = [place.get(name, by_text.get(_as_text(name), UNSEEN)) for name in names]
    return np.array(found, dtype=np.int32)


def _as_text(name: Any) -> Any:
    return tuple(map(_as_text, name)) if isinstance(name, tuple) else plain_value(name)
