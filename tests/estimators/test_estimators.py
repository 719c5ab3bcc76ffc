import json
import pickle

import numpy as np
import pandas as pd
import pytest
from baselines import as_hmm
from helpers import ROOT, draw
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV

from chainmix import InputError, MarkovMixture, TwoStageClustering
from chainmix.errors import DataWarning
from chainmix.instances import cyclic_bump, sparse_chains
from chainmix.metrics import permutation_error

both = pytest.mark.parametrize("kind", [MarkovMixture, TwoStageClustering])
X, TRUTH = draw(T=90, H=400, shares=[5, 3, 2])
NOISY = draw(T=50, H=25)[0]


@both
def test_follows_scikit_learn(kind):
    model = clone(kind(3, random_state=4))
    assert (model.get_params()["n_clusters"], model.get_params()["random_state"]) == (3, 4)
    with pytest.raises(NotFittedError):
        model.predict(X)
    assert model.fit_predict(X).tolist() == TRUTH.tolist(), "the largest cluster is first"
    assert pickle.loads(pickle.dumps(model)).predict(X).tolist() == TRUTH.tolist()


def test_grid_search_picks_k_on_ragged_lists():
    ragged = [row[: 200 + index].tolist() for index, row in enumerate(X)]
    search = GridSearchCV(MarkovMixture(), {"n_clusters": [1, 2, 3]}, cv=2).fit(ragged)
    assert search.best_params_ == {"n_clusters": 3}


@both
def test_any_hashable_states_come_back_by_name(kind):
    names = ["home", 7, ("a", 1), 2.5, frozenset("x"), "f", "g", "h", "i", "j"]
    model = kind(3).fit([[names[state] for state in row] for row in X])
    assert model.labels_.tolist() == TRUTH.tolist()
    assert set(model.states_) == set(names) == set(model.starts_.columns)
    assert model.kernels_[1].loc["home", 7] == pytest.approx(0.19, abs=0.04)
    assert model.shares_ == pytest.approx(np.bincount(TRUTH) / 90)
    steps = model.transitions_
    [listed] = steps["probability"][
        (steps["cluster"] == 1) & (steps["from"] == "home") & (steps["to"] == 7)
    ]
    assert listed == model.kernels_[1].loc["home", 7]


@both
def test_the_order_and_container_of_the_data_do_not_matter(kind):
    order = np.random.default_rng(0).permutation(50)
    expected = kind(3).fit(NOISY).memberships_
    assert np.array_equal(kind(3).fit(NOISY[order].tolist()).memberships_, expected[order])
    assert np.array_equal(kind(3).fit(pd.DataFrame(NOISY)).memberships_, expected)


@both
@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.parametrize("K", [3, "auto"])
def test_a_whole_weight_equals_copies(kind, K):
    weights = np.random.default_rng(0).integers(4, size=50)
    weighted = kind(K).fit(NOISY, sample_weight=weights)
    copied = kind(K).fit(np.repeat(NOISY, weights, axis=0))
    assert np.array_equal(np.repeat(weighted.memberships_, weights, axis=0), copied.memberships_)
    pd.testing.assert_frame_equal(weighted.transitions_, copied.transitions_)


def test_fractional_weights_are_relative():
    weights = np.where(TRUTH == 2, 9.0, 1.0)
    model = MarkovMixture(3).fit(X, sample_weight=weights / weights.sum())
    assert model.shares_ == pytest.approx(
        np.sort(np.bincount(TRUTH, weights))[::-1] / weights.sum()
    )


def test_score_is_hmmlearns_log_likelihood():
    chains = sparse_chains(6, 2, 3)
    model = MarkovMixture(2).fit(draw(chains, 80, 60)[0])
    hmm = as_hmm(model.shares_, model.starts_.to_numpy(), np.array(model.kernels_))
    new = draw(cyclic_bump(6), 20, 15)[0]  # with transitions that the model never saw
    assert model.score(new) == pytest.approx(hmm.score(new.reshape(-1, 1), [15] * 20))
    posterior = hmm.predict_proba(new.reshape(-1, 1), [15] * 20)[::15].reshape(20, 2, 6).sum(axis=2)
    assert model.predict_proba(new) == pytest.approx(posterior)


@both
def test_gaps_single_events_and_exits(kind):
    with pytest.warns(DataWarning, match="no events and get no cluster: 2"):
        model = kind(1).fit([["a", "b", None, "a", np.nan, "end"], ["b"], [], ["b", "end"]])
    assert model.labels_.tolist() == [0, 0, -1, 0]
    assert model.transitions_[["from", "to"]].to_numpy().tolist() == [["a", "b"], ["b", "end"]]
    assert model.never_left_ == ["end"]
    assert model.kernels_[0].sum(axis=1).tolist() == pytest.approx([1, 1, 1])


@both
@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.parametrize("K", [2, "auto"])
def test_nothing_but_single_events(kind, K):
    labels = kind(K).fit_predict([["a"], ["b"], ["a"]])
    assert labels[0] == labels[2] == 0


def test_a_new_state_is_left_out_with_a_warning():
    model = MarkovMixture(3).fit(X)
    with pytest.warns(DataWarning, match="never saw 'new'"):
        chances = model.predict_proba([[1, 2, "new", 3, 4], ["new"]])
    assert chances[0] == pytest.approx(model.predict_proba([[1, 2, None, 3, 4]])[0])
    assert chances[1] == pytest.approx(model.shares_)


@both
def test_identical_sequences_are_one_cluster(kind):
    with pytest.warns(DataWarning, match="do not hold 3"):
        assert kind(3).fit_predict([list("abab")] * 5).tolist() == [0] * 5


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("abab", "not a str"),
        (["abab", "baba"], "sequence 0 is a string"),
        ([1, 2, 3], "item 0 is a int"),
        ([], "no sequences"),
        ([[["a"], ["b"]]], "hashable"),
        (np.zeros((2, 2, 2)), "other dimensions"),
    ],
)
def test_bad_data_are_refused(bad, message):
    with pytest.raises(InputError, match=message):
        MarkovMixture(2).fit(bad)


@pytest.mark.parametrize("K", [0, 2.5, "three", True, 101])
def test_a_bad_k_is_refused(K):
    with pytest.raises(InputError, match="n_clusters"):
        MarkovMixture(K).fit(X)


@pytest.mark.parametrize("weights", [[1], [1, -1], [1, np.nan], [0, 0], ["a", "b"]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="weight"):
        MarkovMixture(1).fit([[1, 2], [2, 1]], sample_weight=weights)


def test_samples_follow_the_model_and_stop_at_an_exit():
    model = MarkovMixture(3).fit(X)
    sequences, labels = model.sample(300, 400, random_state=1)
    assert permutation_error(labels, model.predict(sequences)) == 0
    assert np.array(MarkovMixture(3).fit(sequences).kernels_) == pytest.approx(
        np.array(model.kernels_), abs=0.03
    )
    assert MarkovMixture(1).fit([["a", "end"]]).sample(2, 5)[0] == [["a", "end"]] * 2


@both
@pytest.mark.parametrize("concentration", [None, 2])
def test_a_saved_model_predicts_the_same(kind, concentration, tmp_path):
    names = ["01", 1, ("a", (1, 2)), 2.5, *"efghij"]
    data = [[names[state] for state in row] for row in draw(H=400, concentration=concentration)[0]]
    model = kind(3, random_state=5).fit(data)
    model.save(tmp_path / "model.json")
    loaded = kind.load(tmp_path / "model.json")
    assert (loaded.get_params(), loaded.states_) == (model.get_params(), model.states_)
    assert np.array_equal(loaded.predict(data), model.predict(data))
    if kind is MarkovMixture:
        assert np.array_equal(loaded.predict_proba(data), model.predict_proba(data))


def test_format_version_1_still_opens():
    model = MarkovMixture.load(ROOT / "tests/models/format-1.json")
    # Shares 0.6 and 0.4, starts at a 0.5 and 0.25, and a to b 0.75 and 0.1.
    joint = np.array([0.6 * 0.5 * 0.75, 0.4 * 0.25 * 0.1])
    assert model.predict_proba([["a", "b"]])[0] == pytest.approx(joint / joint.sum())
    assert model.k_scores_["gain"].tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 6}, "Upgrade"),
        ({"format": "other"}, "not a chainmix model"),
        ({"shares": [0.6, 0.6]}, "damaged"),
        ({"shares": [1.0]}, "damaged"),
        ({"states": ["a"]}, "damaged"),
        ({"states": ["a", {}]}, "damaged"),
        ({"target": [0, 1, 0, 1, 0, 9]}, "damaged"),
        ({"kernels": None}, "damaged"),
    ],
)
def test_a_damaged_model_is_refused(change, message, tmp_path):
    document = json.loads((ROOT / "tests/models/format-1.json").read_text())
    (tmp_path / "model.json").write_text(json.dumps(document | change))
    with pytest.raises(InputError, match=message):
        MarkovMixture.load(tmp_path / "model.json")
