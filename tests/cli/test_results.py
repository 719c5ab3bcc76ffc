"""What the commands remember of earlier data, and what they leave in their folders."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import draw

from chainmix import MarkovMixture, read_sequences
from chainmix.cli import main
from chainmix.cli.folder import claimed
from chainmix.instances import maze
from chainmix.io.spill import Budget

LOG = "--id who --time at --state did"
COMMAND = [sys.executable, "-m", "chainmix"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Budget, "events_in_the_sample", 10_000)
    log_of().to_csv("old.csv", index=False)
    log_of(first=1000).to_csv("new.csv", index=False)


def log_of(first=0, T=120, H=150, **options):
    X, truth = draw(T=T, H=H, seed=first, **options)
    who, at = np.indices(X.shape).reshape(2, -1)
    return pd.DataFrame({"who": first + who, "at": at, "did": X.ravel(), "group": truth[who]})


def run(command):
    return main(["" if word == "''" else word for word in command.split()])


def fit(more="", file="old.csv", out="fit"):
    assert run(f"fit {file} {LOG} --clusters 3 {more} --out {out}") == 0


def size(folder):
    return sum(json.loads(Path(folder, "model.json").read_text())["totals"]["sizes"])


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_an_ordinary_update_is_silent_and_the_same_file_is_then_refused(capsys):
    fit()
    assert run("update fit new.csv --out first") == 0
    assert capsys.readouterr().err == ""
    Path("copy.csv").write_bytes(Path("new.csv").read_bytes())
    for again in ("old.csv", "copy.csv", "copy.csv --memory 1MB"):
        assert run(f"update first {again} --out second") == 1
        assert "already counted" in capsys.readouterr().err
    assert not Path("second").exists()


def test_sequences_that_go_on_are_named_though_the_model_holds_no_ids(capsys):
    log = log_of().assign(who=lambda rows: "user-" + rows["who"].astype(str))
    later = (log["who"] == "user-7") & (log["at"] > 70)
    log[~later].to_csv("old.csv", index=False)
    pd.concat([log[later], log_of(first=1000)]).to_csv("new.csv", index=False)
    fit()
    assert "user-" not in Path("fit/model.json").read_text()
    assert run("update fit new.csv --out next") == 0
    assert "such as 'user-7' were in an earlier batch" in capsys.readouterr().err


@pytest.mark.parametrize(("pause", "goes_on"), [(2, True), (50, False)])
def test_sessions_of_one_user_get_new_names_and_go_on_only_within_the_gap(pause, goes_on, capsys):
    log_of(first=1).assign(at=lambda rows: rows["at"] + 149 + pause).to_csv("new.csv", index=False)
    fit("--session-gap 20")
    assert run("update fit new.csv --out next") == 0
    old, new = (set(pd.read_csv(f"{each}/clusters.csv")["id"]) for each in ("fit", "next"))
    assert (len(old | new), "1#2.1" in new) == (240, True)
    assert ("earlier batch" in capsys.readouterr().err) == goes_on


def test_options_change_only_what_they_name(capsys):
    fit("--where group=0")
    log = log_of(first=1000)
    log[::-1].rename(columns={"did": "page"}).to_csv("renamed.csv", index=False)
    assert run("predict fit new.csv --out usual") == 0
    assert run("predict fit renamed.csv --id who --state page --out retyped") == 0
    usual, retyped = (
        pd.read_csv(f"{each}/clusters.csv", index_col="id") for each in ("usual", "retyped")
    )
    assert usual.equals(retyped.sort_index())
    assert len(usual) == log.query("group == 0")["who"].nunique()
    for lacking in ("group", "at"):
        log.drop(columns=lacking).to_csv(f"no-{lacking}.csv", index=False)
        assert (
            run(f"predict fit no-{lacking}.csv {LOG.replace('--time at', '')} --out lacking") == 1
        )
        assert f"no column '{lacking}'" in capsys.readouterr().err
    assert run("predict fit no-group.csv --where '' --out everyone") == 0
    assert len(pd.read_csv("everyone/clusters.csv")) == 120


def test_update_reports_the_new_data_alone(capsys):
    fit()
    log = log_of(first=1000, shares=[1, 1, 18])
    log[log["did"] != 9].to_csv("new.csv", index=False)
    capsys.readouterr()
    assert run("update fit new.csv --out next") == 0
    said, placed = capsys.readouterr(), pd.read_csv("next/clusters.csv")["cluster"]
    for count in placed.value_counts():
        assert f"{count / 120:.1%} ({count} sequences)" in said.out
    assert "'9' is in 0% of the new sequences, against 100%" in said.err
    assert "no clear sign" not in said.out
    assert run("predict fit new.csv --out before") == 0
    moved = np.sum(pd.read_csv("before/clusters.csv")["cluster"] != placed)
    assert f"placed {moved} of the 120 new sequences" in said.out
    assert pd.read_csv("next/changes.csv").query("to == 9")["in_new_data"].max() == 0


def test_passes_take_weights_and_junk_as_a_fit_in_memory_does(monkeypatch):
    monkeypatch.setattr(Budget, "events_in_the_sample", 40_000)
    junk = pd.DataFrame({"who": -1, "at": range(9000), "did": 0, "group": 0})
    log = pd.concat([log_of(T=400), junk]).assign(w=lambda rows: 100.5 + 300 * rows["group"])
    log.to_csv("old.csv", index=False)
    fit("--weight w", out="whole")
    fit("--weight w --memory 2MB", out="parts")
    whole, parts = (MarkovMixture.load(f"{each}/model.json") for each in ("whole", "parts"))
    assert size("parts") == pytest.approx(size("whole"))
    assert parts.model_.history.weight_unit == pytest.approx(whole.model_.history.weight_unit)
    assert np.array(parts.kernels_) == pytest.approx(np.array(whole.kernels_), abs=0.03)


def test_a_goal_shows_counts_and_running_visits_have_not_ended(capsys):
    short, long = ["a b"] * 60, ["a b " * 9 + "c" * (row % 4 == 0) for row in range(40)]
    Path("visits.txt").write_text("\n".join(short + long))
    assert run("fit visits.txt --clusters 2 --ends --goal c --out fit") == 0
    assert "25% reached c" in capsys.readouterr().out
    assert pd.read_csv("fit/shares.csv")["observed_reached"].tolist() == [0, 0.25]
    assert pd.read_csv("fit/clusters.csv")["chance_of_reaching"].eq(1).sum() == 10
    Path("now.txt").write_text("a b\n")
    for option, of_long in {"": 0, "--goal c": 0.4}.items():
        assert run(f"predict fit now.txt {option} --out now") == 0
        assert pd.read_csv("now/probabilities.csv")["p1"][0] == pytest.approx(of_long, abs=0.1)


def test_the_default_order_is_chosen_by_whether_states_shift_with_time(capsys):
    rng = np.random.default_rng(0)
    leaves = rng.integers(2, 5, 100) + 8 * (np.arange(100) % 2)
    np.savetxt("lives.txt", np.arange(16) >= leaves[:, None], "%d")
    np.savetxt("maze.txt", draw(maze(q=0.01), 100, 200)[0], "%d")
    expected = {
        "lives.txt": (0, 16),
        "lives.txt --order 1": (1, 1),
        "lives.txt --periods 2": (1, 2),
        "maze.txt": (1, 1),
    }
    for words, dynamics in expected.items():
        assert run(f"fit {words} --clusters 2 --out fit") == 0
        model = MarkovMixture.load("fit/model.json")
        assert (model.order_, model.periods_) == dynamics
        assert ("life courses" in capsys.readouterr().out) == (dynamics[0] == 0)


def test_no_command_replaces_another_kind_of_result_or_an_input():
    Path("names.csv").write_text("".join(f"{code},page {code}\n" for code in range(10)))
    commands = {"fit": f"fit old.csv {LOG} --clusters 1", "update": "update fit new.csv"}
    commands |= {"predict": "predict fit new.csv"}
    for kind, command in commands.items():
        assert run(f"{command} --out {kind}") == 0
    for kind, command in commands.items():
        for other in commands:
            before = contents(other)
            assert run(f"{command} --out {other}") == (kind != other)
            assert contents(other) == before
    Path("names.csv").rename("fit/makeup.csv")
    assert run(f"{commands['fit']} --state-names fit/makeup.csv --out fit") == 1
    Path("clusters.csv").write_text("my own work")
    assert run(f"{commands['fit']} --out .") == 1


def test_a_result_is_replaced_whole_and_keeps_its_permissions():
    fit()
    assert run("predict fit old.csv --next --out placed") == 0
    os.chmod("placed/clusters.csv", 0o640)
    assert run("predict fit new.csv --out placed") == 0
    assert sorted(contents("placed")) == ["clusters.csv", "odd.csv", "probabilities.csv"]
    assert os.stat("placed/clusters.csv").st_mode & 0o777 == 0o640


def test_an_update_in_place_is_refused_while_another_runs(capsys):
    fit()
    assert run("update fit new.csv --out latest") == 0
    log_of(first=2000).to_csv("later.csv", index=False)
    with claimed(Path("latest"), "update", []):
        assert run("update latest later.csv --out latest") == 1
    assert "another chainmix command" in capsys.readouterr().err
    assert run("update latest later.csv --out latest") == 0
    assert size("latest") == pytest.approx(360)


@pytest.mark.parametrize("memory", ["", "--memory 1MB"])
def test_the_report_names_files_without_their_folders(memory):
    Path("logs").mkdir()
    Path("old.csv").rename("logs/1.csv")
    Path("logs/2.csv").write_text("who,at,did\n,1,2\n,2,3\n")
    fit(memory, file=Path("logs").resolve())
    page = Path("fit/report.html").read_text(encoding="utf-8")
    assert "row 2 of 2.csv" in page
    assert str(Path.cwd()) not in page


def test_states_are_told_apart_from_our_own_outcomes():
    Path("odd.csv").write_text("(end),a,(any other)\na,(end),a\n(any other),a,(end)\n" * 3)
    assert run("fit odd.csv --split , --clusters 1 --ends --out fit") == 0
    outcomes = set(pd.read_csv("fit/fitted_transitions.csv")["to"])
    assert outcomes == {"a", "(end)", "(end) (state)", "(any other)", "(any other) (state)"}


def test_a_closed_pipe_loses_nothing():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*COMMAND, *f"fit old.csv {LOG} --clusters 1 --out fit".split()], **pipes
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert size("fit") == 120


def test_a_hang_up_leaves_nothing_behind():
    Path("scratch").mkdir()
    words = f"fit old.csv {LOG} --memory 1MB --out fit".split()
    with subprocess.Popen(
        [*COMMAND, *words],
        env=os.environ | {"TMPDIR": "scratch"},
        # Under nohup the tests ignore the signal, and the command would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(Path("scratch").glob("*/*")):
            time.sleep(0.01)
        process.send_signal(signal.SIGHUP)
    assert process.returncode == 130
    assert not any(Path("scratch").iterdir())
    assert not Path("fit").exists()


def test_a_model_of_a_frame_with_numbered_columns_loads():
    frame = log_of(T=9, H=9).set_axis(range(4), axis=1)
    MarkovMixture(1).fit(
        read_sequences(frame, id=0, time=1, state=2, session_gap=np.int64(5))
    ).save("m")
    assert MarkovMixture.load("m").reading_ == {
        "id": "0",
        "time": "1",
        "state": "2",
        "session_gap": 5,
    }


@pytest.mark.parametrize("memory", ["", "--memory 1MB"])
def test_ask_label_fit_and_the_names_last(memory, capsys):
    truth = log_of().groupby("who")["group"].first().map({0: "bots", 1: "=staff", 2: "people"})
    fit()
    known = ""
    for name in ("to_label.csv", "to_label-2.csv"):
        assert run(f"ask fit old.csv {known} -n 6 {memory} --out labels") == 0
        asked = pd.read_csv(f"labels/{name}")
        assert asked["name"].isna().all()
        asked.assign(name=truth[asked["id"]].to_numpy()).to_csv(f"labels/{name}", sep=";")
        known += f" --known labels/{name}"
    Path("more.csv").write_text(
        "ID,Name\n" + "".join(f"{who},{truth[who]}\n" for who in range(20)) + "21,\n"
    )
    fit(f"{known} --known more.csv {memory} --exact-names", out="named")
    assert "known labels are predicted" in capsys.readouterr().out
    assert len(pd.read_csv("named/known.csv")) >= 20
    assert np.mean(pd.read_csv("named/clusters.csv")["name"] == truth) > 0.97
    assert run("edit named --rename bots=crawlers --join people =staff --out edited") == 0
    for command in ("predict", "update"):
        assert run(f"{command} edited new.csv --out {command}") == 0
        assert set(pd.read_csv(f"{command}/clusters.csv")["name"]) == {"crawlers", "people"}
    Path("more.csv").write_text("id,name\n1,bots\n1,people\n")
    assert run(f"fit old.csv {LOG} --known more.csv --out other") == 1
    assert "more.csv: the id '1' has two names" in capsys.readouterr().err
