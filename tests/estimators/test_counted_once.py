"""Ends, visits and covariates count in one way, in a fit and wherever its model is used."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest

from chainmix import END, MarkovMixture, read_sequences
from chainmix.cli import main
from chainmix.io.spill import Budget


def noise(count, seed=0):
    """Three independent channels, and one chance in six of ending at each step."""
    rng = np.random.default_rng(seed)
    log = pd.DataFrame({"who": np.repeat(range(count), rng.geometric(1 / 6, count))})
    return log.assign(**{name: rng.choice(list("uv"), len(log)) for name in "abc"})


def test_a_sequence_ends_once_however_many_channels_it_has():
    X = read_sequences(noise(900), id="who", state="a,b,c")
    model = MarkovMixture(ends=True).fit(X)
    assert model.n_clusters_ == 1
    assert model.for_channel("c").kernels_[0][END].tolist() == pytest.approx([1 / 6] * 2, abs=0.02)
    short = [list(each) for n in (1, 2) for each in product(product("uv", repeat=3), repeat=n)]
    assert np.exp(model.score_samples(short)).sum() == pytest.approx(1 - (5 / 6) ** 2, abs=0.03)


def test_a_goal_between_gaps_is_reached():
    log = noise(500)
    log["b"] = np.random.default_rng(1).choice(["", "win", "try"], len(log), p=[0.8, 0.05, 0.15])
    model = MarkovMixture(1, ends=True).fit(read_sequences(log, id="who", state="a,b"))
    seen = log["b"].eq("win").groupby(log["who"]).any().mean()
    assert model.chance_of_reaching("win", channel="b")[0] == pytest.approx(seen, abs=0.005)


def test_first_states_that_are_ignored_add_no_surprise_and_survive_a_regrouping():
    X = [[start, *"xyxyxy"[: 3 + start % 3]] for start in range(20)]
    model = MarkovMixture(2, first_states=False).fit(X)
    # One of twenty starts would add log(20) nats to about five steps, which is 0.6 a step.
    assert model.surprise(X).mean() == pytest.approx(model.surprise().mean(), abs=0.1)
    model.partial_fit([list("xyxxy"), list("yyxy")] * 3)
    assert model.starts_.loc[0, list(range(20))].sum() > 0.6


def test_covariates_describe_a_typology_and_do_not_change_it():
    rng = np.random.default_rng(2)
    lives = np.where(np.arange(12) < rng.integers(3, 10, (200, 1)), "home", "away")
    covariates = pd.DataFrame({"early": (lives[:, 6] == "away") ^ (rng.random(200) < 0.2)})
    alone = MarkovMixture(2, order=0, periods=12).fit(lives)
    described = MarkovMixture(2, order=0, periods=12).fit(lives, covariates=covariates)
    assert np.array_equal(described.memberships_, alone.memberships_)
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(described.predict_proba(lives), alone.predict_proba(lives))
    effect = described.coefficients_.iloc[1]
    assert effect["low"] * effect["high"] > 0


def test_a_few_sequences_are_not_taken_for_life_courses():
    with warnings.catch_warnings(action="error"):
        assert MarkovMixture(1, order="auto").fit([list("aaaabbbb"), list("aaabbbbb")]).order_ == 1


def test_an_update_in_passes_skips_a_batch_with_no_weight(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Budget, "events_a_batch", 200)
    noise(50).assign(w=1).to_csv("old.csv", index=False)
    log = noise(300, 1)
    log.assign(who=log["who"] + 50, w=(log["who"] < 2).astype(int)).to_csv("new.csv", index=False)
    assert (
        main(
            [
                "fit",
                "old.csv",
                "--id",
                "who",
                "--state",
                "a",
                "--weight",
                "w",
                "--clusters",
                "1",
                "--out",
                "old",
            ]
        )
        == 0
    )
    assert main(["update", "old", "new.csv", "--memory", "1kB", "--out", "new"]) == 0
    assert MarkovMixture.load("new/model.json").model_.statistics.sizes == pytest.approx([52])


def test_an_empty_value_withdraws_the_dropping_of_states(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.txt").write_text("a b ping a\nb ping a b\n")
    assert main(["fit", "x.txt", "--drop-states", "ping", "--clusters", "1", "--out", "old"]) == 0
    assert main(["predict", "old", "x.txt", "--drop-states", "", "--out", "new"]) == 0
    assert "never saw 'ping'" in capsys.readouterr().err
