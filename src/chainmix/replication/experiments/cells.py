"""Run one method on one repeat, and store its labels and its CPU seconds."""

import json
import os
from dataclasses import asdict
from functools import cache, cached_property
from numbers import Integral, Real
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainmix.data.arrays import UNKNOWN, Ints
from chainmix.errors import InputError, listing
from chainmix.io.files import PathLike, write_text
from chainmix.replication.experiments import samples
from chainmix.replication.experiments.cache import reading_cached
from chainmix.replication.experiments.functions import load
from chainmix.replication.experiments.jobs import MethodJob, Point
from chainmix.replication.experiments.labeller import Labeller, label_budget
from chainmix.replication.method import Clustering, Rows, Sample
from chainmix.theory import pseudo_spectral_gap

SKIPPED = -1
TIMED_OUT = "timed_out"
_NO_NAME = 10**6


class Cell(NamedTuple):
    """A cell as its method saw it. A label of -1 marks a row that the method skipped."""

    sample: Sample
    truth: Ints
    labels: dict[str, Ints]


def run_cell(point: Point, method: MethodJob, repeat: int, sample_file: str, path: str) -> None:
    shuffled = not (point.published and method.published)
    view = _View(point, repeat, sample_file, shuffled)
    function = load(method.function)
    budget = label_budget(point.options.get("labels", 0), view.sample.n_clusters, len(view.truth))
    labeller = Labeller(view.truth, budget)
    given = {name: _told(name, point, view, labeller) for name in method.given}
    started = _cpu_seconds()
    answer = function(view.sample, **given, **method.params)
    seconds = _cpu_seconds() - started - view.drawing_seconds
    curves = answer if isinstance(answer, dict) else {method.name: answer}
    if not curves:
        raise InputError(f"{method.name} returned no labels", "job-failed")
    by_name = bool({"known", "ask"} & set(method.given))
    record = {
        "seconds": seconds,
        "curves": {
            name: _stored(name, curve, point, view.order, by_name) for name, curve in curves.items()
        },
        "by_name": by_name,
        "known": view.order[labeller.known != UNKNOWN].tolist(),
        "view": [asdict(point), repeat, sample_file, shuffled],
    }
    view.release()
    write_text(path, json.dumps(record, allow_nan=False, separators=(",", ":")))


def write_failure(path: str, cause: str) -> None:
    """A failed cell still has a file, so that the other curves of its figure are drawn."""
    write_text(path, json.dumps({"failure": cause}))


def write_timed_out(path: str) -> None:
    """Unlike a failure this is a result, and is not tried again."""
    write_text(path, json.dumps({TIMED_OUT: True}))


def read_cell(path: str) -> dict[str, Any]:
    with reading_cached(path):
        record = json.loads(Path(path).read_bytes())
        if not any(key in record for key in ("failure", TIMED_OUT, "curves")):
            raise KeyError("curves")
        return record


def load_cell(path: PathLike) -> Cell:
    """Load what one cell of the pipeline saw and answered, for debugging.

    Parameters
    ----------
    path : path
        A file under `results/cells/`. Call this from the folder that the pipeline ran in.

    Returns
    -------
    sample : Sample
        What the method was given, with its rows in the same order.
    truth : array
        The true label of each row.
    labels : dict of arrays
        The method's labels, by curve; -1 marks a row that it skipped.

    Examples
    --------
    >>> from pathlib import Path
    >>> from chainmix import load_cell
    >>> for path in Path("results/cells").glob("*/mixture-*/0.json"):
    ...     sample, truth, labels = load_cell(path)
    ...     print(sample.n_clusters, labels["mixture"][:5], truth[:5])
    """
    try:
        record = read_cell(str(path))
        if "failure" in record:
            raise InputError(f"{path} failed: {record['failure']}", "job-failed")
        if TIMED_OUT in record:
            raise InputError(
                f"{path} has no labels, since its method passed the time limit", "job-failed"
            )
        point, *rest = record["view"]
        view = _View(Point(**point), *rest)
    except OSError as error:
        raise InputError(
            f"{error.filename}: {error.strerror}. Give a cell, from the folder that it ran in",
            "job-failed",
        ) from None
    curves = record["curves"].items()
    labels = {name: np.array(curve["labels"])[view.order] for name, curve in curves}
    return Cell(view.sample, view.truth, labels)


class _View:
    """A sample in the order that a method sees, which must say nothing of the labels."""

    def __init__(self, point: Point, repeat: int, sample_file: str, shuffled: bool) -> None:
        stored = samples.read_sample(point, repeat, sample_file)
        _, method_seed, order_seed = samples.seeds(point, repeat)
        counts, self.order = stored.counts, np.arange(len(stored.labels))
        if shuffled:
            self.order = np.random.default_rng(order_seed).permutation(self.order)
            counts = counts.take(self.order)
        self._point, self._repeat, self._shuffled = point, repeat, shuffled
        self.truth, self.drawing_seconds = stored.labels[self.order], 0.0
        seed = int(method_seed.generate_state(1)[0])
        self.sample = Sample(
            counts, stored.n_clusters, seed, self._redraw, stored.n_actions, self._actions
        )

    @cached_property
    def _drawn(self) -> samples.Draw:
        started = process_time()
        drawn = samples.draw(self._point, self._repeat)
        self.drawing_seconds += process_time() - started
        return drawn

    def release(self) -> None:
        """The sample refers back to this, which would keep its trajectories until a collection."""
        del self.sample

    def _redraw(self) -> tuple[Rows, Ints | None]:
        return self._in_order(self._drawn.rows), self._in_order(self._drawn.next_states)

    def _actions(self) -> Ints | None:
        return self._in_order(self._drawn.actions)

    def _in_order(self, rows: Any) -> Any:
        if rows is None or not self._shuffled:
            return rows
        return [rows[row] for row in self.order] if isinstance(rows, list) else rows[self.order]


def _told(name: str, point: Point, view: _View, labeller: Labeller) -> Any:
    if name == "labels":
        return view.truth
    if name == "ask":
        return labeller
    if name == "known":
        # A stored sample is in a random order, so more labels include the fewer.
        return labeller(np.flatnonzero(view.order < labeller.budget))
    return samples.read_instance(point.source) if name == "chains" else _gap(point.source)


@cache
def _gap(instance_file: str) -> float:
    """It costs more than the cells that ask for it, and a file's name fixes its content."""
    return pseudo_spectral_gap(samples.read_chains(instance_file))


def _cpu_seconds() -> float:
    """Of this process and of the programs that it has run."""
    times = os.times()
    return process_time() + times.children_user + times.children_system


def _stored(name: str, answer: Any, point: Point, order: Ints, by_name: bool) -> dict[str, Any]:
    """A checked answer, with its rows back in the order of the sample's file."""
    curve = answer if isinstance(answer, Clustering) else Clustering(answer)
    if not 0 <= curve.skipped < len(order) or (curve.skipped and point.kind == "labelled"):
        raise InputError(
            f"{name} skips {curve.skipped} of {len(order)} rows. A method must label some, and "
            "on a labelled set all, to be comparable",
            "job-failed",
        )
    scored = order[curve.skipped :]
    labels = np.full(len(order), SKIPPED)
    labels[scored] = _numbered(name, curve.labels, len(scored))
    if by_name:
        labels[scored] = _as_named(name, curve.labels)
    metrics = {metric: float(value) for metric, value in curve.metrics.items()}
    if not np.isfinite(list(metrics.values())).all():
        raise InputError(
            f"{name} reported a metric that is not a finite number: {metrics}", "job-failed"
        )
    stored: dict[str, Any] = {"labels": labels.tolist(), "metrics": metrics}
    if curve.confidence is not None:
        confidence = np.zeros(len(order))
        confidence[scored] = curve.confidence
        stored["confidence"] = confidence.round(6).tolist()
    return stored


def _numbered(name: str, labels: Any, expected: int) -> Ints:
    whole_numbers = isinstance(labels, np.ndarray) and labels.dtype.kind in "iu"
    labels = labels if whole_numbers else np.asarray(labels, dtype=object)
    if labels.shape != (expected,):
        raise InputError(
            f"{name} must return one label for each of {expected} trajectories, "
            f"but returned shape {labels.shape}",
            "job-failed",
        )
    if whole_numbers and labels.min() >= 0:
        return labels
    if pd.isna(labels).any():
        raise InputError(
            f"{name} returned NaN or None as a label. Give every row a cluster", "job-failed"
        )
    if odd := [label for label in labels if not _is_label(label)]:
        raise InputError(
            f"{name} returned {listing(odd, 2)} as labels. A label is a whole number or text: "
            "return each row's cluster, not its score or probability",
            "job-failed",
        )
    if all(isinstance(label, Integral) and int(label) >= 0 for label in labels):
        return labels.astype(int)
    return pd.factorize(labels, sort=True)[0]


def _as_named(name: str, labels: Any) -> Ints:
    """The known labels' own numbers. A negative one is no name, and matches no group."""
    try:
        numbers = np.asarray(labels).astype(int)
    except ValueError:
        raise InputError(
            f"{name} must return the numbers of the labels that it was given", "job-failed"
        ) from None
    return np.where(numbers < 0, _NO_NAME, numbers)


def _is_label(label: Any) -> bool:
    if isinstance(label, Real):
        return float(label).is_integer()
    return isinstance(label, str | bytes | np.bool_)
