"""Draw each repeat, from an instance or from real data, and store its counts."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from chainmix.data.arrays import Ints
from chainmix.errors import InputError, warn
from chainmix.model.chains import (
    Chains,
    DecisionProcesses,
    Instance,
    sample_mixture,
    sample_processes,
)
from chainmix.model.counts import Counts, count_events, count_trajectories
from chainmix.replication.experiments.cache import Damaged, load_arrays, save_arrays
from chainmix.replication.experiments.functions import load
from chainmix.replication.experiments.jobs import InstanceJob, Point
from chainmix.replication.method import Rows

_LEAST_SKEWED_GROUP = 5


@dataclass(frozen=True)
class Draw:
    rows: Rows
    next_states: Ints | None
    labels: Ints
    n_states: int
    n_clusters: int
    actions: Ints | None = None
    n_actions: int = 0


@dataclass(frozen=True)
class Stored:
    """What is kept of a draw."""

    counts: Counts
    labels: Ints
    n_clusters: int
    n_actions: int


def write_instance(job: InstanceJob, path: str) -> None:
    save_arrays(path, **asdict(load(job.function)(**job.params)))


def read_instance(path: str) -> Instance:
    arrays = load_arrays(path)
    return DecisionProcesses(**arrays) if "policies" in arrays else Chains(**arrays)


def read_chains(path: str) -> Chains:
    if isinstance(chains := read_instance(path), Chains):
        return chains
    raise InputError(
        "exact values such as gamma_ps are defined only for chains with no actions", "bad-data"
    )


def write_sample(point: Point, repeat: int, path: str) -> None:
    drawn = draw(point, repeat)
    rows, K = drawn.rows, drawn.n_clusters
    if repeat == 0 and point.kind == "windows" and len(rows) < K * point.options["windows"]:
        warn(
            "few-windows",
            f"{point.source}: the shortest group holds only {len(rows) // K} windows of "
            f"H = {point.options['H']}, so every group gets that many",
        )
    if isinstance(rows, list):
        offsets = np.cumsum([0, *map(len, rows)])
        counts = count_events(np.concatenate(rows), offsets, drawn.n_states)
    else:
        counts = count_trajectories(rows, drawn.n_states)
    matrix = counts.matrix
    parts = [matrix.data, matrix.indices, matrix.indptr, counts.source, counts.target]
    parts += [counts.first, counts.last, drawn.labels]
    # One array loads several times faster than eight, and every cell loads it.
    packed = np.concatenate(parts).astype(np.int64)
    header = [drawn.n_states, K, drawn.n_actions, *np.cumsum([len(part) for part in parts[:-1]])]
    save_arrays(path, header=header, packed=packed.astype(np.min_scalar_type(packed.max())))


def read_sample(point: Point, repeat: int, path: str) -> Stored:
    try:
        arrays = load_arrays(path)
    except Damaged:
        # Other jobs are about to read it, so it is mended and not removed.
        warn("sample-redrawn", f"{path} was damaged, and has been drawn again from its seed")
        write_sample(point, repeat, path)
        arrays = load_arrays(path)
    S, K, A, *ends = arrays["header"].tolist()
    data, indices, indptr, source, target, first, last, labels = np.split(
        arrays["packed"].astype(np.int64), ends
    )
    matrix = csr_array((data.astype(float), indices, indptr), shape=(len(first), len(source)))
    return Stored(Counts(matrix, source, target, first, last, S), labels, K, A)


def draw(point: Point, repeat: int) -> Draw:
    rng = np.random.default_rng(seeds(point, repeat)[0])
    if point.kind == "generated":
        return _generated(read_instance(point.source), point.options, rng)
    data = load_arrays(point.source)
    rows, S = np.split(data["codes"], data["offsets"][1:-1]), len(data["states"])
    if point.kind == "labelled":
        labels, K = data["labels"], int(data["labels"].max()) + 1
        chosen = rng.permutation(len(rows))[: max(round(point.options["share"] * len(rows)), K)]
        chosen = chosen[skewed(labels[chosen], point.options.get("skew", 1))]
        chosen = chosen[: point.options.get("most_rows") or None]
        return Draw([rows[row] for row in chosen], None, labels[chosen], S, K)
    if point.options["drop_first"]:
        rows[1:] = [group[1:] for group in rows[1:]]
    windows, next_states, labels = cut_windows(rows, point.options["H"], point.options["windows"])
    order = rng.permutation(len(labels))
    return Draw(windows[order], next_states[order], labels[order], S, len(rows))


def _generated(chains: Instance, options: dict[str, Any], rng: np.random.Generator) -> Draw:
    sizes = chains.n_states, chains.n_chains
    if isinstance(chains, Chains):
        trajectories, labels = sample_mixture(chains, rng=rng, **options)
        return Draw(trajectories, None, labels, *sizes)
    # Discarding the first state only copies the authors' code, which has no actions.
    options = options | {"discard_first": False}
    trajectories, actions, labels = sample_processes(chains, rng=rng, **options)
    return Draw(trajectories, None, labels, *sizes, actions, chains.n_actions)


def skewed(labels: Ints, ratio: float) -> np.ndarray:
    """The rows to keep, so that groups' sizes fall geometrically to 1/ratio of the largest."""
    sizes = np.bincount(labels)
    kept = np.ones(len(labels), dtype=bool)
    wanted = np.geomspace(sizes.max(), sizes.max() / ratio, len(sizes)).round().astype(int)
    for group, size in zip(np.argsort(-sizes, kind="stable"), wanted, strict=True):
        kept[np.flatnonzero(labels == group)[max(size, _LEAST_SKEWED_GROUP) :]] = False
    return kept


def seeds(point: Point, repeat: int) -> list[np.random.SeedSequence]:
    """One each for the data, the methods and the order of the rows."""
    return np.random.SeedSequence(point.entropy, spawn_key=(repeat,)).spawn(3)


def cut_windows(groups: list[Ints], H: int, windows: int) -> tuple[Ints, Ints, Ints]:
    """Each group's first windows, the state after each, and its group.

    A window that ends its group has no next state, and repeats its last.
    """
    windows = min(windows, min(map(len, groups)) // H)
    if windows == 0:
        raise InputError(
            f"a group has only {min(map(len, groups))} states, fewer than H = {H}. "
            "Remove it from the log, or lower H in figures.lastfm.grid",
            "bad-data",
        )
    ends = np.arange(1, windows + 1) * H
    return (
        np.concatenate([group[: windows * H].reshape(windows, H) for group in groups]),
        np.concatenate([group[np.minimum(ends, len(group) - 1)] for group in groups]),
        np.repeat(np.arange(len(groups)), windows),
    )
