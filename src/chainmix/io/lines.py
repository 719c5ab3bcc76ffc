"""Read a file that has one sequence a line, or FASTA."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from statistics import fmean

import pandas as pd

from chainmix.data.options import Options
from chainmix.data.sequences import Channel, Layout, Origin, Sequences
from chainmix.errors import InputError, warn
from chainmix.io import header
from chainmix.io.layouts import ordinals
from chainmix.io.sheets import Sheet
from chainmix.io.splitting import SAMPLED, SPACED_ARROW, Coded, are_lists, code_rows, splitter
from chainmix.io.tables import is_total_or_rule

_TITLE_LINES, _LINES_JUDGED = 30, 100
_COMMENT = re.compile("#|% |%$|//")


def is_fasta(sheet: Sheet, options: Options) -> bool:
    texts = [text for text in _first_texts(sheet) if not text.startswith(";")]
    first_body = next((text for text in texts if not text.startswith(">")), "")
    # Words with blanks between are states, unless they are capitals or are said to be letters.
    blanks = options.letters or first_body.isupper()
    letters = r"[A-Za-z*.\d\s-]+" if blanks else r"[A-Za-z*.-]+"
    return bool(texts and texts[0].startswith(">") and re.fullmatch(letters, first_body))


def holds_printed_lists(sheet: Sheet) -> bool:
    return are_lists(_first_texts(sheet))


def read_lines(sheet: Sheet, options: Options) -> Sequences:
    """Cells are states if the file is delimited; otherwise each line is split."""
    sheet.warn_of_flaws()
    if is_fasta(sheet, options):
        return _read_fasta(sheet, options)
    ids: list[str] = []
    told = options.letters or options.split or options.leading_id
    if delimited := not told and _delimited(sheet):
        rows = sheet.rows()
    else:
        texts = _after_ids(_texts(sheet), ids) if options.leading_id else _texts(sheet)
        head = list(islice(texts, SAMPLED))
        if not ids and header.plain_name(head[0]) in ("sequence", "sequences", "path"):
            head[0] = ""
        rows = map(splitter(head, options), chain(head, texts))
    if not options.leading_id:
        rows = _without_title_or_total(rows)
    coded = code_rows(rows, options.missing_texts(wide=delimited))
    return _named(
        coded, ids, Layout.LINES_AFTER_IDS if options.leading_id else Layout.LINES, options
    )


def _read_fasta(sheet: Sheet, options: Options) -> Sequences:
    """Lower case marks masked regions there, and is the same letter."""
    if not options.letters:
        raise InputError("it looks like FASTA. Add --letters to read it so", "ambiguous")
    ids, texts = _records(sheet)
    split, missing = splitter(texts, options), options.missing_texts(wide=False)
    own = _named(code_rows(map(split, texts), missing), ids, Layout.FASTA, options)
    if not any(state.islower() for state in own.states):
        return own
    capitals = code_rows((split(text.upper()) for text in texts), [*map(str.upper, missing)])
    return _named(capitals, ids, Layout.FASTA, options).with_origin(in_own_case=own)


def _named(coded: Coded, ids: list[str], layout: Layout, options: Options) -> Sequences:
    codes, offsets, states = coded
    ids = ids or ordinals(len(offsets) - 1)
    if options.covariates and (list(options.covariates) != ["id"] or layout is Layout.LINES):
        raise InputError("--covariates names columns, and this file has no header line", "bad-file")
    covariates = pd.DataFrame({"id": ids}) if options.covariates else None
    channels = (Channel("", codes, states),)
    return Sequences(channels, offsets, ids, covariates=covariates, origin=Origin(layout))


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


def _records(sheet: Sheet) -> tuple[list[str], list[str]]:
    """Each one's id and letters. One with no name is known by its number."""
    ids: list[str] = []
    bodies: list[list[str]] = []
    for text in _texts(sheet):
        if text.startswith(">"):
            ids.append([*text[1:].split(), str(len(ids) + 1)][0])
            bodies.append([])
        elif text and not text.startswith(";"):
            bodies[-1].append(text)
    return ids, ["".join(lines) for lines in bodies]


def _without_title_or_total(rows: Iterator[list[str]]) -> Iterator[list[str]]:
    """A title ends at an empty line or a comment, and is in words that no sequence uses."""
    head = list(islice(rows, _TITLE_LINES))
    marked = [at + 1 for at, row in enumerate(head[:-1]) if _COMMENT.match(" ".join(row[:2]))]
    blank = next((at for at, row in enumerate(head[:4]) if at and not any(row)), 0)
    end = max(marked, default=blank)
    title, uses = {word for row in head[:end] for word in row if word}, Counter(chain(*head[end:]))
    if title and not title & set(uses) and max(uses.values(), default=0) > 1:
        warn(
            "title-skipped",
            f"skipped the first {end} line(s) as a title, from {' '.join(head[0])[:40]!r}",
        )
        head = head[end:]
    filled = (row for row in chain(head, rows) if any(map(str.strip, row)))
    last = next(filled, [])
    for row in filled:
        yield last
        last = row
    if is_total_or_rule(last) and uses[last[0]] <= 1:
        warn("total-skipped", f"skipped the last line, {last[0]!r}, as a total or a rule")
    elif last:
        yield last
