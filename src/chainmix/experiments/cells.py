"""Run one method on one repeat, and score it."""

import json

import numpy as np

from chainmix.core.arrays import Floats, Ints
from chainmix.errors import InputError
from chainmix.experiments.functions import load
from chainmix.experiments.jobs import MethodJob, Point
from chainmix.experiments.method import Clustering
from chainmix.experiments.samples import read_instance, read_sample
from chainmix.files import write_text
from chainmix.metrics import correctly_placed

# Bins of stated probability, for calibration. One is centred on 0.9.
_BIN_EDGES = [0.45, 0.55, 0.65, 0.75, 0.85, 0.95]


def run_cell(point: Point, method: MethodJob, repeat: int, sample_file: str, path: str) -> None:
    sample, truth = read_sample(point, repeat, sample_file)
    given = {}
    for argument, function in method.given.items():
        chains = read_instance(point.source)
        given[argument] = load(function)(chains) if function else chains
    answer = load(method.function)(sample, **given, **method.params)
    curves = answer if isinstance(answer, dict) else {method.name: answer}
    scores = {name: _score(name, curve, truth) for name, curve in curves.items()}
    write_text(path, json.dumps({"T": len(truth), "scores": scores}, allow_nan=False))


def _score(name: str, answer: Clustering | Ints, truth: Ints) -> dict[str, float]:
    curve = answer if isinstance(answer, Clustering) else Clustering(answer)
    truth = truth[curve.skipped :]
    if np.shape(curve.labels) != truth.shape:
        raise InputError(
            f"{name} must return one label for each of {len(truth)} trajectories, "
            f"but returned shape {np.shape(curve.labels)}"
        )
    right = correctly_placed(truth, curve.labels)
    scores = {"error": np.mean(~right), **curve.metrics}
    if curve.confidence is not None:
        scores |= _calibration_sums(curve.confidence, right)
    return {metric: float(value) for metric, value in scores.items()}


def _calibration_sums(confidence: Floats, right: np.ndarray) -> dict[str, float]:
    bins = np.digitize(confidence, _BIN_EDGES)
    return {
        f"{name}@{index}": total
        for name, weights in {"placed": None, "stated": confidence, "right": right}.items()
        for index, total in enumerate(np.bincount(bins, weights, len(_BIN_EDGES) + 1))
    }
