"""The SLURM profile, on stand-ins for SLURM's commands. tests/slurm_proof.sh uses the real ones."""

import os
import re
import shutil
import subprocess

import pytest
import warm_snakemake
from fragile import METHOD, fragile_project
from helpers import ROOT

# It runs each job on the spot, as a group of processes. Job 0 has succeeded, and job 1 has failed.
SBATCH = """
for script; do :; done
echo "$@" >>submitted
setsid sh -c 'SUBMISSION=$$ sh "$0"' "$script" >>log 2>&1 &
wait $! 2>/dev/null
"""


def run_on_stand_ins(project, *words, outcome="[ $? = 0 ]; echo $?", succeeds=True):
    """The submissions' arguments, and what the console showed."""
    folder = project.folder
    tools = {
        "sbatch": SBATCH + outcome,
        "squeue": "echo 0 COMPLETED; echo 1 FAILED",
        "scancel": 'echo "$@" >>cancelled',
    }
    for name, text in tools.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    (folder / "submitted").touch()
    profile = shutil.copytree(ROOT / "profiles/slurm", folder / "my profile")
    words = *words, "--workflow-profile", profile, "--seconds-between-status-checks=1"
    path = f"{folder}:{os.environ['PATH']}"
    done = warm_snakemake.run(project.arguments(*words, cores=8), folder, PATH=path)
    assert (done.returncode == 0) == succeeds, done.stderr
    return (folder / "submitted").read_text().splitlines(), done.stderr


@pytest.mark.slow
def test_a_clusters_submission_runs_a_whole_point_in_one_snakemake(tmp_path, expected):
    project = fragile_project(tmp_path)
    spy = 'os.close(os.open(f"parent-{os.getppid()}", os.O_CREAT))\n    trouble ='
    (tmp_path / "mine.py").write_text(METHOD.replace("trouble =", spy, 1))
    submitted, _ = run_on_stand_ins(project)
    assert len(submitted) == 2
    name = re.search(r"--job-name=(\S+)", submitted[0])[1]
    assert (tmp_path / "my profile/cancelled").read_text() == f"--me --name={name}\n"
    assert project.table() == expected
    assert len(list(tmp_path.glob("parent-*"))) == 2


@pytest.mark.slow
def test_a_cell_that_fell_with_its_submission_is_run_by_the_retry(tmp_path, expected):
    project = fragile_project(tmp_path, "raise")
    cancelled_once = "[ -s trouble ] && grep -rqs failure results/cells && : >trouble && echo 1"
    assert len(run_on_stand_ins(project, outcome=f"{cancelled_once} || echo 0")[0]) == 3
    assert project.table() == expected


@pytest.mark.slow
def test_a_method_that_ends_its_submission_loses_only_its_own_cells(tmp_path):
    project = fragile_project(tmp_path, "end the submission")
    project.change(
        repeats=2, figures={"cyclic_bump": {"methods": ["fragile", "oracle"], "grid": {"H": [40]}}}
    )
    _, said = run_on_stand_ins(project, "figures/cyclic_bump.png", succeeds=False)
    assert project.frame().set_index("method")["repeats"].to_dict() == {"fragile": 0, "oracle": 2}
    assert (tmp_path / "figures/cyclic_bump.png").exists()
    assert "Raise its `mem_mb`" in said
    assert "Rerun it alone: snakemake results/cells/" in said


@pytest.mark.slow
def test_each_cell_can_be_a_submission_with_its_methods_limits(tmp_path):
    project = fragile_project(tmp_path)
    project.change(
        submit="cell",
        repeats=1,
        methods={"fragile": {"mem_mb": 5000, "threads": 3, "time_limit": 600}},
        figures={"cyclic_bump": {"methods": ["oracle", "fragile"], "grid": {"H": [20]}}},
    )
    submitted, _ = run_on_stand_ins(project)
    pattern = r"task=(\d+) --mem=(\d+) --time=(\d+)"
    small, large = sorted(tuple(map(int, re.search(pattern, line).groups())) for line in submitted)
    assert small == (1, 701, 3)
    assert large == (3, 5300, 13)
    assert project.frame()["mean"].notna().all()


@pytest.mark.slow
def test_resources_for_a_rule_that_is_not_submitted_are_refused(tmp_path):
    words = "--set-resources", "cell:mem_mb=9000"
    submitted, said = run_on_stand_ins(fragile_project(tmp_path), *words, succeeds=False)
    assert not submitted
    assert "would do nothing" in said


def test_each_cluster_gets_one_call_to_cancel(tmp_path):
    (tmp_path / "scancel").write_text('#!/bin/sh\necho "$@"\n')
    (tmp_path / "scancel").chmod(0o755)
    command = [ROOT / "profiles/slurm/cancel.sh", "1", "2;east", "3", "4;east"]
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    said = subprocess.check_output(command, env=environment, text=True)
    assert said.splitlines() == ["1 3", "--clusters=east 2 4"]


NO_ACCOUNTING = "echo 'Slurm accounting storage is disabled' >&2; exit 1"
DOWN = "echo 'Connection refused' >&2; exit 1"


def status(folder, squeue, sacct):
    for name, text in {"squeue": squeue, "sacct": sacct}.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    environment = {"PATH": f"{folder}:{os.environ['PATH']}", "SQUEUE_PARTITION": "other"}
    command = [ROOT / "profiles/slurm/status.sh", "7;east"]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()


@pytest.mark.parametrize(
    ("squeue", "sacct", "expected"),
    [
        ('[ -n "$SQUEUE_PARTITION" ] || echo 7 PENDING', NO_ACCOUNTING, "running"),
        ("echo 7 COMPLETED", NO_ACCOUNTING, "success"),
        ("echo 77 COMPLETED", NO_ACCOUNTING, "failed"),
        ("echo 77 COMPLETED", "true", "failed"),
        ("echo 77 COMPLETED", "echo COMPLETED", "success"),
        ("echo 77 COMPLETED", DOWN, "running"),
        (DOWN, NO_ACCOUNTING, "running"),
        (DOWN, "echo TIMEOUT", "failed"),
    ],
)
def test_the_status_of_a_slurm_job(tmp_path, squeue, sacct, expected):
    assert status(tmp_path, squeue, sacct) == expected


def test_only_an_unbroken_silence_makes_a_job_count_as_failed(tmp_path):
    assert status(tmp_path, DOWN, DOWN) == status(tmp_path, DOWN, "echo RUNNING") == "running"
    assert [status(tmp_path, DOWN, DOWN) for _ in range(61)] == ["running"] * 60 + ["failed"]
