"""A target of the pipeline, from nothing on two cores."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import measure, snakemake

from chainmix.replication import stand_in
from chainmix.replication.runner.digests import source_digest

TARGETS = {
    "synthetic": ["synthetic", "--config"],
    "real": ["real", "--config"],
    "lastfm": ["figures/lastfm.png", "--config", "lastfm={stand_in: true}"],
}


def describe_log(folder: str) -> str:
    [path] = Path(folder).glob("data/sequences/*.npz")
    with np.load(path) as log:
        lengths, S = np.diff(log["offsets"]), len(log["states"])
    return f"{len(lengths)} users, {S} states, at least {lengths.min() // 100} windows of 100 each"


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--mirror", default=".", help="a folder that holds the downloads")
    parser.add_argument("--folder", help="run here, and keep the results")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = arguments.folder or scratch
        if arguments.target == "lastfm":
            # The pipeline's own stand-in is too short for 75 windows a user at H=100.
            receipt = f"{folder}/results/stand-in/{source_digest(stand_in)}/lastfm.json"
            stand_in.generate(receipt, plays=30_000)
        words = [*TARGETS[arguments.target], f"mirror={Path(arguments.mirror).resolve()}"]
        cost = measure(snakemake(*words, "--cores", "2"), folder)
        again = measure(snakemake(*words, "--cores", "2"), folder)
        cells = sum(1 for _ in Path(folder).glob("results/cells/*/*/*.json"))
        files = sum(path.is_file() for path in Path(folder).rglob("*"))
        if arguments.target == "lastfm":
            print(describe_log(folder))
    print(f"{cells:,} cells and {files:,} files: {cost}")
    print(f"CPU: {cost.own_cpu:.0f} s in Snakemake, {cost.children_cpu:.0f} s in its workers")
    print(f"Again, with nothing to do: {again}")
