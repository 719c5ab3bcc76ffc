"""Rebuild the reference copy's numbers from its single repeats, and see that none differs."""

import json
import lzma
import re
from dataclasses import dataclass
from itertools import zip_longest
from math import isclose
from pathlib import Path

from chainmix.errors import InputError, warn
from chainmix.io.files import replacing, write_text
from chainmix.replication.article.writing import Article, typeset
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.experiments.latex import write_comparison
from chainmix.replication.experiments.tables import write_table
from chainmix.replication.inequalities import inequalities_table
from chainmix.replication.reference import kept_repeats
from chainmix.replication.verdicts.findings import findings
from chainmix.replication.verdicts.report import write_page

_NUMBER = re.compile(r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
# Another CPU may round the last of a table's six digits the other way, or leave a trace for 0.
_LAST_DIGIT, _TRACE = 1.1e-5, 1e-12
_MOST_NAMED = 10


@dataclass(frozen=True)
class Recheck:
    reference: str
    folder: str  # where all is rebuilt
    repeats: dict[str, str]  # by name, where each file of repeats is unpacked to
    tables: dict[str, FigureJob]
    compared: list[str]  # the figures that also have a LaTeX table and paired tests
    article: Article


def recheck(job: Recheck) -> None:
    for name, path in job.repeats.items():
        _unpack(kept_repeats(job.reference, name), path)
    rebuilt = _tables(job)
    found = findings(job.article.sources, json.loads(_read(Path(job.article.record))))
    page, agreement, source = "verdicts.md", "agreement.csv", "article.typ"
    write_page(found, f"{job.folder}/{page}", f"{job.folder}/{agreement}")
    typeset(found, job.article.figures, f"{job.folder}/article.pdf", f"{job.folder}/{source}")
    rebuilt += [page, agreement, source]
    pairs = ((Path(job.reference, name), Path(job.folder, name)) for name in rebuilt)
    if problems := [problem for pair in pairs if (problem := _first_difference(*pair))]:
        raise InputError(
            f"{len(problems)} of {len(rebuilt)} files differ from what their repeats give, which "
            f"is in {job.folder}. If the code or the config was meant to change them, run the "
            "target "
            "`reference`.\n  " + "\n  ".join(problems[:_MOST_NAMED]),
            "reference",
        )
    warn(
        "rechecked",
        f"Every number in {len(rebuilt)} files of {job.reference} follows from its repeats",
    )


def _tables(job: Recheck) -> list[str]:
    rebuilt = []
    for name, figure in job.tables.items():
        table, further = f"{name}.csv", [f"{name}.tex", f"{name}.pairs.csv"]
        if figure.settings["table"].endswith(inequalities_table.__name__):
            # This table is an experiment in itself, and has no repeats to be rebuilt from.
            write_text(f"{job.folder}/{table}", _read(Path(job.reference, table)).decode())
            continue
        write_table(figure, job.repeats[name], f"{job.folder}/{table}")
        rebuilt.append(table)
        if name in job.compared:
            latex, pairs = (f"{job.folder}/{each}" for each in further)
            write_comparison(figure, f"{job.folder}/{table}", job.repeats[name], latex, pairs)
            rebuilt += further
    return rebuilt


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(
            f"there is no {path}. Run this in a checkout of chainmix, with no preset", "reference"
        )
    return path.read_bytes()


def _unpack(packed: Path, path: str) -> None:
    try:
        content = lzma.decompress(_read(packed))
    except lzma.LZMAError as error:
        raise InputError(
            f"{packed} is damaged ({error}). Restore it with git", "reference"
        ) from None
    with replacing(path) as draft:
        draft.write_bytes(content)


def _first_difference(kept: Path, rebuilt: Path) -> str | None:
    lines = zip_longest(
        *(_read(path).decode().splitlines() for path in (kept, rebuilt)), fillvalue=""
    )
    for number, pair in enumerate(lines, 1):
        if pair[0] == pair[1]:
            continue
        for old, new in zip_longest(*map(_NUMBER.split, pair), fillvalue=""):
            if old != new and not _are_close(old, new):
                return f"{kept}, line {number:,}: {old[:60]!r} should be {new[:60]!r}"
    return None


def _are_close(old: str, new: str) -> bool:
    are_numbers = _NUMBER.fullmatch(old) and _NUMBER.fullmatch(new)
    return bool(are_numbers) and isclose(
        float(old), float(new), rel_tol=_LAST_DIGIT, abs_tol=_TRACE
    )
