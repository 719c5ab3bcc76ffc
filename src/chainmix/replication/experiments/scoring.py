"""Score the labels of one point's cells."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats, Ints
from chainmix.errors import InputError
from chainmix.metrics import correctly_placed
from chainmix.replication.experiments.cache import Damaged
from chainmix.replication.experiments.cells import SKIPPED, TIMED_OUT, read_cell
from chainmix.replication.experiments.functions import load
from chainmix.replication.experiments.jobs import MethodJob, SummaryJob
from chainmix.replication.experiments.samples import read_sample
from chainmix.replication.experiments.summaries import write_repeats

CALIBRATION = "calibration"
# Bins of stated probability. One is centred on 0.9.
_BIN_EDGES = [0.45, 0.55, 0.65, 0.75, 0.85, 0.95]

Scores = dict[tuple[str, str], float]  # by curve and metric


def score_point(job: SummaryJob, cell_files: list[str], sample_files: list[str], path: str) -> None:
    """Write a row for each curve, metric and repeat. A failed cell's rows name it, and are NaN."""
    truths = [read_sample(job.point, *each).labels for each in enumerate(sample_files)]
    scores: dict[str, dict[int, Scores | str]] = {method.key: {} for method, _ in job.methods}
    damaged: list[str] = []
    for (method, repeat), file in zip(job.cells, cell_files, strict=True):
        try:
            cell = read_cell(file)
        except Damaged as error:
            damaged += error.args
            continue
        if "curves" in cell:
            scores[method.key][repeat] = _scored(job, cell, truths[repeat])
        else:
            scores[method.key][repeat] = TIMED_OUT if TIMED_OUT in cell else file
    if damaged:
        raise Damaged(*damaged)
    place = job.columns if job.point.kind == "labelled" else {"T": len(truths[0])} | job.columns
    taken: dict[tuple[str, str], str] = {}
    rows = [
        row | place | method.columns | result
        for method, _ in job.methods
        for row, result in _rows(job, method, scores[method.key], taken)
    ]
    write_repeats(pd.DataFrame(rows), path)


def _rows(
    job: SummaryJob,
    method: MethodJob,
    by_repeat: dict[int, Scores | str],
    taken: dict[tuple[str, str], str],
) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    answered = [scores for scores in by_repeat.values() if isinstance(scores, dict)]
    if any(scores.keys() != answered[0].keys() for scores in answered):
        raise InputError(
            f"{method.name} must report the same curves and metrics in every repeat", "job-failed"
        )
    reported = list(answered[0]) if answered else [(method.name, metric) for metric in job.metrics]
    for curve, metric in reported:
        # A later entry that reports a curve of the same name gets its own name in front.
        owner = taken.setdefault((curve, repr(method.columns)), method.name)
        row = {"method": curve if owner == method.name else f"{method.name}/{curve}"}
        for repeat, scores in by_repeat.items():
            result: dict[str, Any] = {"metric": metric, "repeat": repeat}
            if isinstance(scores, dict):
                yield row, result | {"value": scores[curve, metric]}
            elif scores == TIMED_OUT:
                yield row, result | {"value": np.nan, TIMED_OUT: 1}
            else:
                yield row, result | {"value": np.nan, "failed": scores}


def _scored(job: SummaryJob, cell: dict[str, Any], truth: Ints) -> Scores:
    scores: Scores = {}
    for name, curve in cell["curves"].items():
        labels = np.array(curve["labels"])
        kept = labels != SKIPPED
        scored = kept.mean()
        # A method is not scored on the labels that it was told.
        kept[cell.get("known", [])] = False
        found = {"seconds": cell["seconds"]} if "seconds" in job.metrics else {}
        for metric, function in job.metrics.items():
            if function:
                found[metric] = _measured(metric, function, truth[kept], labels[kept])
        if cell.get("by_name") and "error" in found:
            found["error"] = np.mean(truth[kept] != labels[kept])
        if scored < 1:
            found["scored"] = scored
        if CALIBRATION in job.metrics:
            # A label with no probability claims to be certain.
            confidence = np.array(curve.get("confidence", np.ones(len(labels))))
            found |= _calibration_sums(
                confidence[kept], correctly_placed(truth[kept], labels[kept])
            )
        scores |= {
            (name, metric): float(value) for metric, value in (found | curve["metrics"]).items()
        }
    return scores


def _measured(metric: str, function: str, truth: Ints, labels: Ints) -> float:
    value = load(function)(truth, labels)
    if np.ndim(value) or value is None or not np.isfinite(value):
        raise InputError(
            f"metrics.{metric}: {function} must return a finite number, not {value!r}", "job-failed"
        )
    return value


def _calibration_sums(confidence: Floats, right: np.ndarray) -> dict[str, float]:
    bins = np.digitize(confidence, _BIN_EDGES)
    return {
        f"{name}@{index}": total
        for name, weights in {"placed": None, "stated": confidence, "right": right}.items()
        for index, total in enumerate(np.bincount(bins, weights, len(_BIN_EDGES) + 1))
    }
