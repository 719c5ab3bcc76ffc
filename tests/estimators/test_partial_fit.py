import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, draw
from test_dynamics import ragged

from chainmix import InputError, MarkovMixture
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


def test_a_small_first_batch_is_a_warning():
    with pytest.warns(UserWarning, match="start with a larger one"):
        MarkovMixture(3).partial_fit(draw(T=20, H=20)[0])
