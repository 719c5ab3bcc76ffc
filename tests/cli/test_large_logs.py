"""Several files, passes and updates."""

import errno
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from channels import log_of
from helpers import draw
from hypothesis import given, settings
from hypothesis import strategies as st

from chainmix import InputError, read_sequences
from chainmix.cli import main
from chainmix.data import limits
from chainmix.io import batches as passes
from chainmix.io.reader import options_of
from chainmix.io.spill import Budget, spilling
from chainmix.metrics import permutation_error

LOG = "--id visit --time when --state page"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    monkeypatch.setattr(Budget, "events_in_the_sample", 20_000)


def run(command):
    return main(command.split())


def write_days(folder, T=600, H=100, seed=0, **options):
    """Shuffled rows in two CSV files and a Parquet one, each with a part of every sequence."""
    X, truth = draw(T=T, H=H, seed=seed, **options)
    visit, when = np.indices(X.shape).reshape(2, -1)
    log = pd.DataFrame({"visit": visit, "when": when, "page": X.ravel()}).sample(
        frac=1, random_state=0
    )
    Path(folder).mkdir()
    log[::3].to_csv(f"{folder}/day-1.csv", index=False)
    log[1::3][["page", "when", "visit"]].rename(columns=str.upper).to_csv(
        f"{folder}/day-2.csv", sep=";", index=False
    )
    log[2::3].to_parquet(f"{folder}/day-3.parquet", index=False)
    Path(folder, "_SUCCESS").touch()
    return X, truth


def test_a_folder_is_one_log_and_a_file_of_other_columns_is_named():
    X, _ = write_days("days", T=9, H=7)
    found = read_sequences("days", id="visit", time="when", state="page")
    assert dict(zip(found.ids, found, strict=True)) == {
        str(t): list(map(str, row)) for t, row in enumerate(X)
    }
    Path("days/day-4.csv").write_text("visit,when,page\n1,8,a\n1,soon,a\n")
    with pytest.raises(InputError, match=r"row 3 of day-4\.csv, 'soon'"):
        read_sequences("days", id="visit", time="when", state="page")
    Path("days/day-4.csv").write_text("visit,when,device\n1,8,phone\n")
    with pytest.raises(InputError, match=r"day-4\.csv: there is no column 'page'"):
        read_sequences("days", id="visit", time="when", state="page")


events = st.tuples(
    st.sampled_from(["u1", "u2", "é", "e\u0301", "a:b", " u1", ""]),
    st.sampled_from(["x", "y"]),
    st.integers(0, 9),
    st.sampled_from(["1", "1.0", "2", "NA", "home", ""]),
    st.sampled_from(["l", "r", ""]),
)
choices = st.fixed_dictionaries(
    {"id": st.sampled_from(["user", "user,part"]), "state": st.just("page")},
    optional={"action": st.just("move"), "missing": st.just("NA"), "where": st.just("part=x")},
)
times = st.sampled_from(
    [{}, {"time": "when", "ties": "reversed"}, {"time": "when", "ties": "file", "session_gap": 2}]
)


@settings(max_examples=30)
@given(st.lists(events, max_size=40), choices, times, st.integers(1, 9))
def test_both_paths_read_the_same_sequences(rows, options, timing, batch):
    def described(parts):
        return sorted(
            repr(
                (
                    part.ids[at],
                    part[at],
                    part.actions_of(at),
                    part.details is not None and part.details.iloc[at].tolist(),
                )
            )
            for part in parts
            for at in range(len(part))
        )

    filler = [(f"v{n % 7}", "x", n, "2", "l") for n in range(45)]
    table = pd.DataFrame(rows + filler, columns=["user", "part", "when", "page", "move"])
    table.to_csv("log.csv", index=False)
    with warnings.catch_warnings(action="ignore"), pytest.MonkeyPatch.context() as patch:
        patch.setattr(Budget, "events_a_batch", batch)
        whole = read_sequences("log.csv", **options, **timing)
        with spilling(Budget()) as spill:
            log = passes.spill_log([Path("log.csv")], options_of(options | timing), spill)
            assert described(log.batches("")) == described([whole])


def test_passes_give_the_outputs_of_a_fit_in_memory(capsys, monkeypatch):
    _, truth = write_days("days")
    assert run(f"fit days {LOG} --clusters 3 --ends --goal 3 --out whole") == 0
    assert run(f"fit days {LOG} --clusters 3 --ends --goal 3 --out parts --memory 8MB") == 0
    assert "in passes: 600 sequences and 60,000 events" in capsys.readouterr().out
    whole, parts = (pd.read_csv(f"{each}/clusters.csv") for each in ("whole", "parts"))
    assert (list(parts), parts["id"].tolist()) == (list(whole), whole["id"].tolist())
    errors = [permutation_error(truth[each["id"]], each["cluster"]) for each in (whole, parts)]
    assert errors[1] <= errors[0] + 0.005
    assert pd.read_csv("parts/transitions.csv")["count"].sum() == 60_000
    assert pd.read_csv("parts/shares.csv")["sequences"].sum() == 600

    assert run("predict whole days --next --goal 3 --out at-once") == 0
    monkeypatch.setitem(limits.LIMITS, "events", 1000)
    assert run("predict whole days --next --goal 3 --out past-the-limit") == 0
    for name in ("clusters.csv", "probabilities.csv", "next.csv"):
        assert Path("at-once", name).read_text() == Path("past-the-limit", name).read_text()
    assert not list(Path("scratch").iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{LOG} --resamples 5", "--resamples cannot work in passes"),
        ("--columns when:page", "only an event log"),
    ],
)
def test_what_cannot_work_in_passes_is_refused(options, message, capsys):
    write_days("days", T=30)
    assert run(f"fit days/day-1.csv {options} --memory 100kB --out out") == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("trouble", "status"), [(KeyboardInterrupt(), 130), (OSError(errno.ENOSPC, "full"), 1)]
)
def test_an_interrupted_run_leaves_no_spill_and_the_old_outputs(trouble, status, monkeypatch):
    write_days("days", T=60)
    assert run(f"fit days {LOG} --clusters 2 --out out") == 0
    before = {path: path.read_bytes() for path in Path("out").iterdir()}

    def fail(*_):
        assert list(Path("scratch").glob("*/*"))
        raise trouble

    monkeypatch.setattr(passes, "_as_table", fail)
    assert run(f"fit days {LOG} --clusters 3 --out out --memory 1MB") == status
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
    assert not list(Path("scratch").iterdir())


def test_update_says_what_changed(capsys):
    write_days("january", T=150, H=200)
    write_days("february", T=150, H=200, seed=1, shares=[1, 1, 8])
    assert run(f"fit january {LOG} --clusters 3 --out first") == 0
    assert run("update first february --out second") == 0
    said = capsys.readouterr().out
    assert "observed in the new data alone" in said
    assert "The groups differ" in said
    assert list(pd.read_csv("second/changes.csv")) == [
        "cluster",
        "from",
        "to",
        "old",
        "new",
        "in_new_data",
    ]
    assert run("predict second january --out again") == 0
    old, new = (pd.read_csv(f"{each}/clusters.csv")["cluster"] for each in ("first", "again"))
    assert np.mean(old == new) > 0.98
    Path("odd.csv").write_text(
        "visit,when,page\n" + "".join(f"1,{n},{'xy'[n % 2]}\n" for n in range(60))
    )
    assert run("update second odd.csv --out third") == 0
    said = capsys.readouterr()
    assert "New states: 'x', 'y'" in said.out
    assert "fit much worse" in said.err


def test_sessions_join_back_to_their_log():
    log = pd.DataFrame({"id": 7, "when": [1, 2, 3, 50, 51, 99], "page": list("abaaba")})
    log.to_csv("log.csv", index=False)
    assert run("fit log.csv --id id --time when --state page --session-gap 5 --out out") == 0
    found = pd.read_csv("out/clusters.csv")[["id", "id (column)", "start", "end"]]
    assert found.to_numpy().tolist() == [["7#1", 7, 1, 3], ["7#2", 7, 50, 51], ["7#3", 7, 99, 99]]


@pytest.mark.slow
def test_channels_and_waits_in_passes_give_the_clusters_of_a_fit_in_memory(capsys):
    rng, (paths, truth) = np.random.default_rng(0), draw(T=600, H=100)
    waits = rng.exponential(1 + 3 * (truth[:, None] == 0), paths.shape)
    log = log_of(page=paths, kind=(paths + truth[:, None]) % 2, when=waits.cumsum(axis=1))
    log.loc[len(log) - 1, "kind"] = 7
    log.sample(frac=1, random_state=0).to_csv("log.csv", index=False)
    command = "fit log.csv --id id --time when --state page,kind --waits --clusters 3"
    command += " --drop-states 9 --ends --goal 1 --channel kind"
    assert run(f"{command} --out whole") == run(f"{command} --memory 1MB --out parts") == 0
    assert "in passes" in capsys.readouterr().out
    for out in ("whole", "parts"):
        assert (
            permutation_error(
                truth, pd.read_csv(f"{out}/clusters.csv").sort_values("id")["cluster"]
            )
            < 0.01
        )
    whole, parts = (
        pd.read_csv(f"{out}/transitions.csv")
        .query("channel != 'waits'")
        .groupby(["channel", "from", "to"])["count"]
        .sum()
        for out in ("whole", "parts")
    )
    pd.testing.assert_series_equal(whole, parts)
    assert run("predict parts log.csv --next --channel kind --memory 1MB --out next") == 0
    assert list(pd.read_csv("next/next.csv")) == ["id", "0", "1", "7", "(end)"]
    log.assign(id=log["id"] + 1000).to_csv("later.csv", index=False)
    assert run("update parts later.csv --memory 1MB --out updated") == 0
    assert set(pd.read_csv("updated/changes.csv")["channel"]) == {"page", "kind", "waits"}
