"""Steering by a few known labels, asking for them, and names that last."""

import numpy as np
import pandas as pd
import pytest
from helpers import draw
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import DotProduct

from chainmix import InputError, MarkovMixture
from chainmix.errors import DataWarning
from chainmix.inference.mixture import gaussian_process
from chainmix.metrics import permutation_error

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")


def visits(T=240, seed=0):
    """Each has a language, which shows most, and a purpose, which shows less."""
    rng = np.random.default_rng(seed)
    language, purpose = np.arange(T) % 2, np.arange(T) // 2 % 2
    of_purpose = rng.random((T, 40)) < 0.3
    group = np.where(of_purpose, 2 + purpose[:, None], language[:, None])
    return (
        10 * group + rng.integers(10, size=(T, 40)),
        language,
        np.array(["buy", "browse"])[purpose],
    )


X, LANGUAGE, PURPOSE = visits()
KNOWN = dict(enumerate(PURPOSE[:16].tolist()))


def named(model, labels=None):
    return np.array(model.cluster_names_)[model.labels_ if labels is None else labels]


def test_a_few_labels_choose_the_grouping_and_the_saved_model_keeps_it(tmp_path):
    assert permutation_error(LANGUAGE, MarkovMixture(2).fit_predict(X)) == 0
    model = MarkovMixture(2).fit(X, known=KNOWN)
    assert np.mean(named(model) != PURPOSE) < 0.02
    assert model.assignments()["name"].tolist() == named(model).tolist()
    assert model.known_accuracy_ == 1
    model.save(tmp_path / "model.json")
    saved, (new, _, purpose) = MarkovMixture.load(tmp_path / "model.json"), visits(2000, seed=1)
    assert np.mean(saved.assignments(new)["name"] != purpose) < 0.02
    assert np.mean(named(saved.partial_fit(new)) != purpose) < 0.02


def test_every_form_of_known_gives_the_same_fit():
    as_list = [KNOWN.get(row) for row in range(len(X))]
    forms = [KNOWN, pd.Series(KNOWN), as_list, {str(row): name for row, name in KNOWN.items()}]
    first, *others = (MarkovMixture(2).fit(X, known=form).memberships_ for form in forms)
    assert all(np.array_equal(first, other) for other in others)
    none = MarkovMixture(2).fit(X, known=[None] * len(X))
    assert np.array_equal(none.memberships_, MarkovMixture(2).fit(X).memberships_)


@pytest.mark.parametrize(
    ("params", "given"),
    [
        ({"order": 2, "ends": True}, {}),
        ({"order": 0, "periods": 2, "first_states": False}, {}),
        ({}, {"sample_weight": np.linspace(0.5, 2, len(X))}),
        ({}, {"actions": X % 2}),
        ({}, {"covariates": pd.DataFrame({"x": (PURPOSE == "buy") + np.sin(np.arange(len(X)))})}),
    ],
    ids=["memory and ends", "periods", "weights", "actions", "covariates"],
)
def test_labels_work_with_every_kind_of_model(params, given):
    model = MarkovMixture(2, **params).fit(X, known=KNOWN, **given)
    assert named(model)[:16].tolist() == list(KNOWN.values())
    assert np.mean(named(model) != PURPOSE) < 0.05


def test_a_mistaken_label_is_kept_and_listed():
    known = dict(enumerate(PURPOSE[:60].tolist())) | {0: "browse"}
    model = MarkovMixture(2).fit(X, known=known)
    assert named(model)[0] == "browse"
    assert model.known_.query("looks_mistaken").index.tolist() == [0]
    assert model.known_accuracy_ == pytest.approx(59 / 60)


def test_other_clusters_are_found_as_usual_and_auto_has_a_cluster_for_each_name():
    groups = LANGUAGE + 2 * (PURPOSE == "buy")
    model = MarkovMixture(4).fit(X, known={0: "these", 4: "these"})
    assert permutation_error(groups, model.labels_) < 0.01
    assert sorted(model.cluster_names_, key=str) == [None, None, None, "these"]
    assert sorted(MarkovMixture().fit(X, known=KNOWN).cluster_names_) == ["browse", "buy"]
    alike = MarkovMixture(max_clusters=2).fit([list("abab")] * 9, known={0: "a", 1: "b", 2: "c"})
    assert named(alike)[:3].tolist() == ["a", "b", "c"]


def test_where_the_model_is_true_labels_do_no_harm():
    paths, truth = draw(T=400, H=50, seed=3000)
    model = MarkovMixture(3).fit(paths, known=dict(enumerate(truth[:30])))
    plain = permutation_error(truth[30:], MarkovMixture(3).fit_predict(paths)[30:])
    assert np.mean(named(model)[30:] != truth[30:]) <= plain + 0.01


def test_regression_and_its_left_out_scores_are_those_of_a_gaussian_process():
    rng = np.random.default_rng(0)
    features, labels, rows = rng.normal(size=(30, 4)), np.arange(9) % 3, np.arange(9)
    scores, left_out = gaussian_process.regress_labels(features @ features[rows].T, rows, labels, 3)

    def process(kept):
        model = GaussianProcessRegressor(DotProduct(0, "fixed"), alpha=gaussian_process.NOISE)
        return model.fit(features[kept], np.eye(3)[labels[kept]] - 1 / 3).predict(features)

    assert pytest.approx(process(rows)) == scores.T
    assert left_out[:, 4] == pytest.approx(process(rows[rows != 4])[4])


def test_asking_covers_every_kind_and_never_repeats(tmp_path):
    MarkovMixture(2).fit(X).save(tmp_path / "model.json")
    first = MarkovMixture.load(tmp_path / "model.json").ask(X, 4)
    assert len({(LANGUAGE[row], PURPOSE[row]) for row in first}) == 4
    model = MarkovMixture(2).fit(X, known={row: PURPOSE[row] for row in first})
    assert sorted([*first, *model.ask(X, len(X) - 4)]) == list(range(len(X)))
    with pytest.raises(InputError, match="only 236 sequences are left"):
        model.ask(X, len(X))
    copies = [list("abab"), list("aabb")] * 3
    assert sorted(MarkovMixture(2).fit(copies).ask(copies, 5, known={0: "x"})) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("known", "kind"),
    [
        ({999: "buy"}, "unknown-id"),
        (pd.Series(["buy", "browse"], [3, 3]), "two-names"),
        ({0: "a", 1: "b", 2: "c"}, "too-many-names"),
        (["buy"], "bad-data"),
    ],
)
def test_bad_labels_are_refused(known, kind):
    with pytest.raises(InputError) as refusal:
        MarkovMixture(2).fit(X, known=known)
    assert refusal.value.kind == kind


def test_names_that_differ_in_case_and_a_partial_y_are_warnings():
    with pytest.warns(DataWarning, match="differ only in case"):
        MarkovMixture(2).fit(X, known={0: "Buy", 2: "buy"})
    with pytest.warns(DataWarning, match="known="):
        ignored = MarkovMixture(2).fit(X, np.where(np.arange(len(X)) < 16, PURPOSE == "buy", -1))
    assert np.array_equal(ignored.memberships_, MarkovMixture(2).fit(X, PURPOSE).memberships_)
    assert ignored.cluster_names_ == [None, None]


def test_joined_clusters_have_the_counts_of_both(tmp_path):
    model = MarkovMixture(4).fit(X).rename_clusters({1: "kept", 2: "other"})
    shares, labels, counts = model.shares_, model.labels_, model.model_.statistics.counts
    model.join_clusters(3, "kept").save(tmp_path / "model.json")
    assert model.labels_.tolist() == np.array([0, 1, 2, 1])[labels].tolist()
    saved = MarkovMixture.load(tmp_path / "model.json")
    assert saved.cluster_names_ == [None, "kept", "other"]
    assert saved.shares_ == pytest.approx([shares[0], shares[1] + shares[3], shares[2]])
    assert saved.model_.statistics.counts[1] == pytest.approx(counts[1] + counts[3])
    assert saved.partial_fit(visits(600, seed=1)[0]).n_clusters_ == 3
    with pytest.raises(InputError, match="two clusters would be called 'kept'"):
        saved.rename_clusters({0: "kept"})
