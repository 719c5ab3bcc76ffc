"""The manual's examples, run as they are written."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT

from chainmix.cli import main


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    for folder in ("docs", "workflow/presets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def test_adding_a_method(tmp_path):
    [method], [config], [command] = (
        blocks("own-method.md", kind) for kind in ("python", "yaml", "sh")
    )
    assert len((method + config + command).splitlines()) < 20
    (tmp_path / "my_method.py").write_text(method)
    (tmp_path / "mine.yaml").write_text(config)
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


def test_the_config_reference_is_current():
    script = runpy.run_path(str(ROOT / "docs/config_reference.py"))
    assert script["page"]() == script["PAGE"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", ["README.md", *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md")))]
)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", (ROOT / page).read_text(encoding="utf-8")):
        assert ((ROOT / page).parent / target).exists(), target
