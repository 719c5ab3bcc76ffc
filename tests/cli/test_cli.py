import csv
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from helpers import draw

from chainmix.cli import main, replicate
from chainmix.instances import sparse_chains
from chainmix.metrics import permutation_error

X, TRUTH = draw(T=60, H=400)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("walks.txt").write_text("\n".join(" ".join(map(str, row)) for row in X))


def run(command):
    return main(command.split())


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


class Page(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(Path("out/report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, text):
        self.text += text


@pytest.mark.parametrize("options", ["", "--clusters 3 --method paper"])
def test_fit_then_predict(options, capsys):
    assert run(f"fit walks.txt --out out {options}") == 0
    said = capsys.readouterr().out
    assert "one sequence a line: 60 sequences, 10 states, 24,000 events" in said
    assert f"1: [{X[0, 0]}] [{X[0, 1]}]" in said
    assert "3 clusters" in said
    fitted = pd.read_csv("out/clusters.csv")
    assert list(fitted) == ["id", "cluster", "probability", "surprise"]
    assert permutation_error(TRUTH, fitted["cluster"]) == 0
    steps = pd.read_csv("out/transitions.csv")
    assert list(steps) == ["cluster", "from", "to", "count", "probability"]
    assert (
        steps.groupby("cluster")["count"].sum().tolist()
        == (399 * fitted["cluster"].value_counts()).tolist()
    )
    assert steps.groupby(["cluster", "from"])["probability"].sum().to_numpy() == pytest.approx(1)

    page = Page()
    for heading in (
        "Cluster sizes",
        "heat map",
        "set it apart",
        "Observed",
        "Fitted",
        "Typical",
        "How sure",
        "Why this",
    ):
        assert heading in page.text
    assert all(link.startswith("#") for link in page.links)
    assert "svg" in page.tags

    assert run("predict out/model.json walks.txt --out new") == 0
    assert pd.read_csv("new/clusters.csv")["cluster"].equals(fitted["cluster"])


def test_the_seed_fixes_the_result():
    Path("short.txt").write_text("\n".join(" ".join(map(str, row[:15])) for row in X))
    for name, seed in {"a": 1, "b": 1, "c": 2}.items():
        run(f"fit short.txt --clusters 2 --seed {seed} --out {name}")
    assert contents("a") == contents("b")
    assert rows("a/clusters.csv") != rows("c/clusters.csv")


def test_weights_gaps_and_empty_sequences(capsys):
    Path("w.csv").write_text(
        "k,n,d1,d2,d3,d4\np,2,in,in,,out\nq,0.5,in,out,NA,\nr,1,,,,\ns,0,out,in,,\n"
    )
    assert run("fit w.csv --id k --weight n --columns d1:d4 --clusters 1 --out out") == 0
    assert rows("out/transitions.csv") == [
        ["0", "in", "in", "2", "0.8"],
        ["0", "in", "out", "0.5", "0.2"],
    ]
    assert [row[:3] for row in rows("out/clusters.csv")] == [
        ["p", "0", "1"],
        ["q", "0", "1"],
        ["r", "", ""],
        ["s", "0", "1"],
    ]
    said = capsys.readouterr().err
    assert "no cluster: 'r'" in said
    assert "never left" not in said


def test_predict_reads_like_the_fit_and_survives_a_new_state(capsys):
    Path("a.csv").write_text("who,what\nx,a\nx,b\nx,a\n")
    Path("b.csv").write_text("What;Who\na;z\nnew;z\n")
    run("fit a.csv --id who --state what --out out")
    assert run("predict out/model.json b.csv --out new") == 0
    assert [row[:3] for row in rows("new/clusters.csv")] == [["z", "0", "1"]]
    assert "never saw 'new'" in capsys.readouterr().err


def test_names_stay_text(capsys):
    states = ["<script>go()</script>", "{{ 7*7 }}", "+cmd", "-3", "\x1b[31m", "+cmd"]
    pd.DataFrame({"id": "=SUM(A1)", "state": states}).to_csv("m.csv", index=False)
    assert run("fit m.csv --out out") == 0
    said = capsys.readouterr()
    assert "--exact-names" in said.err
    assert "\x1b" not in said.out + said.err
    assert rows("out/clusters.csv")[0][0] == "'=SUM(A1)"
    assert {row[1] for row in rows("out/transitions.csv")} == {*states, "'+cmd"} - {"+cmd"}
    assert "script" not in Page().tags
    assert all(state in Page().text for state in states[:4])
    run("fit m.csv --out out --exact-names")
    assert {row[1] for row in rows("out/transitions.csv")} == set(states)


def test_the_report_stays_small_with_500_states():
    paths = draw(sparse_chains(500, 2), 200, 200)[0]
    Path("many.txt").write_text("\n".join(" ".join(map(str, row)) for row in paths))
    assert run("fit many.txt --clusters 2 --out out") == 0
    assert "15 commonest of 500 states" in Page().text
    assert len(contents()["report.html"]) < 400_000


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit empty.txt --out out", "empty.txt: it is empty"),
        ("fit log.csv --id who --state serial --out out", "unique values"),
        ("fit log.csv --id serial --state what --out out", "no sequence has two events"),
        ("fit log.csv --id who --state page --out out", "no column 'page'"),
        ("fit walks.txt --clusters 500 --out out", "from 1 to 100"),
        ("fit walks.txt --seed -1 --out out", "seed"),
        ("fit walks.txt --out log.csv/out", "not a folder"),
        ("fit out/clusters.csv --out out", "would be overwritten"),
        ("predict log.csv walks.txt --out new", "log.csv is damaged"),
        ("predict out/model.json walks.txt --out out", "would be lost"),
        ("replicate --preset quik", "presets are: quick"),
    ],
)
def test_a_failure_is_one_message_and_keeps_earlier_outputs(command, message, capsys):
    Path("empty.txt").touch()
    Path("log.csv").write_text("who,serial,what\n" + "".join(f"x,{n},{n % 2}\n" for n in range(9)))
    run("fit walks.txt --clusters 1 --out out")
    before = contents()
    assert run(command) == 1
    *warnings, line = capsys.readouterr().err.splitlines()
    assert all(each.startswith("Warning: ") for each in warnings)
    assert message in line
    assert contents() == before


def test_a_full_disk_keeps_every_earlier_output(monkeypatch, capsys):
    run("fit walks.txt --clusters 1 --out out")
    before, write = contents(), Path.write_text

    def write_until_full(path, *arguments, **options):
        if path.name.endswith("report.html"):
            raise OSError(28, "No space left on device")
        return write(path, *arguments, **options)

    monkeypatch.setattr(Path, "write_text", write_until_full)
    assert run("fit walks.txt --clusters 3 --out out") == 1
    assert "No space left" in capsys.readouterr().err
    assert contents() == before


def test_replicate_puts_the_preset_under_the_users_config(monkeypatch):
    started = []
    monkeypatch.setattr(replicate.os, "execv", lambda _, command: sys.exit(started.extend(command)))
    with pytest.raises(SystemExit):
        run("replicate synthetic --preset quick --configfile mine.yaml -c2")
    preset = str(replicate.PIPELINE / "workflow/presets/quick.yaml")
    assert started[3:8] == ["synthetic", "--configfile", preset, "mine.yaml", "-c2"]


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "chainmix", "fit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--date-order" in done.stdout
    assert "numpy" not in done.stderr


@pytest.mark.parametrize(
    ("file", "options", "sequences"),
    [
        ("msnbc323.txt", "", 323),
        ("mvad.csv", "--id id --weight weight --columns Jul.93:Jun.99", 712),
        ("roles.csv", "--id id --columns role_1:role_20", 200),
        ("pos-tags.csv", "--id sentence --sequence tags", 6000),
        ("listening.csv.gz", "--id user --time timestamp --state genre", 10),
    ],
)
def test_real_files(data, file, options, sequences):
    path = str(data / "sequences" / file)
    assert main(["fit", path, "--clusters", "2", "--out", "out", *options.split()]) == 0
    sizes = pd.read_csv("out/clusters.csv")["cluster"].value_counts()
    assert (len(sizes), sizes.sum()) == (2, sequences)
    assert "nan" not in Page().text.split()


def test_a_carriage_return_starts_no_row():
    Path("r.csv").write_bytes(b'id,state\n"x\r=1+1","a\rb"\n"x\r=1+1",c\n"x\r=1+1",c\n')
    assert run("fit r.csv --clusters 1 --out out") == 0
    assert [row[0] for row in rows("out/clusters.csv")] == ["x\r=1+1"]
    assert [row[1] for row in rows("out/transitions.csv")] == ["a\rb", "c"]


def test_predict_keeps_the_sheet_and_the_order_of_dates():
    log = pd.DataFrame({"id": "x", "time": ["01/02/2024", "02/01/2024"], "state": ["a", "b"]})
    with pd.ExcelWriter("book.xlsx") as book:
        log.assign(id="wrong").to_excel(book, sheet_name="Old", index=False)
        log.to_excel(book, sheet_name="New", index=False)
    assert run("fit book.xlsx --sheet New --date-order dmy --out out") == 0
    assert run("predict out book.xlsx --next --out new") == 0
    assert rows("new/clusters.csv")[0][0] == "x"
    assert rows("out/transitions.csv")[0][1:3] == ["b", "a"]
    assert pd.read_csv("new/next.csv").columns.tolist() == ["id", "a", "b"]


def test_a_study_with_covariates_names_and_resamples():
    frame = pd.DataFrame(X).add_prefix("t").assign(age=TRUTH + X[:, 0], side=X[:, 1] % 2 == 0)
    frame.to_csv("study.csv", index=False)
    Path("names.txt").write_text("".join(f"{code} room {code}\n" for code in range(10)))
    options = "--covariates age,side --state-names names.txt --resamples 3 --clusters 3"
    assert run(f"fit study.csv {options} --out out") == 0
    coefficients = pd.read_csv("out/coefficients.csv")
    assert list(coefficients) == ["cluster", "term", "estimate", "low", "high"]
    assert coefficients["term"].tolist() == ["intercept", "age", "side=True"] * 2
    clusters = pd.read_csv("out/clusters.csv")["cluster"]
    ages = pd.read_csv("out/makeup.csv").query("term == 'age'")["observed_mean"]
    assert ages.tolist() == pytest.approx(frame["age"].groupby(clusters).mean().tolist())
    assert pd.read_csv("out/shares.csv")["stability"].tolist() == [1, 1, 1]
    assert rows("out/fitted_transitions.csv")[0][1] == "room 0"
    Path("names.txt").unlink()
    assert run("predict out study.csv --out new") == 0
    chances = pd.read_csv("new/probabilities.csv", index_col="id")
    assert chances.to_numpy().argmax(axis=1).tolist() == clusters.tolist()


def test_a_goal_needs_endings(capsys):
    Path("lives.txt").write_text("a a a a a b b b\nb b b b b b a a\n" * 5)
    assert run("fit lives.txt --clusters 2 --goal b --out out") == 1
    assert "--ends" in capsys.readouterr().err


def test_a_log_with_actions_a_goal_and_names():
    log = pd.DataFrame({"id": range(40), "state": "item", "did": ["mail", "wait"] * 20})
    then = log.assign(state=["pay", "exit"] * 20, did=None)
    pd.concat([log, then]).to_csv("log.csv", index=False)
    options = "--id id --state state --action did --clusters 1 --resamples 2"
    assert run(f"fit log.csv {options} --goal pay --names Everyone --out out") == 0
    assert all(text in Page().text for text in ("0: Everyone", "50% reached pay", "+ mail → pay"))
    assert list(pd.read_csv("out/clusters.csv"))[3:] == [
        "name",
        "surprise",
        "agreement",
        "chance_of_reaching",
    ]
    assert rows("out/transitions.csv")[0] == ["0", "item", "mail", "pay", "20", "1", "Everyone"]
    Path("new.csv").write_text("id,state,did\na,item,mail\nb,item,wait\nc,item,\n")
    assert run("predict out new.csv --goal pay --out new") == 0
    found = pd.read_csv("new/clusters.csv")["chance_of_reaching"]
    assert found.tolist() == pytest.approx([1, 0, 0.5], abs=0.06)
