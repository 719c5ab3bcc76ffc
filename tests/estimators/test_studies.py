"""Covariates, uncertainty, next states and data frames."""

import numpy as np
import pandas as pd
import pytest
from helpers import draw
from intervals import draw as draw_with_covariates
from sklearn.linear_model import LogisticRegression
from sklearn.utils import get_tags

from chainmix import InputError, MarkovMixture, read_sequences
from chainmix.errors import DataWarning
from chainmix.instances import cyclic_bump
from chainmix.metrics import permutation_error

X, TRUTH, FRAME = draw_with_covariates(cyclic_bump(6, 2), 300, seed=0)


@pytest.fixture(scope="module")
def model():
    return MarkovMixture(2).fit(X, covariates=FRAME)


def test_with_certain_clusters_it_is_logistic_regression(model):
    design = np.column_stack([np.ones(300), FRAME["x"], FRAME["kind"] == "b"])
    theirs = LogisticRegression(C=1e9, fit_intercept=False).fit(design, model.labels_)
    table = model.coefficients_
    assert table["term"].tolist() == ["intercept", "x", "kind=b"]
    assert table["estimate"].tolist() == pytest.approx(theirs.coef_[0], abs=0.01)
    variances = theirs.predict_proba(design).prod(axis=1)
    errors = np.sqrt(np.diag(np.linalg.inv(design.T * variances @ design)))
    assert (table["high"] - table["estimate"]).tolist() == pytest.approx(1.96 * errors, rel=0.01)


def test_uncertain_memberships_widen_the_intervals(model):
    unsure = MarkovMixture(2).fit(X[:, :12], covariates=FRAME)
    sure, wider = (each.coefficients_.eval("high - low") for each in (model, unsure))
    assert (wider > 1.1 * sure).all()


def test_covariates_are_saved_and_used(model, tmp_path):
    model.save(tmp_path / "model.json")
    loaded, new = (
        MarkovMixture.load(tmp_path / "model.json"),
        pd.DataFrame({"kind": ["b"], "x": [2.0]}),
    )
    odds = np.exp(model.coefficients_["estimate"] @ [1, 2, 1])
    assert loaded.predict_proba([[]], covariates=new)[0] == pytest.approx(
        np.array([1, odds]) / (1 + odds)
    )
    pd.testing.assert_frame_equal(loaded.coefficients_, model.coefficients_)
    with pytest.warns(DataWarning, match="none were given"):
        assert loaded.score(X) < loaded.score(X, covariates=FRAME)
    with pytest.raises(InputError, match=r"never seen.*knows 'a', 'b'"):
        loaded.predict(X[:1], covariates=new.assign(kind="c"))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (
            FRAME.assign(x=FRAME["x"].mask(FRAME.index == 7)),
            r"'x' is missing for the sequence\(s\) 7",
        ),
        (FRAME.assign(site="one"), "'site' is constant"),
        (FRAME.assign(twice=2 * FRAME["x"]), "'twice' follow from the others"),
        (FRAME.assign(name=list(map(str, range(300)))), "Group the categories of 'name'"),
        (FRAME[:10], "has 10 rows"),
    ],
)
def test_bad_covariates_are_named(frame, message):
    with pytest.raises(InputError, match=message):
        MarkovMixture(2).fit(X, covariates=frame)


def test_perfect_separation_stays_finite_and_is_told():
    with pytest.warns(DataWarning, match="'tell' separate"):
        table = MarkovMixture(2).fit(X, covariates=pd.DataFrame({"tell": TRUTH})).coefficients_
    assert np.isfinite(table[["low", "high"]]).all(axis=None)


def test_roles_come_near_the_published_maximum(data):
    frame = pd.read_csv(data / "sequences/roles.csv")
    roles = read_sequences(frame, id="ID", columns="Role_1:Role_20", covariates=["GPA"])
    fitted = MarkovMixture(3).fit(roles)
    # Ours is a posterior mean. The true parameters would trail by half a nat each, and it by less.
    assert -3614.627 - fitted.n_parameters_ / 2 < fitted.score(roles) <= -3614.627
    assert fitted.n_parameters_ == 3 * (2 + 3 * 2) + 2 * 3
    assert fitted.bic(roles) - fitted.aic(roles) == pytest.approx(30 * (np.log(4000) - 2))


def test_intervals_have_the_binomial_width_where_clusters_are_certain():
    fitted = MarkovMixture(2).fit(X)
    shares, steps = fitted.uncertainty(X, resamples=30)
    assert (shares["high"] - shares["low"]).tolist() == pytest.approx(
        [4 * np.sqrt(0.25 / 300)] * 2, rel=0.35
    )
    assert shares["stability"].tolist() == [1, 1]
    binomial = 4 * np.sqrt(steps["probability"] * (1 - steps["probability"]) / (150 * 299 / 6))
    assert np.median((steps["high"] - steps["low"]) / binomial) == pytest.approx(1, abs=0.3)


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
def test_clusters_cut_from_one_chain_are_unstable():
    noise = draw(cyclic_bump(6, 1), 100, 30)[0]
    fitted = MarkovMixture(3).fit(noise)
    assert fitted.uncertainty(noise, resamples=4).shares["stability"].min() < 0.6


def test_the_next_state_is_a_ratio_of_likelihoods():
    fitted = MarkovMixture(2).fit(X[:, :40])
    for start in ([], [0, 1, 2, 3]):
        longer = np.exp(fitted.score_samples([[*start, state] for state in range(6)]))
        assert fitted.predict_next([start]).iloc[0].tolist() == pytest.approx(longer / longer.sum())


def test_next_pages_beat_one_chain(data):
    visits = list(read_sequences(data / "sequences/msnbc323.txt"))
    cuts = [(visit[:end], visit[end]) for visit in visits[1::2] for end in range(1, len(visit))]
    starts, following = zip(*cuts, strict=True)
    one, several = (
        np.mean(
            MarkovMixture(K).fit(visits[::2]).predict_next(starts).idxmax(axis=1) == list(following)
        )
        for K in (1, "auto")
    )
    print(f"one chain {one:.3f}, the mixture {several:.3f}")
    assert several > one + 0.01


def test_first_states_can_be_left_out(tmp_path):
    paths, truth = draw(cyclic_bump(6, 2), 120, 100)
    marked = [[f"door {row % 2}", None, *path] for row, path in enumerate(paths)]
    fitted = MarkovMixture(2, first_states=False).fit([*marked, ["door 0"]])
    assert permutation_error(truth, fitted.labels_[:-1]) < 0.02
    fitted.save(tmp_path / "model.json")
    loaded = MarkovMixture.load(tmp_path / "model.json")
    assert loaded.predict_proba([["door 1"]])[0] == pytest.approx(loaded.shares_)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"user": np.arange(300) // 10, "page": [f"p{state}" for state in X[:, 0]]}),
        pd.DataFrame(X[:, :5]).add_prefix("t").assign(person=range(300)),
        pd.DataFrame(X[:, :5]).add_prefix("t").assign(grade=FRAME["kind"]),
        pd.DataFrame({"route": ["a b", "b a"] * 5}),
    ],
)
def test_a_frame_that_is_not_all_steps_is_refused(frame):
    with pytest.raises(InputError, match="read_sequences"):
        MarkovMixture(2).fit(frame)


def test_hmmlearns_call_is_refused_and_a_mask_counts():
    with pytest.raises(InputError, match=r"np\.split"):
        MarkovMixture(2).fit(X.reshape(-1, 1), [300] * 300)
    masked = np.ma.masked_equal([[1, 2, 9], [2, 1, 2]], 9)
    assert MarkovMixture(1).fit(masked).states_ == [1, 2]
    assert get_tags(MarkovMixture()).input_tags.string


def test_a_slice_keeps_ids_and_weights_however_it_is_used():
    frame = pd.DataFrame({"id": [5, 6, 7], "sequence": ["a a", "a b", "b b"], "weight": [1, 2, 1]})
    part = read_sequences(frame)[:2]
    assert isinstance(part, list)
    assert part == [["a", "a"], ["a", "b"]]
    part.reverse()
    assert (part.ids, part.weights.tolist()) == ([6, 5], [2, 1])
    fitted = MarkovMixture(1).fit(part)
    assert fitted.assignments().index.tolist() == [6, 5]
    assert fitted.kernels_[0].loc["a", "b"] == pytest.approx(2 / 3)
