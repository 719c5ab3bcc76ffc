"""The full synthetic grid, or the Last.fm grid on generated data, from nothing on two cores."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import measure, snakemake

from chainmix.replication import stand_in

TARGETS = {
    "synthetic": ["synthetic"],
    "lastfm": ["figures/lastfm.png", "--config", "lastfm={stand_in: true}"],
}


def describe_log(folder: str) -> str:
    [path] = Path(folder).glob("data/sequences/*.npz")
    with np.load(path) as log:
        lengths, S = np.diff(log["offsets"]), len(log["states"])
    return f"{len(lengths)} users, {S} states, at least {lengths.min() // 100} windows of 100 each"


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("grid", choices=TARGETS)
    grid = parser.parse_args().grid
    with TemporaryDirectory() as folder:
        if grid == "lastfm":
            # The pipeline's own stand-in is too short for 75 windows a user at H=100.
            stand_in.generate(f"{folder}/results/stand-in/lastfm.json", plays=30_000)
        cost = measure(snakemake(*TARGETS[grid], "--cores", "2"), folder)
        cells = sum(1 for _ in Path(folder).glob("results/cells/*/*/*.json"))
        if grid == "lastfm":
            print(describe_log(folder))
    print(f"{cells:,} cells: {cost}")
    print(f"CPU: {cost.own_cpu:.0f} s in Snakemake, {cost.children_cpu:.0f} s in its workers")
