"""Split text into states, and number them."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count

import numpy as np

from chainmix.core.arrays import Ints
from chainmix.core.sequences import in_sorted_order, offsets_of
from chainmix.errors import warn
from chainmix.reading.checks import require_within
from chainmix.reading.options import Options
from chainmix.reading.tables import LIST_SEPARATOR

Coded = tuple[Ints, Ints, list[str]]

# A > that closes a tag such as <b>, or a comma that stands alone, belongs to a state.
_SPACED_ARROW = re.compile(r"\s(?:-?>|→)\s")
_ARROW = re.compile(r"-?>|→")
_COMMA = re.compile(r"(?<=\S),")
_BRACKETED = re.compile(r"""\[(['"]).*\1\]""")


def splitter(texts: Sequence[str], options: Options) -> Callable[[str], list[str]]:
    """Arrows, else commas, else spaces, judged from the first texts."""
    if options.letters:
        return lambda text: list(unicodedata.normalize("NFC", "".join(text.split())))
    if options.split:
        mark = options.split.replace("\\t", "\t")
        return lambda text: text.split(None if mark == " " else mark) if text else []
    sample = [text for text in texts[:5000] if text]
    if any(text.endswith(LIST_SEPARATOR) for text in sample):
        return lambda text: text.split(LIST_SEPARATOR)[:-1]
    if sample and all(map(_BRACKETED.fullmatch, sample)):
        return lambda text: [item[1] for item in re.findall(r"""(['"])(.*?)\1""", text)]
    arrow = _SPACED_ARROW if any("<" in text for text in sample) else _ARROW
    several = sum(bool(re.search(r"[\s,>→]", text)) for text in sample)
    marks = [
        mark
        for mark in (arrow, _COMMA)
        if 4 * sum(bool(mark.search(text)) for text in sample) > several
    ]
    # Where "paid search > email" occurs, "paid search" alone is one state.
    marked = [pieces for mark in marks for pieces in map(mark.split, sample) if len(pieces) > 1]
    spaced_names = 2 * len(marked) >= several and any(
        " " in piece.strip() for pieces in marked for piece in pieces
    )

    def split(text: str) -> list[str]:
        for mark in marks:
            if len(pieces := mark.split(text)) > 1:
                return pieces
        return [text] if spaced_names and text else text.split()

    return split


def code_rows(rows: Iterable[list[str]], missing: Sequence[str]) -> Coded:
    """State numbers end to end, the offsets of the rows, and the states."""
    code_of: dict[str, int] = defaultdict(count().__next__)
    codes, lengths = array("i"), []
    for row in rows:
        codes.extend(map(code_of.__getitem__, row))
        lengths.append(len(row))
        require_within("events", len(codes))
    tidy, states = tidied(np.asarray(codes), list(code_of), missing)
    return tidy, offsets_of(lengths), states


def tidied(codes: Ints, texts: list[str], missing: Sequence[str]) -> tuple[Ints, list[str]]:
    """Merge names that differ only in outer spaces or Unicode form, and mark the missing."""
    names = [unicodedata.normalize("NFC", text.strip()) for text in texts]
    absent = [code for code, name in enumerate(names) if name in missing]
    if absent:
        spelt = ", ".join(sorted({names[code] for code in absent}))
        warn(f"read {np.isin(codes, absent).sum():,} cell(s) holding {spelt} as missing")
    code_of: dict[str, int] = defaultdict(count().__next__)
    merged = np.array([code_of["" if name in missing else name] for name in names], dtype=np.int32)
    return in_sorted_order(merged[codes], list(code_of))
