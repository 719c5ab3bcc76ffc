"""What the commands say of odd sequences, of time and of the goal."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from rapidfuzz.distance import Levenshtein
from scipy.stats import binomtest
from sklearn.metrics import silhouette_samples

from chainmix.cli import main

SHOP = [str(ROOT / "docs/shop.csv"), "--id", "visit", "--time", "when", "--state", "page"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    assert main(list(map(str, arguments))) == 0


def lines(name, rows):
    Path(name).write_text("".join(" ".join(row) + "\n" for row in rows))
    return name


def text_of(path):
    return re.sub(r"<[^>]+>", " ", Path(path).read_text("utf-8").partition("</style>")[2])


@pytest.mark.parametrize("more", [[], ["--waits"]])
def test_a_fit_with_times_and_a_goal_explains_them(more):
    run("fit", *SHOP, "--clusters", 2, "--ends", "--goal", "pay", *more, "--out", "o")
    page, shares = text_of("o/report.html"), pd.read_csv("o/shares.csv")
    for heading in ("Where the time goes", "What leads to", "Mean time in each state"):
        assert heading in page
    assert not re.search("over time|first event|The channel", page)
    assert pd.read_csv("o/timings.csv").groupby("cluster")["share_of_time"].sum().tolist() == (
        pytest.approx([1, 1])
    )
    assert pd.read_csv("o/removal_effects.csv").columns.tolist() == ["state", "0", "1", "all"]
    assert pd.read_csv("o/odd.csv")["id"].equals(pd.read_csv("o/clusters.csv")["id"])
    for row in shares.itertuples():
        counts = round(row.observed_reached * row.sequences), row.sequences
        wilson = binomtest(*counts).proportion_ci(method="wilson")
        assert (row.reached_low, row.reached_high) == pytest.approx(tuple(wilson), abs=1e-9)


def test_update_counts_and_lists_the_bots(capsys):
    rng = np.random.default_rng(0)
    visits = [rng.choice(list("abcd"), rng.integers(5, 20)) for _ in range(900)]
    run("fit", lines("old.txt", visits[:300]), "--clusters", 1, "--out", "o")
    run("update", "o", lines("usual.txt", visits[300:600]), "--out", "usual")
    assert "are odd" not in capsys.readouterr().out
    run("update", "o", lines("bots.txt", visits[600:] + [list("ab" * 150)] * 25), "--out", "bots")
    said = capsys.readouterr().out
    assert 25 <= int(re.search(r"(\d+) of the 325 new sequences are odd", said)[1]) < 35
    assert said.count("149 times") + said.count("150 times") == 25
    assert pd.read_csv("bots/odd.csv").nlargest(25, "oddness")["id"].min() == 301


def test_a_report_from_a_saved_model_has_its_names_and_the_chosen_colours(capsys):
    run("fit", *SHOP, "--clusters", 2, "--out", "o")
    run("edit", "o", "--rename", "0=Window shoppers", "--out", "named")
    for colour in ("red", "#00ff00"):
        choices = ["--state-order", "pay,cart", "--colours", f"cart={colour}"]
        run("report", "named", SHOP[0], *choices, "--out", "named")
    page = Path("named/report.html").read_text("utf-8")
    assert "Window shoppers" in page
    key = re.findall(r'class="key" style="background:(#\w+)"></span><bdi>(\w+)', page)
    assert (key[0][1], key[1]) == ("pay", ("#00ff00", "cart"))

    Path("mine").mkdir()
    Path("mine/report.html").write_text("Mine")
    refused = {
        "would be lost": ["--out", "o"],
        "Move it": ["--out", "mine"],
        "is not a colour": ["--colours", 'cart="><script>', "--out", "x"],
        "is not a state": ["--state-order", "kart", "--out", "x"],
    }
    for message, arguments in refused.items():
        assert main(["report", "named", SHOP[0], *arguments]) == 1
        assert message in capsys.readouterr().err


def test_a_report_of_data_that_leave_a_cluster_empty():
    rows = [list("ababab")] * 20 + [list("cdcdcd")] * 10
    run("fit", lines("all.txt", rows), "--clusters", 2, "--ends", "--out", "o")
    run("report", "o", lines("some.txt", [*rows[:5], list("abx")]), "--goal", "d", "--out", "r")
    assert "0 sequences" in text_of("r/report.html")


def test_life_courses_get_silhouettes_and_no_false_warning(capsys):
    rng = np.random.default_rng(0)
    leaves, later = rng.integers(2, 10, (120, 1)), rng.choice([1, 2], (120, 1))
    lives = np.where(np.arange(14) < leaves, 0, later)
    pd.DataFrame(lives).add_prefix("y").to_csv("lives.csv", index=False)
    run("fit", "lives.csv", "--columns", "y0:y13", "--clusters", 3, "--out", "o")
    assert "padding" not in capsys.readouterr().err
    labels, rows = pd.read_csv("o/clusters.csv")["cluster"], lives.tolist()
    distances = [[Levenshtein.distance(a, b, weights=(1, 1, 2)) for a in rows] for b in rows]
    widths = pd.Series(silhouette_samples(distances, labels, metric="precomputed"))
    found = pd.read_csv("o/shares.csv")["silhouette"]
    assert found.tolist() == pytest.approx(widths.groupby(labels).mean().tolist())
    assert "over time" in text_of("o/report.html")


def test_length_is_named_where_every_sequence_has_the_states(capsys):
    short, long = ["open", "work", "done"], ["open", *["work"] * 30, "done"]
    run("fit", lines("a.txt", [short] * 60 + [long] * 40), "--clusters", 2, "--out", "o")
    assert pd.read_csv("o/shares.csv")["name"][0] == "Shorter sequences"
    said = capsys.readouterr()
    assert "Shorter: a median of 3 events, against 32" in said.out
    assert "never left: 'done'" in said.out
    assert "never left" not in said.err


def test_a_rare_state_that_marks_a_cluster_has_a_colour():
    rng = np.random.default_rng(0)
    rows = [[*map(str, rng.integers(20, size=30))] for _ in range(100)]
    rows += [["rare", *map(str, rng.integers(3, size=8))] for _ in range(20)]
    run("fit", lines("a.txt", rows), "--clusters", 2, "--out", "o")
    assert "</span><bdi>rare</bdi></span>" in Path("o/report.html").read_text("utf-8")


def test_a_comparisons_picture_agrees_with_its_table():
    old = lines("a.txt", [["home", "paid", "help"]] * 30 + [["home", "help"]] * 30)
    new = lines("b.txt", [["home", "paid", "help"]] * 54 + [["home", "home"]] * 6)
    run("compare", old, new, "--goal", "paid", "--out", "o")
    table = pd.read_csv("o/differences.csv")
    assert table.query("what == 'paid'")["kind"].tolist() == ["goal"]
    assert table.query("what == 'help'")[["baseline_rate", "rate"]].values.tolist() == [[1, 0.9]]
    boxes = re.findall(r">help</text><text[^>]*>(\d+%)", Path("o/comparison.html").read_text())
    assert boxes == ["100%", "90%"]
