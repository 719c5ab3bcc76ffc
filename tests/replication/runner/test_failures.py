"""A run that is killed, or loses a worker, its disk or a file, never gives a wrong table."""

import shlex
import shutil
import signal
import subprocess
import time

import psutil
import pytest
from fragile import fragile_project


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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_full_disk_gives_no_wrong_table(tmp_path, expected):
    project = fragile_project(tmp_path, "fill the disk")
    assert "too large" in project.run(succeeds=False)
    project.write("trouble", "")
    project.run()
    assert project.table() == expected


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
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
