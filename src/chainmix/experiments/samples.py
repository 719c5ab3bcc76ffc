"""Draw each repeat, from an instance or from a real log, and store its counts."""

import warnings
from dataclasses import asdict

import numpy as np
from scipy.sparse import csr_array

from chainmix.core.arrays import Ints
from chainmix.core.chains import Chains
from chainmix.core.counts import Counts, count_trajectories
from chainmix.core.sampling import sample_mixture
from chainmix.errors import DataWarning, InputError
from chainmix.experiments.cache import load_arrays, save_arrays
from chainmix.experiments.functions import load
from chainmix.experiments.jobs import InstanceJob, Point
from chainmix.experiments.method import Sample


def write_instance(job: InstanceJob, path: str) -> None:
    save_arrays(path, **asdict(load(job.function)(**job.params)))


def read_instance(path: str) -> Chains:
    return Chains(**load_arrays(path))


def write_sample(point: Point, repeat: int, path: str) -> None:
    trajectories, _, labels, S, K = _draw(point, repeat)
    if repeat == 0 and point.T is None and len(labels) < K * point.options["windows"]:
        warnings.warn(
            f"{point.source}: the shortest group holds only {len(labels) // K} windows of "
            f"H = {point.H}, so every group gets that many",
            DataWarning,
            stacklevel=1,
        )
    counts = count_trajectories(trajectories, S)
    matrix = counts.matrix
    parts = [matrix.data, matrix.indices, matrix.indptr, counts.source, counts.target]
    parts += [counts.first, counts.last, labels]
    # One array loads several times faster than eight, and every cell loads it.
    packed = np.concatenate(parts).astype(np.int64)
    header = [S, K, *np.cumsum([len(part) for part in parts[:-1]])]
    save_arrays(path, header=header, packed=packed.astype(np.min_scalar_type(packed.max())))


def read_sample(point: Point, repeat: int, path: str) -> tuple[Sample, Ints]:
    """What a method sees, and the true labels that it does not."""
    arrays = load_arrays(path)
    S, K, *ends = arrays["header"].tolist()
    data, indices, indptr, source, target, first, last, labels = np.split(
        arrays["packed"].astype(np.int64), ends
    )
    matrix = csr_array((data.astype(float), indices, indptr), shape=(len(first), len(source)))
    counts = Counts(matrix, source, target, first, last, S)
    seed = int(_seeds(point, repeat)[1].generate_state(1)[0])
    return Sample(counts, K, seed, lambda: _draw(point, repeat)[:2]), labels


def cut_windows(groups: list[Ints], H: int, windows: int) -> tuple[Ints, Ints, Ints]:
    """Each group's first windows, the state after each, and its group.

    A window that ends its group has no next state, and repeats its last.
    """
    windows = min(windows, min(map(len, groups)) // H)
    if windows == 0:
        raise InputError(
            f"a group has only {min(map(len, groups))} states, fewer than H = {H}. "
            "Remove it from the log, or lower H in figures.lastfm.grid"
        )
    ends = np.arange(1, windows + 1) * H
    return (
        np.concatenate([group[: windows * H].reshape(windows, H) for group in groups]),
        np.concatenate([group[np.minimum(ends, len(group) - 1)] for group in groups]),
        np.repeat(np.arange(len(groups)), windows),
    )


def _draw(point: Point, repeat: int) -> tuple[Ints, Ints | None, Ints, int, int]:
    """Trajectories, their next states, labels, S and K."""
    rng = np.random.default_rng(_seeds(point, repeat)[0])
    if point.T is not None:
        chains = read_instance(point.source)
        trajectories, labels = sample_mixture(chains, point.T, point.H, rng, **point.options)
        return trajectories, None, labels, chains.n_states, chains.n_chains
    log = load_arrays(point.source)
    groups = np.split(log["codes"], log["offsets"][1:-1])
    windows, next_states, labels = cut_windows(groups, point.H, **point.options)
    order = rng.permutation(len(labels))
    return windows[order], next_states[order], labels[order], len(log["states"]), len(groups)


def _seeds(point: Point, repeat: int) -> list[np.random.SeedSequence]:
    """One seed for the data and one for the methods."""
    return np.random.SeedSequence(point.entropy, spawn_key=(repeat,)).spawn(2)
