"""`chainmix fit` on logs of 1 and 10 million events in shuffled rows, and `chainmix --help`."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import repeat

import numpy as np
import pyarrow as pa
from many_states import draw
from measure import measure
from pyarrow.csv import WriteOptions, write_csv

CHAINMIX = [sys.executable, "-m", "chainmix"]
FIT = "fit log.csv --id visit --time time --state page --clusters 5 --out out"


def write_log(path: Path, events: int, length: int) -> None:
    paths, _ = draw(events // length, length, 200, 1.0)
    order = np.random.default_rng(0).permutation(events)
    columns = {
        "visit": pa.array([f"visit-{n:08}" for n in range(len(paths))]).take(order // length),
        "time": np.datetime64("2024-01-01T00:00:00") + order,
        "page": pa.array([f"/page/{n}" for n in range(200)]).take(paths.ravel()[order]),
    }
    write_csv(pa.table(columns), path, WriteOptions(quoting_style="none"))


if __name__ == "__main__":
    helps = repeat(lambda: subprocess.check_output([*CHAINMIX, "--help"]), number=1)
    results = [f"--help: {max(helps):.2f} s"]
    for length in (100, 10):
        for events in (10**6, 10**7):
            with TemporaryDirectory() as folder:
                write_log(Path(folder, "log.csv"), events, length)
                cost = measure([*CHAINMIX, *FIT.split()], folder)
            results.append(f"{events:,} events in sequences of {length}: {cost}")
    print(*results, sep="\n")
