import pickle
import re
import subprocess
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import config
from scipy.stats import wilcoxon

from chainmix.replication.experiments import comparison, latex, provenance, summaries, tables
from chainmix.replication.experiments.cache import Damaged
from chainmix.replication.runner import digests
from chainmix.replication.runner.plan import Plan


def test_no_mean_covers_fewer_repeats_than_were_planned(tmp_path):
    values = {"whole": [0.1, 0.2, 0.6], "one_failed": [0.1, np.nan, 0.1], "few_planned": [0.1, 0.3]}
    repeats = pd.DataFrame(
        {"method": method, "H": 10, "metric": "error", "repeat": repeat, "value": value}
        for method, each in values.items()
        for repeat, value in enumerate(each)
    )
    summaries.write_repeats(repeats, str(tmp_path / "repeats"))
    job = Plan(config()).figure("cyclic_bump")
    tables.write_table(job, str(tmp_path / "repeats"), str(tmp_path / "table"))
    table = pd.read_csv(tmp_path / "table").set_index("method").loc[list(values)]
    assert table["mean"].tolist() == pytest.approx([0.3, np.nan, 0.2], nan_ok=True)
    assert table["repeats"].tolist() == [3, 2, 2]


def test_a_listed_file_and_a_packages_version_name_new_cells(tmp_path, monkeypatch):
    def key():
        for cached in (digests.file_digest, digests.versions):
            cached.cache_clear()
        plan = Plan(config({"methods": {"edit_distance": {"files": [str(tmp_path / "costs")]}}}))
        return next(key for key in plan.methods if key.startswith("edit_distance"))

    keys = []
    for text in ("1", "1", "2"):
        (tmp_path / "costs").write_text(text)
        keys.append(key())
    installed = digests.version
    monkeypatch.setattr(
        digests, "version", lambda name: "0" if name == "rapidfuzz" else installed(name)
    )
    assert keys[0] == keys[1]
    assert len({*keys, key()}) == 3
    digests.versions.cache_clear()


def compared(tmp_path, rows, *changes, figure="cyclic_bump"):
    """The figure's table, its LaTeX and its paired tests, from rows of repeats."""
    job = Plan(config(*changes)).figure(figure)
    repeats, table, tex, pairs = (str(tmp_path / name) for name in ("r", "table", "tex", "pairs"))
    summaries.write_repeats(pd.DataFrame(rows), repeats)
    tables.write_table(job, repeats, table)
    latex.write_comparison(job, table, repeats, tex, pairs)
    return pd.read_csv(table), Path(tex).read_text(), pd.read_csv(pairs)


def test_the_latex_table_names_each_metric_and_ranks_only_rivals_on_the_same_rows(tmp_path):
    values = {
        "stage1": {"error": 0.3, "ari": 0.5},
        "em10": {"error": 0.2, "ari": 0.6},
        "kausik": {"error": 0.1, "ari": 0.9, "scored": 0.6},
    }
    rows = [
        {"method": method, "T": 100, "H": 10, "metric": metric, "repeat": repeat}
        | {"value": value + repeat / 100}
        for method, metrics in values.items()
        for metric, value in metrics.items()
        for repeat in (-1, 0, 1)
    ]
    figure = {"metrics": ["error", "ari"], "legend": {"stage1": r"$\alpha_1$ at 5%"}}
    _, tex, pairs = compared(tmp_path, rows, {"figures": {"cyclic_bump": figure}})
    assert tex.count(r"\multicolumn") == 2
    assert r"$\alpha_1$ at 5\%" in tex
    assert r"\textbf{0.200} {\scriptsize[0.175, 0.225]}" in tex
    assert set(re.findall(r"\\textbf{(0\.\d+)}", tex)) == {"0.200", "0.600"}
    assert r"\textit{0.100}" in tex
    assert not pairs[["first", "second"]].map(lambda name: "Kausik" in name).any(axis=None)


def test_a_tuned_method_takes_the_value_that_is_best_on_the_other_repeats(tmp_path):
    errors = {1: [0.0, 0.4, 0.4], 2: [0.9, 0.1, 0.1]}
    rows = [
        {"method": "mine", "tuned": "mine", "size": size, "T": 100, "H": 10, "metric": "error"}
        | {"repeat": repeat, "value": value}
        for size, own in errors.items()
        for repeat, value in enumerate(own)
    ]
    mine = {"function": "two_stage", "sweep": {"rounds": [1, 2]}, "tune": True}
    change = {"methods": {"mine": mine}, "figures": {"cyclic_bump": {"methods": ["mine"]}}}
    rows = pd.DataFrame(rows).rename(columns={"size": "rounds"})
    table, _, _ = compared(tmp_path, rows, change)
    # Each repeat's own best value would give 0.067, and the best over all of them 0.267.
    assert table["mean"].item() == pytest.approx((0.9 + 0.4 + 0.4) / 3, abs=1e-5)
    assert set(table["chosen"].item().split("; ")) == {"rounds = 1", "rounds = 2"}


def test_an_untracked_file_marks_the_commit_as_dirty(tmp_path, monkeypatch):
    def git(*words):
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", "-C", tmp_path, *author, *words], check=True, capture_output=True)

    (tmp_path / "provenance.py").touch()
    for words in (["init"], ["add", "."], ["commit", "-m", "First"]):
        git(*words)
    monkeypatch.setattr(provenance, "__file__", str(tmp_path / "provenance.py"))
    clean = provenance.provenance()["commit"]
    (tmp_path / "my_method.py").touch()
    assert provenance.provenance()["commit"] == f"{clean}-dirty"


@pytest.mark.parametrize(
    "differences", [[1, 2, -3, 4, 5], [0, 1, 1, -1, 2, 3], list(range(-4, 12))]
)
def test_paired_tests_agree_with_scipys(differences):
    wide = pd.DataFrame({"one": differences, "other": 0.0})
    tests = comparison.paired_tests(wide, Plan(config()).figure("cyclic_bump").settings)
    assert tests["p"].item() == pytest.approx(wilcoxon(differences).pvalue)


def test_a_rival_that_times_out_is_tuned_and_paired_on_the_rest(tmp_path):
    """TRATE is the better, but passes the limit on c. On d, both settings do."""
    rows = []
    for dataset in "abcd":
        tuned = {"method": "traminer_ward", "tuned": "traminer_ward"}
        curves = [
            {"method": "lsa", "value": 0.4},
            {"method": "mixture", "value": 0.1},
            tuned | {"costs": "CONSTANT", "value": np.nan if dataset == "d" else 0.3},
            tuned | {"costs": "TRATE", "value": np.nan if dataset in "cd" else 0.2},
        ]
        for curve, metric, repeat in product(curves, ("error", "ari", "seconds"), range(2)):
            late = {"timed_out": 1} if np.isnan(curve["value"]) else {}
            rows.append(curve | late | {"dataset": dataset, "metric": metric, "repeat": repeat})
    repeats, table, tex, pairs = (str(tmp_path / name) for name in ("r", "t", "tex", "pairs"))
    summaries.write_repeats(pd.DataFrame(rows), repeats)
    job = Plan(config()).figure("rivals")
    assert tables.write_table(job, repeats, table) == [], "no cell has failed"
    ward = pd.read_csv(table).query("method == 'traminer_ward' and metric == 'error'")
    assert ward["mean"].tolist() == pytest.approx([0.2, 0.2, 0.3, np.nan], nan_ok=True)
    latex.write_comparison(job, table, repeats, tex, pairs)
    assert pd.read_csv(pairs).groupby("metric")["pairs"].agg(sorted).tolist() == [[3, 3, 4]] * 3
    assert "Mean over 3 &" in Path(tex).read_text()


def test_numbas_version_names_new_cells_only_for_methods_that_use_it(monkeypatch):
    def keys():
        digests.versions.cache_clear()
        return {job.name: job.key for job in Plan(config()).methods.values()}

    before, installed = keys(), digests.version
    monkeypatch.setattr(
        digests, "version", lambda name: "0" if name == "numba" else installed(name)
    )
    changed = {name for name, key in keys().items() if key != before[name]}
    digests.versions.cache_clear()
    assert {"mixture", "two_stage", "kausik"} & changed == {"mixture"}


def test_every_damaged_cell_of_a_point_is_named():
    error = pickle.loads(pickle.dumps(Damaged("a.json", "b.json", "c.json")))
    assert (error.args, error.kind) == (("a.json", "b.json", "c.json"), "damaged")
