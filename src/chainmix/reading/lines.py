"""Read a file that has one sequence a line, or FASTA."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from statistics import fmean

import pandas as pd

from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, warn
from chainmix.reading import header
from chainmix.reading.checks import LINES
from chainmix.reading.layouts import ordinals
from chainmix.reading.options import Options
from chainmix.reading.sheets import Sheet
from chainmix.reading.splitting import SAMPLED, SPACED_ARROW, are_lists, code_rows, splitter
from chainmix.reading.tables import is_total_or_rule

_TITLE_LINES, _LINES_JUDGED = 30, 100
_COMMENT = re.compile("#|% |%$|//")


def is_fasta(sheet: Sheet) -> bool:
    first, second, *_ = *_first_texts(sheet), "", ""
    return first.startswith(">") and bool(re.fullmatch(r"[A-Za-z*-]+", second))


def holds_printed_lists(sheet: Sheet) -> bool:
    return are_lists(_first_texts(sheet))


def read_lines(sheet: Sheet, options: Options) -> Sequences:
    """Cells are states if the file is delimited; otherwise each line is split."""
    ids: list[str] = []
    fasta = is_fasta(sheet)
    told = fasta or options.letters or options.split or options.leading_id
    if delimited := not told and _delimited(sheet):
        rows = sheet.rows()
    else:
        texts = _records(sheet, options, ids) if fasta else _texts(sheet)
        texts = _after_ids(texts, ids) if options.leading_id and not fasta else texts
        head = list(islice(texts, SAMPLED))
        if not ids and header.plain_name(head[0]) in ("sequence", "sequences", "path"):
            head[0] = ""
        rows = map(splitter(head, options), chain(head, texts))
    if not (fasta or options.leading_id):
        rows = _without_title_or_total(rows)
    codes, offsets, states = code_rows(rows, options.missing_texts(wide=delimited))
    layout = "FASTA" if fasta else LINES + ", after its id" * options.leading_id
    ids = ids or ordinals(len(offsets) - 1)
    if options.covariates and (list(options.covariates) != ["id"] or layout == LINES):
        raise InputError("--covariates names columns, and this file has no header line")
    covariates = pd.DataFrame({"id": ids}) if options.covariates else None
    return Sequences(codes, offsets, states, ids, None, layout, covariates)


def _delimited(sheet: Sheet) -> bool:
    cells = [cell for row in sheet.rows(strict=False) for cell in row]
    arrows = fmean(bool(SPACED_ARROW.search(text)) for text in _first_texts(sheet) or [""])
    # A comma after a space is a word of its own.
    words = sheet.separator == "," and any(cell[-1:] == " " for cell in cells)
    split = sheet.separator != " " and header.split_share(sheet) >= 0.5
    return split and not (words or arrows > 0.5 or holds_printed_lists(sheet))


def _first_texts(sheet: Sheet) -> list[str]:
    return list(islice(filter(None, _texts(sheet)), _LINES_JUDGED))


def _texts(sheet: Sheet) -> Iterator[str]:
    if not sheet.open_text:
        yield from (" ".join(row).strip() for row in sheet.rows())
        return
    with sheet.open_text() as file:
        yield from (re.sub(r'^"([^"]*)"$', r"\1", line.strip(" \t\r\n\x1a\ufeff")) for line in file)


def _after_ids(texts: Iterator[str], ids: list[str]) -> Iterator[str]:
    for text in filter(None, texts):
        name, *rest = re.split(r"\t" if "\t" in text else r"\s*[,;|]\s*|:?\s+", text, maxsplit=1)
        ids.append(name)
        yield "".join(rest)


def _records(sheet: Sheet, options: Options, ids: list[str]) -> Iterator[str]:
    if not options.letters:
        raise InputError("it looks like FASTA. Add --letters to read it so")
    parts: list[str] = []
    for text in chain(_texts(sheet), [">"]):
        if not text.startswith(">"):
            parts += [] if text.startswith(";") else [text]
            continue
        if ids:
            yield "".join(parts)
        ids += [text[1:].strip().partition(" ")[0]] if text != ">" else []
        parts = []


def _without_title_or_total(rows: Iterator[list[str]]) -> Iterator[list[str]]:
    """A title ends at an empty line or a comment, and is in words that no sequence uses."""
    head = list(islice(rows, _TITLE_LINES))
    marked = [at + 1 for at, row in enumerate(head[:-1]) if _COMMENT.match(" ".join(row[:2]))]
    blank = next((at for at, row in enumerate(head[:4]) if at and not any(row)), 0)
    end = max(marked, default=blank)
    title, uses = {word for row in head[:end] for word in row if word}, Counter(chain(*head[end:]))
    if title and not title & set(uses) and max(uses.values(), default=0) > 1:
        warn(f"skipped the first {end} line(s) as a title, from {' '.join(head[0])[:40]!r}")
        head = head[end:]
    filled = (row for row in chain(head, rows) if any(map(str.strip, row)))
    last = next(filled, [])
    for row in filled:
        yield last
        last = row
    if is_total_or_rule(last) and uses[last[0]] <= 1:
        warn(f"skipped the last line, {last[0]!r}, as a total or a rule")
    elif last:
        yield last
