"""This checkout against another, side by side:  git worktree add ../release COMMIT"""

import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from large_log import CHAINMIX, FIT, write_log
from measure import ROOT, Cost, measure, snakemake

FIT_EACH_SET = """
import sys, warnings, pathlib, chainmix, pandas as pd
warnings.simplefilter("ignore")
for file in sorted(pathlib.Path(sys.argv[1]).glob("*.txt")):
    labels, rows = zip(*(line.split("\\t") for line in file.read_text().splitlines() if line))
    chainmix.MarkovMixture(len(set(labels))).fit([row.split() for row in rows])
for file in sorted(pathlib.Path(sys.argv[1]).glob("*.csv.gz")):
    table = pd.read_csv(file, dtype=str, keep_default_na=False)
    chainmix.MarkovMixture(table["label"].nunique()).fit(list(table["sequence"].str.split()))
"""
CHOOSE_K = """
import time, warnings, numpy as np, chainmix
from chainmix import instances
from chainmix.model.chains import sample_mixture
warnings.simplefilter("ignore")
families = instances.cyclic_bump(), instances.cyclic_bump(6, 2), instances.random_chains(5, 3)
rng = np.random.default_rng(2000)
draws = [sample_mixture(each, 200, 20, rng)[0] for each in families * 3]
models, started = [chainmix.MarkovMixture() for _ in draws], time.process_time()
found = [model.fit(X).n_clusters_ for model, X in zip(models, draws)]
print(f"{(time.process_time() - started) / len(draws):.2f} CPU seconds a fit, choosing", found)
"""
READ = "import chainmix; chainmix.read_sequences('log.csv', id='visit', time='time', state='page')"


def cost_of(what: str, root: Path, folder: str, sets: str, repeats: int) -> Cost:
    if what == "estimator":
        return measure([sys.executable, "-c", FIT_EACH_SET, Path(sets).resolve()], folder, root)
    if what == "reading":
        return measure([sys.executable, "-c", READ], folder, root)
    if what == "command":
        return measure([*CHAINMIX, *FIT.split()], folder, root)
    if what == "choosing-k":
        return measure([sys.executable, "-c", CHOOSE_K], folder, root)
    target = "synthetic" if what == "synthetic" else "figures/cyclic_bump.png"
    words = [target, "--cores", "2", "--config", f"repeats={repeats}"]
    with TemporaryDirectory() as empty:
        return measure(snakemake(*words, root=root), empty, root)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "what", choices=["estimator", "choosing-k", "reading", "command", "figure-1", "synthetic"]
    )
    parser.add_argument("release", type=Path, help="the other checkout")
    parser.add_argument("--sets", default="data/downloads", help="a folder of labelled sets")
    parser.add_argument("--repeats", type=int, default=30, help="in the pipeline")
    parser.add_argument("--length", type=int, default=100, help="of the sequences in a log")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        if events := {"reading": 10**7, "command": 10**6}.get(arguments.what):
            write_log(Path(folder, "log.csv"), events, arguments.length)
        costs = [
            cost_of(arguments.what, root, folder, arguments.sets, arguments.repeats)
            for root in (arguments.release.resolve(), ROOT)
        ]
    cpu = [cost.own_cpu + cost.children_cpu for cost in costs]
    for name, cost, seconds in zip(("Release", "This"), costs, cpu, strict=True):
        print(f"{name}: {cost}, {seconds:.1f} CPU seconds")
    print(f"CPU {cpu[1] / cpu[0]:.2f}, memory {costs[1].gigabytes / costs[0].gigabytes:.2f}")
