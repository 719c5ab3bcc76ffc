"""Small groups, odd sequences, and probabilities that mean what they say."""

import numpy as np
import pandas as pd
import pytest
from helpers import draw
from scipy.special import logsumexp
from small_groups import calibration, junk, overlapping, small_group

from chainmix import MarkovMixture
from chainmix.data.arrays import one_hot, softmax
from chainmix.errors import DataWarning
from chainmix.inference.mixture import selection
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Prior, mean_of_sweeps
from chainmix.inference.mixture.logit import observed_information
from chainmix.instances import cyclic_bump
from chainmix.model.counts import count_trajectories
from chainmix.model.covariates import log_shares
from chainmix.model.transition_counts import with_first_states

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")


@pytest.mark.parametrize("seed", [8000, 8001])
def test_a_group_of_two_percent_is_found_with_its_share(seed):
    assert small_group(seed, shared=0) == {"K given": True, "K chosen": True}


def test_one_junk_sequence_takes_no_cluster_and_is_named():
    found = junk(8000)
    assert found["named"]
    assert found["error"] < 0.05


def test_the_searchs_probabilities_count_each_event_once():
    """Here states are independent draws, so all three parts of the blend say the same."""
    rng, laws = np.random.default_rng(0), np.array([[0.7, 0.2, 0.1], [0.1, 0.2, 0.7]])
    truth = np.arange(3000) % 2
    X = np.array([rng.choice(3, 6, p=laws[k]) for k in truth])
    exact = np.log(laws[0] / laws[1])[X].sum(axis=1)
    known, prior = one_hot(truth, 2), Prior.free(2, np.ones(3000))
    likelihood = BackoffLikelihood.of(with_first_states(count_trajectories(X, 3))).tuned(
        known, prior
    )
    averaged = np.log(mean_of_sweeps(likelihood, prior, known[:, None], 3, rng))
    for scores in (likelihood.scores(known), averaged):
        assert np.polyfit(exact, scores[0] - scores[1], 1)[0] == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(
    ("gains", "expected"),
    [([0, 2, 2.2, 2.25, 2.27], 3), ([0, 40, 41, 41.3, 41.5], 3)],
    ids=["a share of a small gain", "a fixed price on a large one"],
)
def test_each_further_cluster_pays_the_lower_of_two_prices(gains, expected):
    assert selection._elbow(np.array(gains)) == expected


def test_subgroups_that_predict_a_little_better_get_no_clusters_of_their_own():
    """Three groups favour different states. A few of the first have habits of their own."""
    rng = np.random.default_rng(0)
    groups = 0.01 + np.kron(np.eye(3), np.ones(20))
    subgroup = groups[0] * np.where(np.arange(60) < 8, 10, 1)
    laws = zip([*groups, subgroup], [272, 300, 300, 28], strict=True)
    X = np.vstack([rng.choice(60, (size, 20), p=law / law.sum()) for law, size in laws])
    model = MarkovMixture().fit(X)
    assert model.k_scores_["gain"][4] > model.k_scores_["gain"][3] + 0.05
    assert model.n_clusters_ == 3


def test_the_logits_information_is_the_curvature_of_its_likelihood():
    rng = np.random.default_rng(0)
    design, scores, weights = rng.normal(size=(50, 2)), rng.normal(size=(3, 50)), rng.random(50)
    at, steps = rng.normal(size=4) / 2, 1e-4 * np.eye(4)

    def likelihood(flat):
        return logsumexp(scores + log_shares(design, flat.reshape(2, 2)), axis=0) @ weights

    def curvature(a, b):
        return sum(s * t * likelihood(at + s * a + t * b) for s in (1, -1) for t in (1, -1)) / 4e-8

    prior = log_shares(design, at.reshape(2, 2))
    found = observed_information(design, weights, np.exp(prior), softmax(scores + prior))
    assert found == pytest.approx(
        -np.array([[curvature(a, b) for a in steps] for b in steps]), abs=1e-4
    )


def test_covariates_invent_no_certainty():
    table = pd.concat(calibration(seed, fixed_chains=False) for seed in range(8000, 8008))
    confident = table[table["stated"] > 0.8]
    assert confident["stated"].mean() == pytest.approx(confident["right"].mean(), abs=0.03)
    assert not table["warned_of_separation"].any()


def test_fixed_chains_are_those_of_a_fit_without_covariates():
    X, truth, frame = overlapping(8000)
    plain = MarkovMixture(2).fit(X)
    fixed = MarkovMixture(2, fixed_chains=True).fit(X, covariates=frame)
    assert fixed.transitions_.equals(plain.transitions_)
    assert not np.allclose(fixed.memberships_, plain.memberships_)
    with pytest.warns(DataWarning, match=r"moved \d+% of the sequences"):
        MarkovMixture(2).fit(X[:, :8], covariates=pd.DataFrame({"x": 4 * truth + frame["x"]}))


def test_awkward_covariates_are_named():
    X, _, frame = overlapping(8000)
    model = MarkovMixture(2).fit(X, covariates=frame.rename(columns={"x": "intercept"}))
    assert model.coefficients_["term"].tolist() == ["intercept", "intercept (covariate)"]
    with pytest.warns(DataWarning, match="'name' has 20 categories for 30 sequences"):
        MarkovMixture(2).fit(
            X[:30], covariates=pd.DataFrame({"name": [f"n{n % 20}" for n in range(30)]})
        )


def test_unseen_states_and_steps_are_the_most_surprising_whatever_the_length():
    X = draw(cyclic_bump(4, 2), 100, 30)[0].tolist()
    model = MarkovMixture(2).fit([*X, [0, 7, 0]])
    usual, unseen_steps, unseen_states = model.surprise([X[0], [7] * 30, [8, 9] * 15])
    assert usual < unseen_steps
    assert usual < unseen_states < np.inf
    assert np.ptp(model.surprise([X[0] * 3, X[0] * 30])) < 0.05
    with pytest.warns(DataWarning, match="fit much worse"):
        model.predict([[8, 9] * 15] * 3)


def test_a_training_sequence_cannot_vouch_for_itself():
    X = [*draw(cyclic_bump(4, 2), 100, 30)[0].tolist(), list(range(10, 40))]
    assert MarkovMixture(2).fit(X).surprise().idxmax() == 100


@pytest.mark.filterwarnings("error::chainmix.errors.DataWarning")
def test_new_data_of_the_same_kind_get_no_warning():
    X = draw(T=400, H=30)[0]
    assert len(MarkovMixture(3).fit(X[:200]).predict(X[200:])) == 200


def test_agreement_follows_certainty_and_unstable_clusters_are_a_warning():
    X = draw(cyclic_bump(6, 2), 150, 25)[0]
    model = MarkovMixture(2).fit(X)
    agreement, sure = (
        model.uncertainty(X, resamples=6).agreement,
        model.memberships_.max(axis=1) > 0.95,
    )
    assert agreement[sure].mean() > agreement[~sure].mean() + 0.05
    noise = draw(cyclic_bump(6, 1), 100, 30)[0]
    with pytest.warns(DataWarning, match="unstable"):
        MarkovMixture(3).fit(noise).uncertainty(noise, resamples=3)
