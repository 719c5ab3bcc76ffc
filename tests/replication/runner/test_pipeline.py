"""What the real Snakemake builds, and what it builds again."""

import json
import shutil
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from helpers import Project
from PIL import Image

from chainmix.replication.experiments.cache import load_arrays
from chainmix.replication.runner import digests as functions

METHOD = """
from helper import GROUPS
def mine(sample, shift=0):
    return (sample.counts.first + shift) % GROUPS
"""
PLOT = """
from matplotlib.figure import Figure
def plot(table, settings):
    return Figure(figsize=(2, 2))
"""


@pytest.mark.slow
def test_only_what_changed_runs_again(tmp_path):
    for name, text in {"mine.py": METHOD, "helper.py": "GROUPS = 2", "look.py": PLOT}.items():
        (tmp_path / name).write_text(text)
    figure = {"methods": ["oracle"], "plot": "look.py:plot"}
    project = Project(tmp_path, repeats=2, figures={"cyclic_bump": figure})

    def new_cells(**changes):
        before = project.stamps()
        project.change(**changes)
        project.run()
        assert before.items() <= project.stamps().items()
        return len(project.stamps()) - len(before)

    assert new_cells() == 4
    first, drawn = project.table(), project.stamps("figures/*")
    assert "Nothing to be done" in project.run()
    assert project.stamps("figures/*") == drawn

    (tmp_path / "look.py").write_text(PLOT.replace("2, 2", "3, 3"))
    assert new_cells() == 0
    redrawn = {path.suffix for path, _ in project.stamps("figures/*").items() - drawn.items()}
    assert redrawn == {".pdf", ".png", ".json"}

    # From here on, nothing may rest on Snakemake's own memory.
    shutil.rmtree(tmp_path / ".snakemake")
    assert new_cells(bootstrap={"level": 0.01}) == 0
    assert project.table() != first
    shutil.rmtree(tmp_path / ".snakemake")
    assert new_cells(repeats=3, bootstrap={"level": 0.95}) == 2
    assert new_cells(figures={"cyclic_bump": {"grid": {"H": [20, 30, 40]}}}) == 3
    mine = {"cyclic_bump": {"methods": ["oracle", "mine"]}}
    assert new_cells(methods={"mine": {"function": "mine.py:mine"}}, figures=mine) == 9
    assert new_cells(methods={"mine": {"params": {"shift": 1}}}) == 9
    two_groups = project.table()
    (tmp_path / "helper.py").write_text("GROUPS = 10")
    assert new_cells() == 9
    assert project.table() != two_groups

    assert new_cells(repeats=2, figures={"cyclic_bump": figure | {"grid": {"H": [20, 40]}}}) == 0
    assert project.table() == first

    record = json.loads(Image.open(tmp_path / "figures/cyclic_bump.png").info["Description"])
    assert record == json.loads((tmp_path / "figures/cyclic_bump.json").read_text())
    assert (record["config"]["repeats"], record["packages"]["numpy"]) == (2, np.__version__)
    assert "commit" in record


@pytest.mark.slow
def test_a_finished_points_cells_stay_out_of_the_dag_unless_they_are_forced(tmp_path):
    project = Project(tmp_path, repeats=2, figures={"cyclic_bump": {"methods": ["oracle"]}})
    project.run()
    assert "candidate job cell" not in project.run("--debug-dag", "--dry-run") + project.printed
    table = project.table()
    cells, samples = "results/cells/**/*.json", "results/samples/*/*.npz"
    for forcing, files in {"-F": cells, "-R cell": cells, "-R sample": samples}.items():
        before = project.stamps(files)
        project.run(*forcing.split())
        assert len(project.stamps(files).items() - before.items()) == 4
    before = project.stamps()
    project.run("--forcerun", "point")
    assert (project.stamps(), project.table()) == (before, table)
    min(project.stamps("results/points/*/*.csv")).unlink()
    assert "candidate job cell" in project.run("--debug-dag", "--dry-run") + project.printed


def test_a_built_in_methods_digest_follows_the_library_files_that_it_uses(monkeypatch):
    def digests():
        functions._digest_of_sources.cache_clear()
        names = ("two_stage", "kausik")
        return [functions.source_digest(f"chainmix.replication.methods.{name}:") for name in names]

    before, read = digests(), functions.Path.read_bytes
    with monkeypatch.context() as patch:
        patch.setattr(
            functions.Path,
            "read_bytes",
            lambda path: read(path) + b"#" * (path.name == "refinement.py"),
        )
        after = digests()
    assert digests() == before
    assert (after[0] != before[0], after[1] != before[1]) == (True, False)


@pytest.mark.slow
def test_a_labelled_log_goes_through_the_lastfm_experiment(tmp_path):
    rows = [
        f"{user};{step};{states[step // 2 % len(states)]}"
        for user, states in {"ann": "abc", "bob": "cba", "cat": "ad"}.items()
        for step in reversed(range(200))
    ]
    (tmp_path / "my log.csv").write_text("\n".join(["An export", "User;When;Page", *rows]))
    log = {"path": "my log.csv", "group": "user", "state": "page", "time": "when"}
    project = Project(
        tmp_path,
        datasets={"clicks": log, "raw": log | {"collapse": False}},
        figures={"lastfm": {"grid": {"H": [10]}}},
    )
    assert "only 10 windows" in project.run("datasets")
    table = pd.read_csv(BytesIO(project.table("clicks"))).set_index("method")
    assert table.loc["em10", ["T", "mean", "repeats"]].tolist() == [30, 0, 3]
    assert len(table.loc["kausik_em"]) == 3
    assert table.loc["kausik"].query("metric == 'scored'")["mean"].round(2).tolist() == [0.67] * 3
    stored = [load_arrays(str(path))["codes"] for path in sorted(tmp_path.glob("data/sequences/*"))]
    assert [codes[:4].tolist() for codes in stored] == [[0, 1, 2, 0], [0, 0, 1, 1]]


@pytest.mark.slow
def test_the_further_targets_share_the_dag(tmp_path, data):
    grids = {"cyclic_bump": {"grid": {"T": [100], "H": [20, 40]}}, "bound": {"grid": {"T": 300}}}
    grids["real"] = {"datasets": ["activity", "context"], "methods": ["mixture", "lsa"]}
    grids["real_uneven"] = grids["real"]
    grids["mdp"] = {"grid": {"instance": ["opposite_responses"], "H": [101]}}
    grids["streaming"] = {"grid": {"instance": ["dense_bump"], "T": 300}}
    targets = {"beyond": ["beyond_bump", "calibration"], "real_checks": [], "rivals": []}
    project = Project(tmp_path, mirror=str(data.folder), repeats=2, figures=grids, targets=targets)
    project.run("reference", cores=2)
    kept = tmp_path / "figures/reference"
    assert "| `lastfm` | **not run**" in (kept / "verdicts.md").read_text()
    drawn = {path.stem for path in kept.rglob("*.png")}
    assert "Theorem 4.2" in (kept / "verdicts.md").read_text()
    real = pd.read_csv(kept / "real.csv")
    assert list(real) == ["dataset", "method", "metric", "mean", "low", "high", "repeats"]
    assert (
        real.set_index(["dataset", "method", "metric"])["mean"]["activity", "mixture", "error"] == 0
    )
    assert {"cyclic_bump", "agreement", "gaps", "bound", "beyond_bump", "calibration"} <= drawn
    assert {"real_uneven", "mdp", "streaming"} <= drawn
    with_actions = pd.read_csv(kept / "mdp.csv").set_index("method")["mean"]
    assert with_actions["mixture"] < 0.1 < 0.3 < with_actions["mixture_of_states"]
    assert (kept / "as-written/cyclic_bump.csv").read_bytes() != project.table()

    assert (kept / "article.pdf").read_bytes().startswith(b"%PDF")
    assert "No conclusion has been written" in (kept / "article.typ").read_text()

    (tmp_path / "results").rename(tmp_path / "hidden")
    assert "follows from its repeats" in project.run("recheck")
    assert not project.stamps()
    doctored = {"gaps.csv": ",0.0", "verdicts.md": "[0.", "article.typ": " 0."}
    for name, start in doctored.items():
        (kept / name).write_text((kept / name).read_text().replace(start, f"{start}9", 1))
    said = project.run("recheck", succeeds=False)
    assert "3 of " in said
    assert all(f"{name}, line " in said for name in doctored)

    shutil.rmtree(tmp_path / "results")
    (tmp_path / "hidden").rename(tmp_path / "results")
    stamps = project.stamps("figures/reference/*")
    assert "No drift" in project.run("drift")
    project.change(instances={"bump": {"params": {"zeta": 0.002}}})
    assert "have drifted" in project.run("drift", succeeds=False)
    assert project.stamps("figures/reference/*") == stamps


def test_editing_an_estimator_does_not_prepare_the_data_sets_again():
    files = functions._sources("chainmix.replication.datasets.preparing")
    assert {"io", "inference", "estimators"} & {file.parent.name for file in files} == {"io"}
