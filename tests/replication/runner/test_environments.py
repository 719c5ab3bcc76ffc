"""Methods with dependencies of their own, and rivals that may pass their time limit."""

import json
import os
import sys
from pathlib import Path

import pytest
from fragile import fragile_project
from helpers import Project, config

from chainmix.errors import InputError
from chainmix.replication.experiments import environments
from chainmix.replication.experiments.jobs import EnvironmentJob
from chainmix.replication.runner import digests
from chainmix.replication.runner.environment_jobs import environments_folder
from chainmix.replication.runner.plan import Plan

# It installs one program, which labels each row by its first state and needs to be activated.
STAND_IN_FOR_CONDA = f"""#!{sys.executable}
import json, os, sys
from pathlib import Path
verb, *words = sys.argv[1:]
prefix = Path(words[words.index("--prefix") + 1])
if verb == "run":
    os.environ.update(ACTIVE="yes", PATH=f"{{prefix}}/bin:" + os.environ["PATH"])
    os.execv(words[2], words[2:])
with open("built", "a") as log:
    print(*words, file=log)
(prefix / "conda-meta").mkdir(parents=True)
if words[-1] == "absent":
    sys.exit("nothing provides absent")
record = dict(name="first", version=words[-1].partition("=")[2], build="h1_0")
(prefix / "conda-meta/first.json").write_text(json.dumps(record))
(prefix / "bin").mkdir()
(prefix / "bin/first").write_text('#!/bin/sh\\n[ "$ACTIVE" ] && cut -d" " -f1 "$1" >"$2"')
(prefix / "bin/first").chmod(0o755)
"""
RIVAL = {"command": "first {sequences} {labels}", "environment": "rival.yaml"}


@pytest.fixture
def with_conda(tmp_path):
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools/micromamba").write_text(STAND_IN_FOR_CONDA)
    (tmp_path / "tools/micromamba").chmod(0o755)
    figures = {"cyclic_bump": {"methods": ["oracle", "rival"]}}
    project = Project(tmp_path, methods={"rival": RIVAL}, figures=figures, repeats=2)
    project.environment = {"PATH": f"{tmp_path / 'tools'}{os.pathsep}{os.environ['PATH']}"}
    return project


@pytest.mark.slow
def test_an_environment_is_built_once_recorded_and_rebuilt_when_its_file_changes(with_conda):
    project, built = with_conda, with_conda.folder / "built"

    def recorded():
        return json.loads((project.folder / "figures/cyclic_bump.json").read_text())

    project.write("rival.yaml", "dependencies: [first=1.0]")
    project.run(cores=2)
    assert project.frame().query("method == 'rival'")["mean"].notna().sum() == 2
    assert built.read_text().count("--override-channels --channel conda-forge first=1.0") == 1
    installed = {"name": "first", "version": "1.0", "build": "h1_0"}
    assert recorded()["environments"] == {"rival": [installed]}
    assert str(project.folder) not in json.dumps(recorded())

    before = project.stamps()
    project.write("rival.yaml", "dependencies: [first=2.0]")
    project.run()
    assert {path.parent.name[:5] for path in project.stamps().keys() - before.keys()} == {"rival"}
    assert recorded()["environments"]["rival"][0]["version"] == "2.0"
    assert len(built.read_text().splitlines()) == 2

    project.write("rival.yaml", "dependencies: [absent]")
    assert "nothing provides absent" in project.run(succeeds=False)
    assert len(list(project.folder.glob("results/environments/*/conda-meta"))) == 2


def test_without_a_conda_tool_the_message_says_how_to_get_one(tmp_path, monkeypatch):
    for name in ("PATH", "MAMBA_EXE", "CONDA_EXE"):
        monkeypatch.setenv(name, "")
    job = EnvironmentJob("key", "rival.yaml", ("first",), (), {})
    with pytest.raises(InputError, match=r"rival\.yaml .* micromamba is a single file"):
        environments.build(job, str(tmp_path / "installed.json"))
    assert Plan(config()).target(["rivals"]), "planning needs no tool"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("channels: [bioconda]\ndependencies: [a]", "the channel 'bioconda'"),
        ("dependencies: ['defaults::a']", "the channel 'defaults'"),
        ("dependencies: [{pip: ['-r more.txt']}]", "would go unseen"),
        ("dependencies: a", "list of `dependencies`"),
        ("dependencies: [a", "list of `dependencies`"),
        ("", "list of `dependencies`"),
        (None, "there is no file"),
    ],
)
def test_a_bad_conda_file_is_named(tmp_path, text, message):
    file = tmp_path / "rival.yaml"
    if text is not None:
        file.write_text(text)
    with pytest.raises(InputError, match=f"methods.sib.environment: .*{message}"):
        Plan(config({"methods": {"sib": {"environment": str(file)}}}))


def test_a_function_with_an_environment_is_told_to_become_a_script():
    with pytest.raises(InputError, match="make it a script"):
        Plan(config({"methods": {"lsa": {"environment": "any.yaml"}}}))


def test_an_environment_is_kept_out_of_a_folder_with_a_space():
    assert environments_folder("/plain/results") == "/plain/results/environments"
    assert Path(environments_folder("/my study/results")).is_relative_to(Path.home())


def test_a_rivals_cells_keep_their_names_when_the_project_moves():
    def keys(results):
        return set(Plan(config({"results": results})).methods)

    assert keys("here") == keys("there")


def test_no_cell_depends_on_the_schema_of_the_config():
    methods = {job.function for job in Plan(config()).methods.values()}
    data = [
        "datasets.preparing",
        "lastfm",
        "stand_in",
        "experiments.samples",
        "experiments.scoring",
    ]
    for code in [*methods, *(f"chainmix.replication.{name}:" for name in data)]:
        assert "config.py" not in {file.name for file in digests.sources_of(code)}, code


@pytest.mark.slow
def test_a_method_that_may_time_out_is_missing_and_not_tried_again(tmp_path):
    project = fragile_project(tmp_path, "hang")
    limited = {"fragile": {"time_limit": 1, "may_time_out": True}}
    project.change(methods=limited, figures={"cyclic_bump": {"methods": ["oracle", "fragile"]}})
    project.run()
    missing = project.frame().query("mean.isna()")
    assert missing[["method", "H", "timed_out"]].to_numpy().tolist() == [["fragile", 40, 3]]
    project.write("trouble", "")
    assert "Nothing to be done" in project.run()
    project.change(methods={"fragile": {"time_limit": 60}})
    project.run()
    assert project.frame()["mean"].notna().all()


@pytest.mark.slow
@pytest.mark.skipif(not environments.conda_tool(), reason="micromamba, mamba or conda is needed")
def test_traminer_itself_runs_on_a_small_set(tmp_path):
    rows = [f"low,{'a ' * n}b a" for n in range(3, 9)] + [
        f"high,{'c ' * n}b c" for n in range(3, 9)
    ]
    figure = {"datasets": ["own"], "methods": ["traminer_ward"], "repeats": 1, "subsample": 1}
    project = Project(
        tmp_path,
        datasets={"own": {"path": "own.csv", "sequence": "s", "label": "g"}},
        methods={"traminer_ward": {"tune": False}},
        figures={"rivals": figure},
    )
    project.write("own.csv", "\n".join(["g,s", *rows]))
    project.run("rivals")
    errors = project.frame("rivals").query("metric == 'error'").set_index("costs")["mean"]
    assert errors.to_dict() == {"CONSTANT": 0, "TRATE": 0}
    record = json.loads((tmp_path / "figures/rivals.json").read_text())
    assert "r-traminer" in [each["name"] for each in record["environments"]["traminer_ward"]]
