"""The committed copy of a full run: refresh it, and check a new run against it."""

import lzma
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from chainmix.errors import InputError, warn
from chainmix.io.files import replacing, write_text
from chainmix.replication.experiments.summaries import read_table, timed_out
from chainmix.replication.verdicts import agreement

# Over a hundred curves, 4 standard errors keep false alarms below one run in a hundred.
_CURVE_ERRORS, _CURVE_FLOOR = 4, 0.003
_ALSO_KEPT = ("article.pdf", "thresholds.pdf", "verdicts.json", "rivals.json")
_INDEX = """# The figures of a full run

`snakemake reference` writes this folder. The [article](article.pdf) and the [verdicts](verdicts.md)
judge the paper on these figures. `repeats/` holds their single repeats, from which
`snakemake recheck` rebuilds every number.

| Figure | Caption | Table |
|---|---|---|
"""


def kept_repeats(reference: str, name: str) -> Path:
    return Path(reference, "repeats", f"{name}.csv.xz")


def refresh(
    files: list[str], repeats: dict[str, str], captions: dict[str, str], output: str, reference: str
) -> None:
    """Copy the pictures, the tables and the single repeats, and list the figures."""
    if Path(output) != Path(reference).parent:
        raise InputError(
            f"{reference} is a copy of a full run, so run this without a preset", "reference"
        )
    tables = {name: read_table(f"{output}/{name}.csv") for name in captions}
    if gaps := [name for name, rows in tables.items() if rows["mean"][~timed_out(rows)].hasnans]:
        raise InputError(
            f"cells of {', '.join(gaps)} failed, so {reference} is left as it was", "reference"
        )
    for file in map(Path, files):
        if file.suffix not in (".pdf", ".json") or file.name in _ALSO_KEPT:
            with replacing(Path(reference) / file.relative_to(output)) as draft:
                shutil.copyfile(file, draft)
    for name, path in repeats.items():
        with replacing(kept_repeats(reference, name)) as draft:
            draft.write_bytes(lzma.compress(Path(path).read_bytes()))
    rows = [
        f"| [{name}]({name}.png) | {text} | [CSV]({name}.csv) |\n"
        for name, text in captions.items()
    ]
    write_text(Path(reference, "README.md"), _INDEX + "".join(rows))


def check_drift(tables: list[str], reference: str) -> None:
    """Fail if any error has moved from the reference by more than sampling noise."""
    problems, total = [], 0
    for table in map(Path, tables):
        kept = Path(reference, table.name)
        if not kept.is_file():
            raise InputError(f"there is no {kept}. Run this in a checkout of chainmix", "reference")
        old = pd.read_csv(kept)
        points = agreement.compare(pd.read_csv(table), old)
        total += len(points)
        problems += [f"{table.stem}: {text}" for text in _drifts(points, old)]
    if problems:
        raise InputError(
            f"the errors have drifted from {reference}. If that is meant, refresh it with the "
            "target `reference`.\n  " + "\n  ".join(problems),
            "reference",
        )
    warn("no-drift", f"No drift: {total:,} errors are within sampling noise of {reference}")


def _drifts(points: pd.DataFrame, old: pd.DataFrame) -> list[str]:
    found = []
    if absent := (old["metric"] == "error").sum() - len(points):
        found.append(f"{absent} points of the reference were not run")
    if points["apart"].mean() > 1 - agreement.LEAST_SHARE:
        found.append(f"{points['apart'].sum()} of {len(points)} points have moved")
    curves = agreement.curves(points)
    moved = curves["difference"].abs() > np.maximum(_CURVE_ERRORS * curves["se"], _CURVE_FLOOR)
    for _, curve in curves[moved].iterrows():
        found.append(f"{agreement.curve_name(curve)} has moved by {curve['difference']:+.3f}")
    return found
