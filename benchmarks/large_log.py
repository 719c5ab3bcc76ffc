"""A generated event log of five chains, in shuffled rows."""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow.csv import WriteOptions, write_csv

CHAINMIX = [sys.executable, "-m", "chainmix"]
FIT = "fit log.csv --id visit --time time --state page --clusters 5 --out out"


def draw(T: int, H: int, S: int, concentration: float) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(2000)
    successors = rng.integers(S, size=(S, 20))
    cumulative = rng.dirichlet(np.full(20, concentration), (5, S)).cumsum(axis=2)[..., :-1]
    labels, paths = rng.integers(5, size=T), rng.integers(S, size=(H, T))
    for step in range(1, H):
        choice = np.sum(cumulative[labels, paths[step - 1]] < rng.random((T, 1)), axis=1)
        paths[step] = successors[paths[step - 1], choice]
    return paths.T, labels


def write_log(path: Path, events: int, length: int) -> None:
    paths, _ = draw(events // length, length, 200, 1.0)
    order = np.random.default_rng(0).permutation(events)
    columns = {
        "visit": pa.array([f"visit-{n:08}" for n in range(len(paths))]).take(order // length),
        "time": np.datetime64("2024-01-01T00:00:00") + order,
        "page": pa.array([f"/page/{n}" for n in range(200)]).take(paths.ravel()[order]),
    }
    write_csv(pa.table(columns), path, WriteOptions(quoting_style="none"))
