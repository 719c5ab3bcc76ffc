"""The full synthetic grid, or the Last.fm grid on generated data, from nothing on two cores."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import measure, snakemake

TARGETS = {
    "synthetic": ["synthetic"],
    "lastfm": ["figures/lastfm.png", "--config", "lastfm={stand_in: true}"],
}

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("grid", choices=TARGETS)
    with TemporaryDirectory() as folder:
        cost = measure(snakemake(*TARGETS[parser.parse_args().grid], "--cores", "2"), folder)
        cells = sum(1 for _ in Path(folder).glob("results/cells/*/*/*.json"))
    print(f"{cells:,} cells: {cost}")
    print(f"CPU: {cost.own_cpu:.0f} s in Snakemake, {cost.children_cpu:.0f} s in its workers")
