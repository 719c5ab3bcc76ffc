"""The committed copy of a full run: refresh it, and check a new run against it."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from chainmix.errors import InputError, warn
from chainmix.files import replacing
from chainmix.replication.verdicts import agreement

# Over a hundred curves, 4 standard errors keep false alarms below one run in a hundred.
_CURVE_ERRORS, _CURVE_FLOOR = 4, 0.003


def refresh(files: list[str], output: str, reference: str) -> None:
    if Path(output) != Path(reference).parent:
        raise InputError(f"{reference} is a copy of a full run, so run this without a preset")
    for file in files:
        with replacing(Path(reference) / Path(file).relative_to(output)) as draft:
            shutil.copyfile(file, draft)


def check_drift(tables: list[str], reference: str) -> None:
    """Fail if any error has moved from the reference by more than sampling noise."""
    problems, total = [], 0
    for table in map(Path, tables):
        kept = Path(reference, table.name)
        if not kept.is_file():
            raise InputError(f"there is no {kept}. Run this in a checkout of chainmix")
        old = pd.read_csv(kept)
        points = agreement.compare(pd.read_csv(table), old)
        total += len(points)
        problems += [f"{table.stem}: {text}" for text in _drifts(points, old)]
    if problems:
        raise InputError(
            f"the errors have drifted from {reference}. If that is meant, refresh it with the "
            "target `reference`.\n  " + "\n  ".join(problems)
        )
    warn(f"No drift: {total:,} errors are within sampling noise of {reference}")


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
