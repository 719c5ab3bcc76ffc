"""A researcher's own methods, metrics, data and figures, in the real Snakemake."""

import hashlib
import json
import re
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import Project, draw

from chainmix import load_cell
from chainmix.metrics import permutation_error

MINE = """
import numpy as np

def by_position(sample):
    T = sample.counts.n_sequences
    return np.arange(T) * sample.n_clusters // T

def by_state(sample, metric="first"):
    return getattr(sample.counts, metric) % 3

def clusters(truth, labels):
    return len(set(labels))
"""
RIVAL = """
import sys
rows = [line.split() for line in open(sys.argv[1])]
open(sys.argv[2], "w").write("\\n".join(f"c{int(row[0]) % MODULUS}" for row in rows))
"""


@pytest.mark.slow
def test_own_methods_metrics_and_commands(tmp_path, monkeypatch):
    methods = {
        "by_position": {"function": "mine.py:by_position"},
        "by_state": {"function": "mine.py:by_state", "sweep": {"metric": ["first", "last"]}},
        "rival": {"command": f"'{sys.executable}' rival.py {{sequences}} {{labels}}"},
        "again": {"function": "two_stage", "params": {"rounds": 10, "kmeans_starts": 2}},
    }
    figure = {"methods": ["two_stage", *methods], "grid": {"T": [150], "H": [200]}, "size": [5, 4]}
    project = Project(tmp_path, methods=methods, figures={"cyclic_bump": figure}, repeats=2)
    project.write("mine.py", MINE)
    project.write("rival.py", RIVAL.replace("MODULUS", "3"))
    project.run("figures/cyclic_bump.png", "figures/cyclic_bump.tex")
    table = project.frame().set_index(["method", "param_metric"])["mean"]
    assert table["by_position"].item() > 0.5, "the order of the rows tells it nothing"
    assert table["rival"].item() == table["by_state", "first"] != table["by_state", "last"]
    assert table["em10"].item() == table["again/em10"].item() == 0
    assert r"by\_position" in (tmp_path / "figures/cyclic_bump.tex").read_text()
    assert not [log for log in project.stamps("results/**/*.log") if not log.stat().st_size]

    monkeypatch.chdir(tmp_path)
    sample, truth, labels = load_cell(min(project.stamps("results/cells/*/by_position-*/*.json")))
    assert labels["by_position"].tolist() == sorted(labels["by_position"])
    assert sample.counts.first.tolist() == sample.trajectories[:, 0].tolist()
    sample, truth, labels = load_cell(min(project.stamps("results/cells/*/two_stage-*/*.json")))
    assert truth.tolist() == sorted(truth), "the paper's method keeps the authors' order"
    assert permutation_error(truth, labels["em10"]) == 0

    before = project.stamps()
    metrics = ["ari", "nmi", "seconds", "clusters"]
    project.change(
        metrics={"clusters": {"function": "mine.py:clusters"}},
        figures={"cyclic_bump": {"metrics": metrics}},
    )
    project.write("rival.py", RIVAL.replace("MODULUS", "2"))
    project.run()
    assert {path.parent.name[:5] for path, _ in project.stamps().items() - before.items()} == {
        "rival"
    }
    table = (
        project.frame()
        .query("param_metric.isna()")
        .pivot(index="method", columns="metric", values="mean")
    )
    assert table.loc["em10", ["ari", "nmi", "clusters"]].tolist() == [1, 1, 3]
    assert table.loc["rival", "clusters"] == 2
    project.run("figures/cyclic_bump.png")
    record = json.loads((tmp_path / "figures/cyclic_bump.json").read_text())
    interpreter = Path(sys.executable).name
    assert record["config"]["own_files"].keys() == {"mine.py", "rival.py", interpreter}
    assert all(record["machine"][part] for part in ("cpu", "system", "blas"))
    assert table.loc["rival", "seconds"] > table.loc["by_position", "seconds"]


@pytest.mark.slow
def test_labelled_sequences_of_any_lengths(tmp_path):
    paths, truth = draw(T=60, H=600, shortest=200)
    texts = [" > ".join(f"page {state}" for state in path[path >= 0]) for path in paths]
    frame = pd.DataFrame({"Kind": np.array(list("xyz"))[truth], "Route": texts})
    frame.sort_values("Kind").to_csv(tmp_path / "walks.csv", sep=";", index=False)
    dataset = {"path": "walks.csv", "sequence": "route", "label": "kind"}
    project = Project(tmp_path, datasets={"walks": dataset})
    project.run("datasets")
    errors = project.frame("walks").query("metric == 'error'").set_index("method")["mean"]
    assert len(errors) == 9
    assert errors[["mixture", "lsa", "supervised", "knn_spectral", "tfidf_kmeans"]].max() < 0.3
    pairs = pd.read_csv(tmp_path / "figures/walks.pairs.csv")
    assert pairs["difference"].notna().sum() == 28
    assert pairs[["low", "high", "p", "p_holm"]].isna().all(axis=None), "the subsamples overlap"
    record = json.loads((tmp_path / "figures/walks.json").read_text())
    digest = hashlib.sha256((tmp_path / "walks.csv").read_bytes()).hexdigest()
    assert record["config"]["own_files"] == {"walks.csv": digest}


@pytest.mark.parametrize(
    "flag", ["--dag", "--rulegraph", "--summary", "--list-changes=params", "--delete-all-output"]
)
def test_snakemakes_own_views_work_in_a_fresh_folder(tmp_path, flag):
    project = Project(tmp_path)
    project.run(flag)
    if flag in ("--dag", "--rulegraph"):
        assert all(
            f'label = "{rule}' in project.printed for rule in ("sample", "cell", "point", "draw")
        )
    if flag == "--summary":
        assert "results/cells/" in project.printed


@pytest.mark.slow
def test_the_report_and_the_clean_up_see_every_rule(tmp_path):
    project = Project(tmp_path, repeats=2)
    project.run()
    assert "Missing metadata" not in project.run("--report", "report.html")
    page = (tmp_path / "report.html").read_text()
    assert all(f'"{rule}"' in page for rule in ("instance", "sample", "cell", "point", "table"))
    assert "Run one method on one repeat" in page
    described = (tmp_path / "results/description.rst").read_text()
    assert re.search(r"``oracle``\s+- 4\s+- \d", described)
    project.run("--delete-all-output")
    assert (
        not project.stamps() | project.stamps("results/samples/*/*") | project.stamps("figures/*")
    )


STEERED = """
import numpy as np

def told(sample, known):
    np.save(f"told-{(known >= 0).sum()}.npy", known)
    return np.maximum(known, 0)

def swapped(sample, ask):
    ask([0, 1, 1])
    return 1 - np.array([row[0] for row in sample.sequences])

def greedy(sample, ask):
    return ask(range(ask.budget + 1))
"""


def test_a_method_sees_only_its_labels_and_is_scored_by_name_on_the_rest(tmp_path):
    entries = {"told": "known", "swapped": "ask", "greedy": "ask"}
    figure = {"plot": "by_labels", "datasets": ["own"], "subsample": 1, "repeats": 1}
    project = Project(
        tmp_path,
        datasets={"own": {"path": "own.csv", "sequence": "s", "label": "g"}},
        methods={
            name: {"function": f"mine.py:{name}", "given": [given]}
            for name, given in entries.items()
        },
        figures={"few": figure | {"grid": {"labels": [6, 30]}, "methods": list(entries)}},
    )
    project.write("mine.py", STEERED)
    project.write("own.csv", "g,s\n" + "x,a b a\ny,b a b\n" * 30)
    assert "more than its 6 labels" in project.run("figures/few.png", succeeds=False)
    errors = project.frame("few").set_index(["method", "labels"])["mean"]
    few, many = (np.load(tmp_path / f"told-{count}.npy") for count in (6, 20))
    assert np.array_equal(few[few >= 0], many[few >= 0])
    with chdir(tmp_path):
        _, truth, _ = load_cell(next(tmp_path.glob("results/cells/*/told-*/0.json")))
    assert np.array_equal(many[many >= 0], truth[many >= 0])
    assert errors["told", 30] == pytest.approx(truth[many < 0].mean())
    assert errors["swapped"].tolist() == [1, 1]
    assert errors["greedy"].isna().all()
