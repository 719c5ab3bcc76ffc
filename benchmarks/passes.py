"""`chainmix fit --memory 2GB` on a log of sequences of 50 events, beside DuckDB only sorting it.

With --by-cluster, rows are sorted by cluster, one cluster is 1%, and the rival is a fit in memory.
"""

import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
from measure import measure
from pyarrow.csv import CSVWriter, WriteOptions

from chainmix.instances import sparse_chains
from chainmix.metrics import permutation_error
from chainmix.model.chains import sample_mixture

LENGTH, STATES, K = 50, 200, 5
AT_ONCE = 5_000_000
FIT = "-m chainmix fit log.csv --id visit --time time --state page --clusters 5 --out out"
SORT = """
import duckdb
settings = {"memory_limit": "800MB", "temp_directory": "spill", "threads": 1}
database = duckdb.connect(config=settings)
database.execute("SET enable_progress_bar = false")
rows = database.sql("FROM 'log.csv' ORDER BY visit, time")
print(sum(map(len, rows.to_arrow_reader(10**5))), "rows sorted")
"""


def write_log(path: Path, events: int, by_cluster: bool) -> np.ndarray:
    """Gives the true clusters."""
    rng, shares = np.random.default_rng(2000), [99 / 4] * 4 + [1] if by_cluster else None
    chains = sparse_chains(STATES, K, 10)
    paths, truth = sample_mixture(
        chains, events // LENGTH, LENGTH, rng, shares=shares, shuffle=False
    )
    visits = pa.array([f"visit-{n:08}" for n in range(len(paths))])
    pages = pa.array([f"/page/{n}" for n in range(STATES)])
    schema = pa.schema({"visit": pa.string(), "time": pa.timestamp("s"), "page": pa.string()})
    order = np.arange(events) if by_cluster else rng.permutation(events)
    with CSVWriter(path, schema, write_options=WriteOptions(quoting_style="none")) as writer:
        for rows in np.array_split(order, events // AT_ONCE + 1):
            times = np.datetime64("2024-01-01T00:00:00") + rows
            columns = [
                visits.take(rows // LENGTH),
                times,
                pages.take(paths[np.divmod(rows, LENGTH)]),
            ]
            writer.write_table(pa.table(columns, schema=schema))
    return truth


def fit(folder: str, truth: np.ndarray, *options: str) -> float:
    cost = measure([sys.executable, *FIT.split(), *options], folder)
    found = pd.read_csv(Path(folder, "out/clusters.csv"))
    error = permutation_error(truth[found["id"].str[6:].astype(int)], found["cluster"])
    print(f"fit {' '.join(options)}: {cost}, {cost.own_cpu:.0f} CPU seconds, error {error:.4f}")
    return cost.own_cpu


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("millions", type=int, help="of events")
    parser.add_argument("--by-cluster", action="store_true")
    parser.add_argument("--memory", default="2GB")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        truth = write_log(Path(folder, "log.csv"), arguments.millions * 10**6, arguments.by_cluster)
        seconds = fit(folder, truth, "--memory", arguments.memory)
        if arguments.by_cluster:
            fit(folder, truth)
        else:
            cost = measure([sys.executable, "-c", SORT], folder)
            print(f"DuckDB: {cost}, {cost.own_cpu:.0f} CPU s. Ratio {seconds / cost.own_cpu:.2f}")
