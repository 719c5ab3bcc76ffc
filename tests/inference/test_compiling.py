"""Who pays for the compiled loops, and where they are kept."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

FIT = """
from chainmix import MarkovMixture
X = [[n % 2, 2 + n % 2] * (2 + n % 7) + [4] * (n % 5) for n in range(60)]
print(MarkovMixture(2).fit_predict(X).tolist())
"""
WITHOUT_A_FIT = """
import sys, yaml, chainmix
from chainmix.replication.runner.plan import Plan
Plan(yaml.safe_load(open("config.yaml")))
chainmix.TwoStageClustering(2).fit([list("abab"), list("aabb"), list("baba")])
chainmix.MarkovMixture.load("tests/released/48b900e/backed-off.json").predict([["a", "b"]])
assert "numba" not in sys.modules
"""


def started(code, **environment):
    command = [sys.executable, "-W", "ignore", "-c", code]
    return subprocess.Popen(command, cwd=ROOT, env=os.environ | environment, stdout=subprocess.PIPE)


@pytest.mark.slow
def test_the_pipelines_plan_the_papers_method_and_predict_do_not_import_numba():
    with started(WITHOUT_A_FIT) as process:
        assert process.wait() == 0


@pytest.mark.slow
def test_workers_may_start_together_on_an_empty_cache(tmp_path):
    workers = [started(FIT, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)]
    answers = {worker.communicate()[0] for worker in workers}
    kept = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.nb?")}
    answers.add(started(FIT, NUMBA_CACHE_DIR=str(tmp_path)).communicate()[0])
    assert len(answers) == 1
    assert answers.pop().startswith(b"[")
    assert kept
    assert kept == {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.nb?")}


LOOP = """
from chainmix.inference.mixture.compiled import _compiled

@_compiled
def twice(x):
    return 2 * x

print(twice(21))
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8)); "


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it fills the disk by a limit that only Unix has")
def test_a_full_disk_or_an_empty_file_in_the_cache_does_not_end_a_fit(tmp_path):
    (tmp_path / "loop.py").write_text(LOOP)
    places = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(tmp_path)}

    def answer(before=""):
        return started(f"{before}import loop", **places).communicate()[0]

    assert answer(FULL_DISK) == answer() == b"42\n"
    for suffix in ("nbc", "nbi"):
        [file] = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(b"")
        assert answer() == b"42\n"
        assert file.stat().st_size, "the cache is mended, so that later fits are quick"


def test_the_loops_use_nothing_from_a_file_that_their_cache_does_not_watch():
    source = (ROOT / "src/chainmix/inference/mixture/compiled.py").read_text(encoding="utf-8")
    assert re.findall("from chainmix.* import (.*)", source) == ["Floats, Ints"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it names numba's folder in the home of a Unix user")
def test_a_fit_works_where_no_cache_can_be_written(tmp_path):
    """A file stands where each folder would go, which stops even a user who may write anywhere."""
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "src/chainmix/inference/mixture/__pycache__").touch()
    (home := tmp_path / "home").touch()
    places = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    worker = started(FIT, PYTHONPATH=str(tmp_path / "src"), MPLCONFIGDIR=str(tmp_path), **places)
    assert worker.communicate()[0].startswith(b"[")
    assert not list(tmp_path.rglob("*.nbi"))


COMMANDS = """
import sys
from chainmix.cli import main
model, shop = "tests/released/48b900e/shop.json", "docs/shop.csv"
for line in (
    f"edit {model} --rename 0=a",
    f"predict {model} {shop}",
    f"compare {shop} --model {model} --by member",
):
    assert main([*line.split(), "--out", f"OUT/{line[:4]}"]) == 0
assert not {"sklearn", "numba", "matplotlib", "scipy.stats", "scipy.optimize"} & sys.modules.keys()
"""


def test_commands_that_fit_nothing_import_nothing_that_only_a_fit_needs(tmp_path):
    with started(COMMANDS.replace("OUT", tmp_path.as_posix())) as process:
        process.communicate()
        assert process.returncode == 0


AFTER_WARMING_UP = """
import numpy as np
from numba.core.event import install_recorder
from chainmix import MarkovMixture
from chainmix.replication.runner import warming

with install_recorder("numba:compile") as warming_up:
    warming.warm_up("chainmix.replication.methods.mixture:mixture", with_loops=True)
rows = np.random.default_rng(0).integers(9, size=(300, 30))
with install_recorder("numba:compile") as fitting:
    MarkovMixture(3).fit(rows, known={0: "a", 1: "b"}).ask(rows, 5)
    MarkovMixture(max_clusters=3).fit(rows, actions=rows % 2)
    MarkovMixture(1).fit(rows)
assert warming_up.buffer and not fitting.buffer
"""


@pytest.mark.slow
def test_a_cell_compiles_nothing_once_its_worker_has_warmed_up(tmp_path):
    with started(AFTER_WARMING_UP, NUMBA_CACHE_DIR=str(tmp_path)) as process:
        assert process.wait() == 0
