"""The numbers and tables that the article's sentences draw on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainmix.replication.experiments import comparison, naming
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.experiments.samples import read_chains
from chainmix.replication.experiments.summaries import read_table
from chainmix.replication.thresholds import SLOPE, slope_in_words
from chainmix.replication.verdicts.evidence import Check

_PAPERS_METHOD, _OURS, _SIMPLEST_RIVAL = "em10", "mixture", "lsa"


@dataclass(frozen=True)
class Shown:
    """A figure of the article, and its files."""

    job: FigureJob
    table: str
    picture: str


def material(found: dict[str, Any], figures: Mapping[str, Shown]) -> dict[str, Any]:
    judged = {setting: found[setting] for setting in ("published", "written", "theory")}
    generated = {name: shown.job for name, shown in figures.items() if name in found["compared"]}
    generated.pop("lastfm", None)
    return {
        "pictures": {name: f"{name}.png" for name in figures},
        "captions": {name: shown.job.settings["caption"] for name, shown in figures.items()},
        "numbers": {
            setting: {claim: _numbers(checks) for claim, checks in claims.items()}
            for setting, claims in judged.items()
        },
        "outcomes": {
            claim: " ".join(_initials(own[claim]) for own in judged.values() if claim in own)
            for claim in [*judged["published"], *judged["theory"]]
        },
        "grids": {name: _grid(job) for name, job in generated.items()},
        "bump_height": _bump_height(generated["cyclic_bump"]) if "cyclic_bump" in generated else 0,
        "slopes": _slopes(figures["thresholds"]) if "thresholds" in figures else None,
        "real": _on_real_data(figures["real"]) if "real" in figures else None,
    }


def _numbers(checks: list[Check]) -> dict[str, Any]:
    return {name: value for check in checks for name, value in check.numbers.items()}


def _initials(checks: list[Check]) -> str:
    """Y, N or U for each check, and a dash for each remark."""
    return "".join("-" if check.outcome is None else check.outcome.name[0] for check in checks)


def _grid(job: FigureJob) -> dict[str, str]:
    points = [summary.point for summary in job.summaries]
    shapes = [read_chains(source).kernels.shape for source in {point.source for point in points}]
    values = {axis: [point.options[axis] for point in points] for axis in "TH"}
    values |= {"K": [shape[0] for shape in shapes], "S": [shape[1] for shape in shapes]}
    return {axis: _range_in_words(sorted(set(own))) for axis, own in values.items()}


def _range_in_words(values: list[int]) -> str:
    if len(values) == 1:
        return f"{values[0]:,}"
    return f"{values[0]:,} to {values[-1]:,} ({len(values)} values)"


def _bump_height(job: FigureJob) -> float:
    """ζ·S, read from the chains that were run."""
    kernels = read_chains(job.summaries[0].point.source).kernels
    return float(np.max(kernels) * kernels.shape[-1] - 1)


def _slopes(shown: Shown) -> dict[str, Any] | None:
    """It is None unless the slopes are known, and ordered as the article argues."""
    table = read_table(shown.table)
    regimes, methods = table["regime"].unique().tolist(), ("oracle", _PAPERS_METHOD, _OURS)
    slopes = table[table["metric"] == SLOPE].set_index(["method", "regime"])
    if len(regimes) != 2 or any((m, r) not in slopes.index for m in methods for r in regimes):
        return None
    papers, ours = (slopes.xs(method).loc[regimes] for method in methods[1:])
    is_eased_by_data = papers["high"].iloc[1] < papers["low"].iloc[0]
    if not (is_eased_by_data and (ours["high"] < papers["low"]).all()):
        return None
    in_words = table.groupby(["method", "regime"]).apply(slope_in_words)
    return {
        "regimes": regimes,
        "sizes": _range_in_words(sorted(table["S"].dropna().astype(int).unique())),
        **{method: in_words[method][regimes].tolist() for method in methods},
    }


def _on_real_data(shown: Shown) -> dict[str, Any]:
    settings = shown.job.settings
    papers, ours, rival = map(naming.usual_label, (_PAPERS_METHOD, _OURS, _SIMPLEST_RIVAL))
    wide, rivals = comparison.side_by_side(read_table(shown.table), settings)
    tests = comparison.paired_tests(wide[rivals], settings)
    against = tests[(tests["first"] == papers) | (tests["second"] == papers)]
    others = against["first"].where(against["first"] != papers, against["second"])
    rows = (
        pd.DataFrame({"error": wide.mean(), "rank": comparison.mean_ranks(wide[rivals], settings)})
        .join(against.set_index(others)[["p", "p_holm"]])
        .sort_values("error")
    )
    by_name = {name: row.dropna().to_dict() for name, row in rows.iterrows()}
    return {
        "sets": len(wide),
        "rivals": len(rivals),
        "rows": by_name,
        "least_error": rows.loc[rivals, "error"].idxmin(),
        "best_rank": rows["rank"].idxmin(),
        "papers": by_name.get(papers),
        "ours": by_name.get(ours),
        "lsa": by_name.get(rival),
    }
