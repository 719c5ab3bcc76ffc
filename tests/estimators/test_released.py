"""What earlier releases stored and offered. Their own code wrote the files and their answers."""

import json
import pickle
import re
import warnings
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

from chainmix import MarkovMixture, TwoStageClustering, read_sequences
from chainmix.cli import main
from chainmix.errors import DataWarning
from chainmix.estimators import SequenceClusterer

FOLDER = ROOT / "tests/released/42c37d7"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


@pytest.mark.parametrize(
    ("name", "kind"), [("bursty", MarkovMixture), ("two-stage", TwoStageClustering)]
)
def test_a_stored_model_answers_as_it_did(name, kind, tmp_path):
    path, X, expected = FOLDER / f"{name}.json", ANSWERS["sequences"], ANSWERS[name]
    opened = kind.load(path)
    opened.save(tmp_path / "again.json")
    for model in (opened, kind.load(tmp_path / "again.json")):
        assert model.predict(X).tolist() == expected["predict"]
        if kind is MarkovMixture:
            assert model.predict_proba(X).tolist() == [
                pytest.approx(row, rel=1e-12) for row in expected["predict_proba"]
            ]
            assert model.score(X) == pytest.approx(expected["score"], rel=1e-12)
            assert model.sample(2, 8, 3)[0] == expected["sample"]


def test_a_model_from_the_command_line():
    found = MarkovMixture.load(FOLDER / "visits.json").predict_proba(
        [["home", "help", "help"], ["item", "cart"]]
    )
    assert found.tolist() == [
        pytest.approx(row, rel=1e-12) for row in ANSWERS["visits"]["predict_proba"]
    ]


@pytest.mark.parametrize(
    "name",
    [
        *(
            "replication.lastfm.genre_sequences",
            "replication.method.Sample",
            "replication.method.Clustering",
        ),
        *(
            "estimators.MarkovMixture",
            "estimators.TwoStageClustering",
            "errors.DataWarning",
            "theory.Chains",
        ),
    ],
)
def test_public_names_still_import(name):
    module, _, member = f"chainmix.{name}".rpartition(".")
    assert callable(getattr(import_module(module), member))


LATER = ROOT / "tests/released/f453eed"
LATER_ANSWERS = json.loads((LATER / "answers.json").read_text())


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.parametrize(
    "name", ["shrunk", "backed-off", "covariates", "no-first-states", "auto", "two-stage"]
)
def test_a_model_of_format_2_answers_as_it_did(name, tmp_path):
    path, X, expected = LATER / f"{name}.json", LATER_ANSWERS["sequences"], LATER_ANSWERS[name]
    opened = SequenceClusterer.load(path)
    opened.save(tmp_path / "again.json")
    given = {"covariates": LATER_ANSWERS["covariate_values"]} if name == "covariates" else {}
    for model in (opened, SequenceClusterer.load(tmp_path / "again.json")):
        assert model.predict(X, **given).tolist() == expected["predict"]
        assert np.array(model.kernels_).tolist() == expected["kernels"]
        assert model.starts_.to_numpy().tolist() == expected["starts"]
        if name == "two-stage":
            continue
        chances, scores = model.predict_proba(X, **given), model.score_samples(X, **given)
        assert chances == pytest.approx(np.array(expected["predict_proba"]), rel=1e-12)
        assert scores[:7] == pytest.approx(expected["score_samples"], rel=1e-12)
        assert scores[8] < scores[10], "two unseen states cost more than one known state"
        assert model.sample(2, 8, 3)[0] == expected["sample"]
        assert model.n_parameters_ == expected["n_parameters"]
    if given:
        assert opened.coefficients_.to_dict("list") == LATER_ANSWERS["coefficients"]


def test_an_older_model_of_fasta_still_tells_the_cases_apart(tmp_path):
    records = read_sequences(LATER / "mixed-case.fasta", letters=True)
    MarkovMixture.load(LATER / "mixed-case.json").save(tmp_path / "again.json")
    found = MarkovMixture.load(tmp_path / "again.json").predict_proba(records)
    assert found == pytest.approx(np.array(LATER_ANSWERS["mixed-case"]), rel=1e-12)
    assert MarkovMixture(1).fit(records).states_ == list("ABCDE")


THIRD = ROOT / "tests/released/48b900e"
THIRD_ANSWERS = json.loads((THIRD / "answers.json").read_text())
OF_FORMAT_3 = ["shrunk", "backed-off", "ends", "actions", "periods", "survey-weights", "auto"]


def beside(name):
    given = {"covariates": "covariate_values", "actions": "action_values"}
    return {name: THIRD_ANSWERS[given[name]]} if name in given else {}


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.parametrize("name", [*OF_FORMAT_3, "covariates", "two-stage"])
def test_a_model_of_format_3_answers_as_it_did(name, tmp_path):
    opened = SequenceClusterer.load(THIRD / f"{name}.json")
    opened.save(tmp_path / "again.json")
    again = SequenceClusterer.load(tmp_path / "again.json"), pickle.loads(pickle.dumps(opened))
    X, expected = THIRD_ANSWERS["sequences"], dict(THIRD_ANSWERS[name])
    shares, _ = expected.pop("shares"), expected.pop("chance_of_reaching", None)
    for model in (opened, *again):
        assert model.shares_.tolist() == shares
        for method, answer in expected.items():
            found = np.asarray(getattr(model, method)(X, **beside(name)))
            assert found == pytest.approx(np.array(answer), rel=1e-10)


def test_an_older_forecast_stays_and_says_that_it_is_uncalibrated():
    model, X = MarkovMixture.load(THIRD / "ends.json"), THIRD_ANSWERS["sequences"][:7]
    with pytest.warns(DataWarning, match="uncalibrated"):
        found = model.chance_of_reaching("c", X)
    assert found.tolist() == pytest.approx(THIRD_ANSWERS["ends"]["chance_of_reaching"][:7])
    with pytest.warns(DataWarning, match="uncalibrated"):
        model.partial_fit(THIRD_ANSWERS["later"]).chance_of_reaching("c")


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.parametrize("name", OF_FORMAT_3)
def test_a_model_of_format_3_can_be_updated(name, tmp_path):
    model, X = MarkovMixture.load(THIRD / f"{name}.json"), THIRD_ANSWERS["sequences"]
    before = model.model_.statistics.sizes.sum()
    model.partial_fit(X, **beside(name)).save(tmp_path / "model.json")
    saved = json.loads((tmp_path / "model.json").read_text())
    assert saved["format_version"] == 5
    assert sum(saved["totals"]["sizes"]) == pytest.approx(before + len(X), abs=1)


def test_format_3_with_survey_weights_does_not_take_later_ones_as_copies():
    model = MarkovMixture.load(THIRD / "survey-weights.json")
    with pytest.warns(DataWarning, match="without the scale of its weights"):
        model.partial_fit(THIRD_ANSWERS["later"], sample_weight=np.full(40, 900))
    assert model.model_.statistics.sizes.sum() == pytest.approx(160)


def test_a_model_of_format_3_from_the_command_line_reads_as_it_did(tmp_path):
    words = ["predict", THIRD / "shop.json", ROOT / "docs/shop.csv", "--out", tmp_path]
    assert main(list(map(str, words))) == 0
    sizes = pd.read_csv(tmp_path / "clusters.csv")["cluster"].value_counts().sort_index()
    assert sizes.tolist() == pytest.approx([91, 76, 33], abs=1)


def test_a_pickle_names_no_inner_class():
    model = MarkovMixture(2).fit(THIRD_ANSWERS["later"], known={0: "one", 1: "other"})
    names = re.findall(rb"chainmix\.[\w.]+", pickle.dumps(model, protocol=0))
    assert set(names) == {b"chainmix.estimators.markov_mixture"}
    again = pickle.loads(pickle.dumps(model))
    assert again.assignments().equals(model.assignments())
    assert again.known_.equals(model.known_)


FOURTH = ROOT / "tests/released/b2a70ed"
FOURTH_ANSWERS = json.loads((FOURTH / "answers.json").read_text())
TOUCHED = ["repeated-ends", "typology", "merged-bands", "minus-one"]


@pytest.mark.parametrize("name", FOURTH_ANSWERS)
def test_a_model_of_format_4_answers_as_it_did_and_says_if_a_fault_touched_it(name, tmp_path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        opened = MarkovMixture.load(FOURTH / f"{name}.json")
        opened.save(tmp_path / "again.json")
        X = read_sequences(FOURTH / "log.csv", **opened.reading_)
        for model in (opened, MarkovMixture.load(tmp_path / "again.json")):
            caught.clear()
            for method, answer in FOURTH_ANSWERS[name].items():
                found = np.asarray(getattr(model, method)(X))[:6]
                assert found == pytest.approx(np.array(answer), rel=1e-10)
            assert any("fitted again" in str(each.message) for each in caught) == (name in TOUCHED)
