import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, draw
from test_dynamics import ragged

from chainmix import InputError, MarkovMixture
from chainmix.errors import DataWarning
from chainmix.inference.mixture import subclusters
from chainmix.instances import cyclic_bump
from chainmix.metrics import permutation_error

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")


def test_twenty_batches_come_near_one_fit_in_memory_that_does_not_grow(tmp_path):
    X, truth = draw(T=8000, H=60, seed=11)
    model, sizes = MarkovMixture(3), []
    for batch in np.split(X[:4000], 20):
        model.partial_fit(batch).save(tmp_path / "model.json")
        sizes.append((tmp_path / "model.json").stat().st_size)
    in_batches, at_once = (
        permutation_error(truth[4000:], each.predict(X[4000:]))
        for each in (model, MarkovMixture(3).fit(X[:4000]))
    )
    assert in_batches <= at_once + 0.01
    assert sizes[-1] < 1.1 * sizes[2]


def test_clusters_keep_their_numbers_when_a_small_one_becomes_the_largest():
    (first, truth), (later, _) = (
        draw(T=T, H=300, shares=s) for T, s in [(90, [6, 2, 1]), (300, [1, 1, 9])]
    )
    model = MarkovMixture(3).fit(first)
    assert model.partial_fit(later).predict(first).tolist() == truth.tolist()
    assert model.shares_.argmax() == 2


@pytest.mark.parametrize("kind", [{}, {"order": 2, "periods": 2, "ends": True}, {"order": 0}])
@pytest.mark.parametrize("plain", [True, False])
def test_saving_between_batches_changes_nothing_and_new_names_are_taken_in(kind, plain, tmp_path):
    batches = [ragged(seed) for seed in range(3)]
    batches[1][0][0], batches[1][1][0] = ["A", "b", "bb"] * 9, ["jump", "l", "r"] * 9
    kept, saved = (MarkovMixture(2, first_states=plain, **kind) for _ in range(2))
    periods = []
    for X, actions in batches:
        given = {} if plain else {"actions": actions}
        kept.partial_fit(X, **given)
        saved.partial_fit(X, **given).save(tmp_path / "model.json")
        saved = MarkovMixture.load(tmp_path / "model.json")
        periods.append(set(kept.transitions_.get("period", ())))
    pd.testing.assert_frame_equal(saved.transitions_, kept.transitions_, check_exact=True)
    assert kept.states_ == ["A", "a", "b", "bb", "c"]
    assert periods[0] == periods[-1]
    assert np.sum(kept.kernels_, axis=2) == pytest.approx(1)


def test_one_cluster_counts_all_batches_as_one_fit_does():
    first, second = [list("bcb"), list("ccb")], [list("abca"), list("dd")]
    whole = MarkovMixture(1).fit(first + second)
    parts = MarkovMixture(1).partial_fit(first).partial_fit(second)
    pd.testing.assert_frame_equal(parts.kernels_[0], whole.kernels_[0])


def test_an_older_model_is_told_how_to_be_updated():
    with pytest.raises(InputError, match="fit its data again"):
        MarkovMixture.load(ROOT / "tests/released/f453eed/shrunk.json").partial_fit([["a", "b"]])


def batches_error(X, truth, size):
    model = MarkovMixture(int(truth.max()) + 1).fit(X[:size])
    for first in range(size, 400, size):
        model.partial_fit(X[first : first + size])
    return permutation_error(truth[400:], model.predict(X[400:])), model


def test_a_small_start_is_regrouped_by_later_batches(monkeypatch):
    """The first batch lacks half of the eight groups."""
    rng = np.random.default_rng(0)
    truth = np.append(np.arange(40) % 4, rng.integers(8, size=760))
    X = rng.integers(12, size=(800, 25)) + 12 * np.where(
        rng.random((800, 25)) < 0.5, truth[:, None], 8
    )
    error, model = batches_error(X, truth, 40)
    assert error < 0.02
    assert model.model_.subclusters.statistics.sizes.min() >= 2
    monkeypatch.setattr(subclusters, "_SMALL_START", 0)
    assert batches_error(X, truth, 40)[0] > 0.1


def test_a_larger_batch_chooses_the_number_of_clusters_again():
    X, truth = draw(T=600, H=200)
    model = MarkovMixture().fit(X[truth == 0][:20])
    assert model.n_clusters_ == 1
    assert permutation_error(truth, model.partial_fit(X).labels_) < 0.01
    assert model.predict(X[truth == 0][:20]).tolist() == [0] * 20


def test_a_choice_of_k_that_small_batches_have_outgrown_is_a_warning():
    X = draw(cyclic_bump(K=1), T=120, H=30)[0]
    model = MarkovMixture().fit(X[:20])
    for batch in np.split(X[20:100], 4):
        model.partial_fit(batch)
    with pytest.warns(DataWarning, match="chosen on only 20"):
        model.partial_fit(X[100:])


@pytest.mark.parametrize(
    ("first", "later", "expected"),
    [(250.5, 501, 40), (250.5, 125.25, 10), (2, 3, 60), (2, 0.5, 10), (None, 7.5, 20)],
    ids=["relative, whole", "relative, light", "copies", "copies, fractions", "none at first"],
)
def test_the_scale_of_the_weights_is_decided_once(first, later, expected, tmp_path):
    X = draw(T=120, H=30)[0]
    MarkovMixture(2).fit(X[:100], sample_weight=first and np.full(100, first)).save(tmp_path / "m")
    model = MarkovMixture.load(tmp_path / "m")
    before = model.model_.statistics.sizes.sum()
    model.partial_fit(X[100:], sample_weight=np.full(20, later))
    assert model.model_.statistics.sizes.sum() - before == pytest.approx(expected)


def test_junk_that_comes_alone_is_held_to_the_first_fits_limit():
    model = MarkovMixture(3).fit(draw(T=300, H=100)[0])
    with pytest.warns(DataWarning, match="less weight"):
        model.partial_fit([[0] * 20_000])
    assert max(kernel.loc[0, 0] for kernel in model.kernels_) < 0.25


@pytest.mark.parametrize("change", [{"order": 2}, {"n_clusters": 3}, {"relative_weights": True}])
def test_a_parameter_that_changes_between_batches_is_refused(change):
    X = draw()[0]
    model = MarkovMixture(2).partial_fit(X).set_params(random_state=5, **change)
    with pytest.raises(InputError, match=next(iter(change))) as refusal:
        model.partial_fit(X)
    assert refusal.value.kind == "parameter-changed"


def test_an_update_never_joins_clusters():
    model = MarkovMixture(3).fit(draw(T=120, H=200)[0])
    assert model.partial_fit(draw(cyclic_bump(K=1), 2000, 20)[0]).n_clusters_ == 3
