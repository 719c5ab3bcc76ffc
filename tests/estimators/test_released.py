"""What earlier releases stored and offered. Their own code wrote the files and their answers."""

import json
import pickle
from importlib import import_module

import numpy as np
import pytest
from helpers import ROOT

from chainmix import MarkovMixture, TwoStageClustering, read_sequences
from chainmix.estimators import SequenceClusterer

FOLDER = ROOT / "tests/released/42c37d7"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


@pytest.mark.parametrize("suffix", ["json", "pickle"])
@pytest.mark.parametrize(
    ("name", "kind"), [("bursty", MarkovMixture), ("two-stage", TwoStageClustering)]
)
def test_a_stored_model_answers_as_it_did(name, kind, suffix, tmp_path):
    path, X, expected = FOLDER / f"{name}.{suffix}", ANSWERS["sequences"], ANSWERS[name]
    opened = kind.load(path) if suffix == "json" else pickle.loads(path.read_bytes())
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
@pytest.mark.parametrize("suffix", ["json", "pickle"])
@pytest.mark.parametrize(
    "name", ["shrunk", "backed-off", "covariates", "no-first-states", "auto", "two-stage"]
)
def test_a_model_of_format_2_answers_as_it_did(name, suffix, tmp_path):
    path, X, expected = LATER / f"{name}.{suffix}", LATER_ANSWERS["sequences"], LATER_ANSWERS[name]
    opened = SequenceClusterer.load(path) if suffix == "json" else pickle.loads(path.read_bytes())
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
