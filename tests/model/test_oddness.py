import json

import numpy as np
import pandas as pd
import pytest
from channels import log_of
from helpers import ROOT, draw
from odd_sequences import words
from sklearn.feature_extraction.text import TfidfVectorizer

from chainmix import InputError, MarkovMixture, TwoStageClustering, read_sequences
from chainmix.analysis.changes import excess_of_odd
from chainmix.data.validation import validate_sequences
from chainmix.model.usual import Terms, learn_terms, measure_terms

READING = {"id": "id", "time": "t", "state": "s"}


def log(seed, T=300):
    rng = np.random.default_rng(seed)
    paths = draw(T=T, H=40, seed=seed)[0]
    whole = log_of(s=paths, t=rng.exponential(60, paths.shape).cumsum(axis=1))
    return whole[whole.groupby("id").cumcount() < rng.integers(20, 40, T)[whole["id"]]]


@pytest.fixture(scope="module")
def model():
    return MarkovMixture(3).fit(read_sequences(log(0), **READING))


def test_each_kind_of_oddness_gets_its_reason_and_its_sentence(model):
    usual = log(1).query("id == 0")
    seconds = usual.assign(t=np.arange(len(usual)) * 10.0)
    cases = {
        "wait": seconds.assign(t=seconds["t"] + 5e6 * (seconds["t"] > 25)),
        "repeats": pd.DataFrame({"s": [3] * 61, "t": range(61)}),
        "length": log_of(s=draw(T=1, H=400)[0], t=np.arange(400)[None]),
        "steps": seconds.assign(s=np.resize(["x", "y", "z"], len(usual))),
    }
    new = pd.concat(own.assign(id=name, s=own["s"].astype(str)) for name, own in cases.items())
    found = model.oddness(read_sequences(new, **READING))
    assert found.columns.tolist() == ["oddness", "p", "reason", "detail"]
    assert (found["p"] == 1 / 301).all()
    assert found["reason"].drop("repeats").tolist() == ["wait", "length", "steps"]
    assert found["detail"]["wait"].startswith(f"waited 5,000,000 before {usual['s'].iloc[3]}; 95%")
    assert found["detail"]["length"].startswith("has 400 events; 95% have up to 3")


def test_a_loop_of_a_likely_step_is_odd_though_it_is_no_surprise():
    rng = np.random.default_rng(0)
    cases = [["open", *["work"] * rng.integers(1, 9), "close"] for _ in range(200)]
    model, looping = MarkovMixture(1).fit(cases), [["open", *["work"] * 114, "close"]]
    assert model.surprise(looping)[0] < model.surprise().min()
    [found] = model.oddness(looping).itertuples()
    assert (found.reason, found.p) == ("repeats", 1 / 201)
    assert found.detail == "takes work → work 113 times; 95% take no step more than 7 times"


def test_p_is_even_on_new_sequences_of_the_usual_kind(model):
    p = model.oddness(read_sequences(log(2, 2000), **READING))["p"]
    # The 300 usual sequences leave a standard error of 0.013 at 5%, and of 0.03 at a half.
    assert np.mean(p < 0.05) == pytest.approx(0.05, abs=0.03)
    assert np.mean(p < 0.5) == pytest.approx(0.5, abs=0.08)


def test_a_training_sequence_is_left_out_of_its_centre():
    rows = [list(map(str, row)) for row in draw(T=30, H=12)[0]]
    sequences, labels = validate_sequences(rows), np.arange(30) % 2
    usual = learn_terms(sequences, Terms(sequences), labels, np.ones(30))
    found = measure_terms(Terms(sequences), usual, labels)["likeness"]

    def weigher(some):
        vocabulary = sorted({term for row in rows for term in words(row)})
        return TfidfVectorizer(analyzer=words, sublinear_tf=True, vocabulary=vocabulary).fit(some)

    others = weigher(rows).transform(rows[1:]).toarray()
    own = weigher(rows[1:]).transform(rows[:1]).toarray()[0]
    centres = [others[labels[1:] == cluster].sum(axis=0) for cluster in (0, 1)]
    assert found[0] == pytest.approx(max(own @ c / np.linalg.norm(c) for c in centres), abs=1e-5)


def test_whole_weights_are_copies():
    rows, new = draw(T=40, H=15)[0], draw(T=10, H=15, seed=1)[0]
    copies = 1 + np.arange(40) % 3
    weighted = MarkovMixture(1).fit(rows, sample_weight=copies).oddness(new)
    pd.testing.assert_frame_equal(
        weighted, MarkovMixture(1).fit(rows.repeat(copies, axis=0)).oddness(new), atol=1e-4
    )


def test_oddness_outlasts_saving_joining_and_new_states(model, tmp_path):
    new = read_sequences(log(3, 20), **READING)
    model.save(tmp_path / "model.json")
    loaded = MarkovMixture.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(loaded.oddness(new), model.oddness(new))
    loaded.join_clusters(0, 1).partial_fit([["!", "1", "2"]])
    assert loaded.oddness(new)["oddness"].corr(model.oddness(new)["oddness"]) > 0.8

    saved = json.loads((tmp_path / "model.json").read_text())
    saved["oddness"]["having"].pop()
    (tmp_path / "model.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match="is damaged"):
        MarkovMixture.load(tmp_path / "model.json")


def test_a_much_larger_batch_becomes_the_usual():
    first, later = draw(T=20, H=30)[0], draw(T=200, H=30, seed=1)[0]
    model, strange = MarkovMixture(1).fit(first), [[99] * 30]
    assert model.partial_fit(later[:20]).oddness(strange)["p"][0] == 1 / 21
    assert model.partial_fit(later).oddness(strange)["p"][0] == 1 / 201


def test_what_cannot_be_known_is_missing(model):
    found = model.oddness([["1", "2"], []])
    assert found.notna().values.tolist() == [[True] * 4, [False] * 4]
    assert TwoStageClustering(3).fit(draw(T=30, H=50)[0]).oddness()["p"].isna().all()


@pytest.mark.parametrize("name", ["42c37d7/visits", "48b900e/shop", "b2a70ed/known"])
def test_an_older_model_goes_by_its_surprise(name):
    old = MarkovMixture.load(ROOT / f"tests/released/{name}.json")
    found = old.oddness([*old.sample(9, 10)[0], ["never", "seen"]])
    assert found["p"].isna().all()
    assert (found["reason"] == "steps").all()
    assert found["oddness"].idxmax() == 9


def test_an_excess_of_odd_sequences_is_seldom_claimed_by_chance():
    rng = np.random.default_rng(0)

    def excess(n_bots):
        usual, new = rng.normal(size=200), np.append(rng.normal(size=500), np.full(n_bots, 9))
        p = (1 + np.sum(usual >= new[:, None], axis=1)) / 201
        return excess_of_odd(pd.DataFrame({"oddness": new, "p": p}), len(new), 200)

    assert sum(excess(0) is not None for _ in range(200)) <= 4
    odd, _ = excess(25)
    assert set(odd.index[:25]) == set(range(500, 525))
    assert len(odd) < 50
