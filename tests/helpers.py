import sys
from pathlib import Path

import numpy as np
import pandas as pd
import warm_snakemake
import yaml

from chainmix.instances import cyclic_bump
from chainmix.model.chains import sample_mixture
from chainmix.replication.runner.config import merged

ROOT = Path(__file__).parents[1]
QUICK = ROOT / "workflow/presets/quick.yaml"


def draw(chains=None, T=60, H=40, seed=0, **options):
    return sample_mixture(chains or cyclic_bump(), T, H, np.random.default_rng(seed), **options)


def config(*changes, quick=True):
    values = yaml.safe_load((ROOT / "config.yaml").read_text())
    for change in (yaml.safe_load(QUICK.read_text()) if quick else {}, *changes):
        values = merged(values, change)
    return values


class Project:
    """A folder in which the real Snakemake runs one small figure."""

    def __init__(self, folder, **changes):
        self.folder, self.environment = folder, {}
        folder.mkdir(exist_ok=True)
        self.config = {
            "output": "figures",
            "targets": {"paper": ["cyclic_bump"]},
            "figures": {"cyclic_bump": {"grid": {"T": [30], "H": [20, 40]}}},
        }
        self.change(**changes)

    def change(self, **changes):
        self.config = merged(self.config, changes)
        (self.folder / "mine.yaml").write_text(yaml.safe_dump(self.config))

    def arguments(self, *words, cores):
        files = ["--snakefile", ROOT / "Snakefile", "--configfile", QUICK, "mine.yaml"]
        return [*words, "--cores", str(cores), *files]

    def command(self):
        """For a launch in a new interpreter."""
        return [sys.executable, "-m", "snakemake", *self.arguments(cores=2)]

    def run(self, *words, cores=1, succeeds=True):
        done = warm_snakemake.run(
            self.arguments(*words, cores=cores), self.folder, **self.environment
        )
        assert (done.returncode == 0) == succeeds, done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        self.printed = done.stdout
        return done.stderr

    def stamps(self, pattern="results/cells/**/*.json"):
        return {path: path.stat().st_mtime_ns for path in self.folder.glob(pattern)}

    def frame(self, figure="cyclic_bump"):
        return pd.read_csv(self.folder / f"figures/{figure}.csv")

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def table(self, figure="cyclic_bump"):
        return (self.folder / f"figures/{figure}.csv").read_bytes()
