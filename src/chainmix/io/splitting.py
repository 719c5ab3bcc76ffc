"""Split text into states, and number them."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import count

import numpy as np

from chainmix.data.arrays import Ints
from chainmix.data.limits import require_within
from chainmix.data.options import Options
from chainmix.data.sequences import in_sorted_order, offsets_of
from chainmix.data.spelling import MISSING_MARKS, merge_spellings, plain_value
from chainmix.errors import InputError, warn
from chainmix.io.values import LIST_SEPARATOR

Coded = tuple[Ints, Ints, list[str]]

SAMPLED = 5000
_MOST_SPELLINGS = 4  # of one state, with spaces around it or without
_SYMBOLS = map(chr, range(0x2190, 0x2C00))
_RIGHTWARD = [each for each in _SYMBOLS if re.search("RIGHT(WA|-P)", unicodedata.name(each, ""))]
_TYPED, _DRAWN = "[-=–—~]{0,9}(?:[>＞]|&gt;)+", f"[»›{''.join(_RIGHTWARD)}]\ufe0f?"
SPACED_ARROW = re.compile(rf"\s\|?{_TYPED}\s")
# A lone comma is a state.
_OTHER_MARKS = [re.compile(mark) for mark in (r"(?<=\S),", r"\|", r"(?<=\S);", r"\t")]
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_NULLS = MISSING_MARKS["item of a printed list"]
_WRAPPER = re.compile(r"^\w+\((?=\[)|(?<=\])(, dtype=[^)]*)?\)$|np\.\w+\(([^()]*)\)")
_LIST = re.compile(rf"""(?s)[A-Za-z]*[\[({{]((?:{_QUOTED}|[^\[\](){{}}'"])*)[\])}}]""")


def splitter(texts: Sequence[str], options: Options) -> Callable[[str], list[str]]:
    """Printed lists, else arrows, commas, bars, semicolons, tabs or spaces, by the first texts."""
    if options.letters:
        return lambda text: list(unicodedata.normalize("NFC", "".join(text.split())))
    if options.split:
        given = options.split.replace("\\t", "\t")
        return lambda text: text.split(None if given == " " else given) if text else []
    sample = [text for text in texts[:SAMPLED] if text]
    if any(text.endswith(LIST_SEPARATOR) for text in sample):
        return lambda text: text.split(LIST_SEPARATOR)[:-1]
    if are_lists(sample):
        by_commas = any("," in re.sub(_QUOTED, "", _unwrapped(text)) for text in sample)
        return partial(_items, by_commas=by_commas)
    arrow = _arrow(sample)
    several = [text for text in sample if re.search(r"[\s,;|]", text) or arrow.search(text)]
    marks, whole = [], False
    for mark in (arrow, *_OTHER_MARKS):
        marked = [pieces for pieces in map(mark.split, several) if len(pieces) > 1]
        # Where "paid search > email" occurs, "paid search" alone is one state.
        names = {piece.strip() for pieces in marked for piece in pieces if " " in piece.strip()}
        known = sum(text in names for text in several)
        spaced_names = bool(names) and 2 * (len(marked) + known) >= len(several)
        recurring = known and 2 * len(set(several)) <= len(several) and mark is arrow
        if spaced_names or recurring or 4 * len(marked) > len(several):
            marks.append(mark)
            whole = whole or spaced_names or bool(recurring)

    def split(text: str) -> list[str]:
        for mark in marks:
            if len(pieces := mark.split(text)) > 1:
                return pieces
        return [text] if whole and text else text.split()

    return split


def _arrow(sample: list[str]) -> re.Pattern[str]:
    """Not >65 or the end of <b>, and not a symbol that begins or ends a sequence, as moves do."""
    moves = any(re.match(_DRAWN, end) for text in sample for end in (text[0], text[-1]))
    head = f"(?:{_TYPED})" if moves else f"(?:{_TYPED}|{_DRAWN})"
    tight = rf"|(?<=[^\s,;|]){head}(?![\s>])|(?<=\w){head}\s|\s(?=[-=]){head}"
    return re.compile(rf"\s\|?{head}\s" + ("" if any("<" in text for text in sample) else tight))


def are_lists(texts: Sequence[str]) -> bool:
    return bool(texts) and all(_LIST.fullmatch(_unwrapped(text)) for text in texts)


def _unwrapped(text: str) -> str:
    return _WRAPPER.sub(lambda match: match[2] or "", text)


def _items(text: str, by_commas: bool) -> list[str]:
    """Of a list as Python, NumPy or a database prints it."""
    found = _LIST.fullmatch(_unwrapped(text))
    bare = r"[^,\s][^,]*" if by_commas else r"[^,\s]+"
    items = re.findall(rf"[ub]?({_QUOTED})|({bare})", found[1] if found else text)
    if ("", "...") in items:
        raise InputError(
            f"the list {text[:60]!r} was cut short when printed. Export it whole", "bad-data"
        )
    return [
        re.sub(r"\\(.)", r"\1", quoted[1:-1]) or ("" if word.strip() in _NULLS else word)
        for quoted, word in items
    ]


def code_rows(rows: Iterable[list[str]], missing: Sequence[str]) -> Coded:
    """State numbers end to end, the offsets of the rows, and the states."""
    code_of: dict[str, int] = defaultdict(count().__next__)
    codes, lengths = array("i"), []
    for row in rows:
        codes.extend(map(code_of.__getitem__, row))
        lengths.append(len(row))
        require_within("events", len(codes))
        require_within("states", len(code_of) / _MOST_SPELLINGS)
    tidy, states = tidied(np.asarray(codes), list(code_of), missing)
    return tidy, offsets_of(lengths), states


def tidied(codes: Ints, texts: list[str], missing: Sequence[str]) -> tuple[Ints, list[str]]:
    """Merge names that differ only in outer spaces or Unicode form, and mark the missing."""
    names = [unicodedata.normalize("NFC", text.strip()) for text in texts]
    missing = [*missing, *map(plain_value, missing)]
    names = [plain if (plain := plain_value(name)) in missing else name for name in names]
    names = merge_spellings(names, missing)
    absent = [code for code, name in enumerate(names) if name in missing]
    if absent:
        spelt = ", ".join(sorted({names[code] for code in absent}))
        n_missing = int(np.isin(codes, absent).sum())
        warn(
            "missing-cells",
            f"read {n_missing:,} cell(s) holding {spelt} as missing",
            count=n_missing,
        )
    code_of: dict[str, int] = defaultdict(count().__next__)
    merged = np.array([code_of["" if name in missing else name] for name in names], dtype=np.int32)
    require_within("states", len(code_of) - ("" in code_of))
    return in_sorted_order(merged[codes], list(code_of))
