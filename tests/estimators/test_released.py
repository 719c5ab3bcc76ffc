"""What release 42c37d7 stored and offered. Its own code wrote the files and their answers."""

import json
import pickle
from importlib import import_module

import pytest
from helpers import ROOT

from chainmix import MarkovMixture, TwoStageClustering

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
