"""Write the seeded outputs of fits and commands over many options, to compare two checkouts.

    python benchmarks/freeze.py before; (make the change); python benchmarks/freeze.py after
    diff -r before after

It uses only documented names. With --figures it also keeps the tables of the quick preset.
"""

import subprocess
import warnings
from argparse import ArgumentParser
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measure import ROOT, snakemake

from chainmix import MarkovMixture, TwoStageClustering, compare, read_sequences, write_report
from chainmix.cli import main

LOG = "--id visit --time when --state page"
FITS = {
    "auto": "",
    "given": "--clusters 3 --names a,b,c",
    "too-many": "--clusters 6",
    "one": "--clusters 1",
    "paper": "--clusters 3 --method paper",
    "order-2": "--clusters 2 --order 2 --ends --goal pay",
    "order-0": "--clusters 2 --order 0 --periods 3",
    "no-starts": "--clusters 2 --ignore-first-states",
    "waits": "--clusters 2 --waits",
    "channels": "--clusters 2 --state page,team",
    "actions": "--clusters 2 --action team",
    "weights": "--clusters 2 --weight weight --resamples 2",
    "covariates": "--clusters 2 --covariates member,weight",
    "fixed": "--clusters 2 --covariates member --fixed-chains",
    "known": "--clusters 3 --known known.csv",
    "sessions": "--clusters 2 --session-gap 3min",
    "simplified": "--clusters 2 --collapse --drop-states help",
    "passes": "--clusters 3 --weight weight --memory 1MB",
}
FURTHER = [
    f"compare old.csv {LOG} --by member --goal pay --out by-member",
    "compare old.csv new.csv --model given --out by-file",
    "predict order-2 new.csv --goal pay --out goal",
    "ask given old.csv -n 8 --out asked",
    "edit given --join 0 2 --rename 1=x --out edited",
    "update passes new.csv --memory 1MB --out passes-again",
    "fit spells.csv --id id --state state --begin begin --end end --clusters 2 --out spells",
    "fit wide.csv --id id --columns t0:t11 --out wide",
]


def write_inputs() -> None:
    rng, log = np.random.default_rng(0), pd.read_csv(ROOT / "docs/shop.csv")
    log["team"] = np.where(rng.random(len(log)) < 0.7, log["page"].str[-1], "z")
    log["weight"] = 0.5 + log["visit"] % 4
    log.query("visit <= 150").to_csv("old.csv", index=False)
    log.query("visit > 150").to_csv("new.csv", index=False)
    paid = log["page"].eq("pay").groupby(log["visit"]).any()[:20]
    paid.map({True: "buyer", False: "other"}).rename_axis("id").rename("name").to_csv("known.csv")
    begin, change = rng.integers(2, size=60), 3 + np.arange(60) % 2 * 5 + rng.integers(2, size=60)
    first = pd.DataFrame({"state": "school", "begin": begin, "end": change})
    second = pd.DataFrame({"state": "work", "begin": change + 1, "end": 11})
    pd.concat([first, second]).rename_axis("id").to_csv("spells.csv")
    wide = pd.DataFrame(np.where(np.arange(12) <= change[:, None], "school", "work"))
    wide.add_prefix("t").rename_axis("id").to_csv("wide.csv")


def run_commands() -> None:
    lines = list(FURTHER)
    for name, options in reversed(FITS.items()):
        layout = LOG.removesuffix("--state page") if "--state" in options else LOG
        lines[:0] = [
            f"fit old.csv {layout} {options} --out {name}",
            f"predict {name} new.csv --next --out {name}-predicted",
            f"update {name} new.csv --out {name}-updated",
        ]
    with open("console.txt", "w") as said, redirect_stdout(said), redirect_stderr(said):
        for line in lines:
            print(f"$ {line}\nExit {main(line.split())}")


def run_calls() -> None:
    visits = read_sequences("old.csv", id="visit", time="when", state="page")
    old, new = visits[:100], visits[100:]
    results = {"compare": compare(visits, np.arange(len(visits)) % 3)}
    results["paper"] = TwoStageClustering(3).fit(old).assignments(new)
    for name, options in {"plain": {}, "ends": {"ends": True, "order": 2}}.items():
        model = MarkovMixture(3, random_state=1, **options).fit(old)
        write_report(model, old, f"{name}.html")
        results |= {
            f"{name} kernel": model.kernels_[0],
            f"{name} surprise": model.surprise(),
            f"{name} scores": [model.score(new), model.aic(old), model.bic(old)],
            f"{name} sample": model.sample(3, 8)[0],
            f"{name} asked": model.ask(old, 5),
            f"{name} grown": model.partial_fit(new).assignments(),
        }
    text = (f"{name}\n{pd.DataFrame(table).round(9).to_csv()}" for name, table in results.items())
    Path("calls.txt").write_text("\n".join(text))


def keep_quick_tables() -> None:
    with TemporaryDirectory() as folder:
        words = "--cores", "2", "--configfile", str(ROOT / "workflow/presets/quick.yaml")
        subprocess.run(snakemake(*words), cwd=folder, check=True)
        for file in Path(folder, "figures/quick").glob("*.csv"):
            rows = file.read_text().splitlines(keepends=True)
            Path(f"figure-{file.name}").write_text("".join(r for r in rows if "_time" not in r))


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new one, for the outputs")
    parser.add_argument("--figures", action="store_true")
    arguments = parser.parse_args()
    arguments.folder.mkdir()
    with chdir(arguments.folder), warnings.catch_warnings(action="ignore"):
        write_inputs()
        run_commands()
        run_calls()
        if arguments.figures:
            keep_quick_tables()
