"""The manual's examples, run as they are written."""

import ast
import doctest
import inspect
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from helpers import ROOT, config

import chainmix
from chainmix import instances, plotting, theory
from chainmix.cli import main
from chainmix.data.sequences import Sequences
from chainmix.errors import DataWarning
from chainmix.replication import method
from chainmix.replication.lastfm import genre_sequences


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    for folder in ("docs", "workflow/presets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_adding_a_method(tmp_path):
    code, settings, command = (
        blocks("own-method.md", kind)[0] for kind in ("python", "yaml", "sh")
    )
    assert len((code + settings + command).splitlines()) < 20
    (tmp_path / "my_method.py").write_text(code)
    (tmp_path / "mine.yaml").write_text(settings)
    subprocess.run(
        [sys.executable, "-m", *shlex.split(command), "-s", ROOT / "Snakefile"], check=True
    )
    table = pd.read_csv("figures/quick/cyclic_bump.csv").query("method == 'count_kmeans'")
    assert len(table) == 8
    assert table["mean"].min() < 0.1


def test_the_command_line():
    for line in blocks("sequences.md", "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert pd.read_csv("assigned/clusters.csv")["cluster"].nunique() == 3


def test_the_library():
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    assert len(names["papers_labels"]) == 150


def test_the_dynamics():
    for line in blocks("dynamics.md", "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    names = {}
    exec(blocks("dynamics.md", "python")[0], names)
    model, paid = names["model"], pd.Series(["pay" in visit for visit in names["visits"]])
    seen = paid.groupby(model.labels_).mean().tolist()
    assert model.chance_of_reaching("pay").tolist() == pytest.approx(seen, abs=0.1)


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("compare.md", "members/comparison.html"),
        ("channels.md", "timed/report.html"),
        ("report.md", "page/report.html"),
    ],
)
def test_a_pages_first_examples(page, written):
    for line in blocks(page, "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert Path(written).exists()
    exec(blocks(page, "python")[0], {})


@pytest.mark.parametrize("page", ["errors.md", "saved-models.md", "estimator.md"])
def test_a_pages_python(page):
    exec(blocks(page, "python")[0], names := {})
    assert {"InputError", "MarkovMixture"} & names.keys()


def test_the_gallerys_generated_logs_and_the_first_intervals():
    lines = "".join(blocks("gallery.md", "sh") + blocks("inference.md", "sh")).splitlines()
    for line in (line for line in lines if line.startswith("chainmix fit docs/")):
        assert main(shlex.split(line.replace("--resamples 30", "--resamples 2"))[1:]) == 0
    oddest = pd.read_csv("tickets/odd.csv").nlargest(1, "oddness")
    assert oddest["detail"].item().startswith("waited 200 days before Closed")
    assert Path("shop/removal_effects.csv").exists()
    assert Path("who/coefficients.csv").exists()


def test_the_manuals_rival_is_the_one_that_runs():
    [shown] = [text for text in blocks("own-method.md", "yaml") if "traminer_ward" in text]
    assert yaml.safe_load(shown)["methods"].items() <= config()["methods"].items()


def test_known_labels():
    exec(blocks("known-labels.md", "python")[0], names := {})
    assert set(names["model"].cluster_names_) == {"buyer", "other", None}
    for line in blocks("known-labels.md", "sh")[0].splitlines():
        if line.startswith("#"):
            asked = pd.read_csv("labels/to_label.csv")
            asked["name"] = asked["sequence"].str.contains("cart").map({True: "buy", False: "look"})
            asked.to_csv("labels/to_label.csv", index=False)
        else:
            assert main(shlex.split(line)[1:]) == 0
    assert not set(pd.read_csv("labels/to_label-2.csv")["id"]) & set(asked["id"])
    assert chainmix.MarkovMixture.load("renamed/model.json").cluster_names_[0] == "shoppers"


def test_a_folder_of_logs_and_an_update():
    log = pd.read_csv("docs/shop.csv")
    Path("logs").mkdir()
    march = log.query("visit <= 150")
    march[::2].to_csv("logs/1.csv", index=False)
    march[1::2].to_csv("logs/2.csv", index=False)
    log.query("visit > 150").to_csv("april.csv", index=False)
    for line in blocks("large-logs.md", "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert [len(pd.read_csv(f"{out}/clusters.csv")) for out in ("march", "april")] == [150, 50]


@pytest.mark.slow
def test_a_saved_model_assigns_a_dask_frame():
    from dask.distributed import Client

    in_batches, with_dask = blocks("large-logs.md", "python")
    names = {}
    exec(in_batches, names)
    local = {"host": "127.0.0.1", "dashboard_address": None}
    with Client(n_workers=2, threads_per_worker=1, **local) as client:
        exec(with_dask, example := {})
        assert len(client.nthreads()) == 2
    assert example["log"].npartitions > 2
    whole = chainmix.read_sequences("docs/shop.csv", id="visit", time="when", state="page")
    expected = chainmix.MarkovMixture.load("model.json").assignments(whole)
    assert example["clusters"].sort_index()["cluster"].tolist() == expected["cluster"].tolist()


def test_the_config_reference_is_current():
    script = runpy.run_path(str(ROOT / "docs/config_reference.py"))
    assert script["page"]() == script["PAGE"].read_text(encoding="utf-8")
    assert script["schema"]() == script["SCHEMA"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "CHANGELOG.md",
        "CONTRIBUTING.md",
        *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md"))),
    ],
)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", (ROOT / page).read_text(encoding="utf-8")):
        assert ((ROOT / page).parent / target).exists(), target


def public_names():
    owners = [theory, instances, plotting, method]
    found = [getattr(chainmix, name) for name in chainmix.__all__ if name != "END"]
    found += [DataWarning, Sequences, genre_sequences, theory.Chains, theory.DecisionProcesses]
    for owner in [*owners, chainmix.MarkovMixture, chainmix.TwoStageClustering]:
        home = owner.__name__ if owner in owners else "chainmix.estimators"
        found += [
            member
            for name, member in inspect.getmembers(owner, callable)
            if name[0] != "_" and getattr(member, "__module__", "").startswith(home)
        ]
    return {f"{each.__module__}.{each.__qualname__}": each for each in found}


@pytest.mark.parametrize("name", public_names())
def test_a_public_name_has_a_full_docstring_whose_example_runs_by_itself(name):
    documented = public_names()[name]
    text = inspect.getdoc(documented)
    if inspect.isroutine(documented):
        assert "Returns\n---" in text
        for parameter in inspect.signature(documented).parameters.keys() - {"self"}:
            assert re.search(rf"\b{parameter}\b", text.partition("Parameters\n---")[2]), parameter
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


def test_every_error_has_a_kind_that_the_manual_lists():
    raised = {"unpaired-quote"}
    for file in ROOT.glob("src/**/*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "InputError":
                assert len(node.args) == 2, f"{file}:{node.lineno} gives no kind"
                raised |= set(re.findall(r"'([a-z-]+)'", ast.unparse(node.args[1])))
    section = (ROOT / "docs/errors.md").read_text(encoding="utf-8").partition("## Kinds")[2]
    listed = re.findall(r"^\| ([^|]+) \|", section, re.MULTILINE)
    assert raised == set(re.findall(r"`([a-z-]+)`", " ".join(listed)))


def test_the_tutorial(tmp_path):
    names = {}
    for block in blocks("tutorial.md", "python"):
        exec(block, names)
    assert "buyer" in names["model"].cluster_names_
    assert names["differences"].query("kind == 'goal'")["low"].item() > 0
    for line in blocks("tutorial.md", "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert (tmp_path / "clusters.png").exists()
    assert "Stability" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_studies(data, tmp_path):
    for file in [*(data / "sequences").iterdir(), data / "labelled/channels/typing.csv.gz"]:
        (tmp_path / file.name).symlink_to(file)
    (tmp_path / "pages.csv").write_text("1,front page\n2,news\n")
    for block in blocks("studies.md", "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            assert main(shlex.split(line.replace("--resamples 30", "--resamples 2"))[1:]) == 0
    names = {}
    for block in blocks("studies.md", "python"):
        exec(block, names)
    assert names["families"].channels_ == ["left_home", "married", "children"]
    assert names["agreement"] > 0.7
    rock = names["staying"].loc[2, "rock"]
    assert (rock["go on"], rock["pause"]) == pytest.approx((0.17, 0.10), abs=0.02)
    assert pd.read_csv("mvad/shares.csv").shape[0] == 4
    assert len(pd.read_csv("roles/coefficients.csv")) == 6
    assert len(pd.read_csv("next-pages/next.csv")) == 323
    assert pd.read_csv("assigned/clusters.csv")["id"].str.contains("#").all()


def test_the_rule_graph_has_every_rule():
    rules = re.findall(
        r"^rule (\w+)", "".join(map(Path.read_text, ROOT.glob("workflow/rules/*"))), re.MULTILINE
    )
    graph = (ROOT / "docs/rules.svg").read_text()
    assert {rule for rule in rules if f">{rule}<" not in graph} == {
        "addresses",
        "stand_in",
        "reference",
        "recheck",
        "drift",
    }
