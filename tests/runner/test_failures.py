"""A run that is killed, or loses a worker, its disk or a file, never gives a wrong table."""

import os
import shlex
import shutil
import signal
import subprocess
import time

import psutil
import pytest
from helpers import ROOT, Project

METHOD = """
import os, resource, time
from pathlib import Path

class Mine(Exception):
    def __init__(self, whose, what):
        super().__init__(f"{whose} {what}")

def fragile(sample):
    trouble = Path("trouble").read_text() if sample.counts.lengths[0] == 40 else ""
    if trouble == "hang":
        Path("hanging").touch()
        time.sleep(600)
    if trouble == "die":
        os.kill(os.getpid(), 9)
    if trouble == "fill the disk":
        resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))
    if trouble == "NaN":
        return sample.counts.first * float("nan")
    if trouble == "too few":
        return sample.counts.first[1:]
    if trouble == "raise":
        raise Mine("my own", "bug")
    return sample.counts.first % 3
"""


def fragile_project(folder, trouble=""):
    project = Project(
        folder,
        methods={"fragile": {"function": "mine.py:fragile"}},
        figures={"cyclic_bump": {"methods": ["oracle", "two_stage", "kausik", "fragile"]}},
    )
    (folder / "mine.py").write_text(METHOD)
    (folder / "trouble").write_text(trouble)
    return project


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    project = fragile_project(tmp_path_factory.mktemp("one core"))
    project.run(cores=1)
    return project.table()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_run_leaves_no_worker_and_resumes(tmp_path, expected):
    project = fragile_project(tmp_path, "hang")
    with subprocess.Popen(project.command(), cwd=tmp_path, stderr=subprocess.DEVNULL) as run:
        try:
            wait_until(lambda: (tmp_path / "hanging").exists() and len(project.stamps()) > 2)
            workers = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    assert workers
    wait_until(lambda: all(map(has_ended, workers)))

    done = project.stamps()
    (tmp_path / "trouble").write_text("")
    project.run("--unlock")
    project.run(cores=2)
    assert project.table() == expected
    redone = done.items() - project.stamps().items()
    assert len(redone) <= 2, "only a cell that was still being recorded, one a core"


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [
        ("die", "worker died"),
        ("hang", "time limit of 1 s"),
        ("NaN", "returned NaN"),
        ("too few", "one label for each"),
    ],
)
def test_a_failed_cell_is_shown_as_missing_and_tried_again(tmp_path, expected, trouble, cause):
    project = fragile_project(tmp_path, trouble)
    project.change(methods={"fragile": {"time_limit": 1 if trouble == "hang" else None}})
    assert cause in project.run("figures/cyclic_bump.png", cores=2, succeeds=False)
    table = project.frame()
    missing = table[table["mean"].isna()]
    assert missing[["method", "H", "repeats"]].to_numpy().tolist() == [["fragile", 40, 0]]
    assert (tmp_path / "figures/cyclic_bump.png").exists()
    if trouble == "die":
        project.write("trouble", "")
        project.run("figures/cyclic_bump.png")
        assert project.table() == expected


def test_a_full_disk_gives_no_wrong_table(tmp_path, expected):
    project = fragile_project(tmp_path, "fill the disk")
    assert "too large" in project.run(succeeds=False)
    project.write("trouble", "")
    project.run()
    assert project.table() == expected


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_run_whose_cells_hang(tmp_path, number):
    project = fragile_project(tmp_path, "hang")
    with subprocess.Popen(project.command(), cwd=tmp_path, stderr=subprocess.DEVNULL) as run:
        try:
            wait_until((tmp_path / "hanging").exists)
            workers = psutil.Process(run.pid).children(recursive=True)
            run.send_signal(number)
            assert run.wait(60) != 0
        finally:
            run.kill()
    wait_until(lambda: all(map(has_ended, workers)))
    assert not any("failure" in path.read_text() for path in project.stamps())


def test_a_failed_cell_is_named_with_its_log_and_its_own_command(tmp_path):
    project = fragile_project(tmp_path, "raise")
    said = project.run(succeeds=False)
    cell, cause, log, command = (
        line.split(": ", 1)[1] for line in said[said.index("Failed: ") :].splitlines()[:4]
    )
    assert cause == "my own bug"
    assert "mine.py" in (tmp_path / log).read_text()
    assert "rule cell" not in said

    (tmp_path / "trouble").write_text("")
    before = project.stamps()
    subprocess.run(shlex.split(command), cwd=tmp_path, check=True, capture_output=True)
    assert project.stamps().keys() - before.keys() == {tmp_path / cell}


def test_damaged_and_deleted_files_are_named_and_redone(tmp_path, expected):
    project = fragile_project(tmp_path)
    project.run(cores=2)
    cell = min(project.stamps())
    cell.write_bytes(cell.read_bytes()[:10])
    assert f"{cell.relative_to(tmp_path)} was damaged" in project.run(succeeds=False)
    for sample in project.stamps("results/samples/*/0.npz"):
        sample.write_bytes(b"PK")
    project.change(figures={"cyclic_bump": {"metrics": ["error", "clusters_found"]}})
    assert "drawn again" in project.run()
    assert project.table() == expected

    for path in [
        *project.stamps("results/instances/*"),
        *project.stamps("results/points/*/*"),
        cell,
    ]:
        path.unlink()
    (tmp_path / "figures/cyclic_bump.csv").unlink()
    shutil.rmtree(tmp_path / "results/repeats")
    project.run()
    assert project.table() == expected


def run_on_stand_ins(project, folder, outcome="echo $?"):
    """The SLURM profile, with an sbatch that runs each job on the spot. Job 0 succeeds, 1 fails."""
    tools = {
        "sbatch": f'for script; do :; done; echo >>submitted; sh "$script" >>log 2>&1; {outcome}',
        "squeue": "echo 0 COMPLETED; echo 1 FAILED",
    }
    for name, text in tools.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    command = project.command("--workflow-profile", ROOT / "profiles/slurm", cores=1)
    path = {"PATH": f"{folder}:{os.environ['PATH']}"}
    subprocess.run(command, cwd=folder, env=os.environ | path, check=True, timeout=300)
    return len((folder / "submitted").read_text().splitlines())


def test_a_clusters_submission_runs_a_whole_point_in_one_snakemake(tmp_path, expected):
    project = fragile_project(tmp_path)
    spy = 'os.close(os.open(f"parent-{os.getppid()}", os.O_CREAT))\n    trouble ='
    (tmp_path / "mine.py").write_text(METHOD.replace("trouble =", spy, 1))
    assert run_on_stand_ins(project, tmp_path) == 2
    assert project.table() == expected
    assert len(list(tmp_path.glob("parent-*"))) == 2


def test_a_cell_that_fell_with_its_submission_is_run_by_the_retry(tmp_path, expected):
    project = fragile_project(tmp_path, "raise")
    cancelled_once = "[ -s trouble ] && grep -rqs failure results/cells && : >trouble && echo 1"
    assert run_on_stand_ins(project, tmp_path, f"{cancelled_once} || echo 0") == 3
    assert project.table() == expected


@pytest.mark.parametrize(
    ("squeue", "expected"),
    [
        ('[ -n "$SQUEUE_PARTITION" ] || echo 7 PENDING', "running"),
        ("echo 77 COMPLETED", "failed"),
        ("exit 1", "running"),
        ("echo 7 COMPLETED", "success"),
    ],
)
def test_the_status_of_a_slurm_job(tmp_path, squeue, expected):
    for name, text in {"squeue": squeue, "sacct": "exit 1", "scancel": 'echo "$@"'}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SQUEUE_PARTITION": "other"}

    def said(script):
        command = [ROOT / "profiles/slurm" / script, "7;east"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    assert (said("status.sh"), said("cancel.sh")) == (expected, "--clusters=east 7")
