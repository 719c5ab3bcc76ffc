"""Each part of the search, on generated data where the result is wrong without it."""

import numpy as np
import pytest
from helpers import draw

from chainmix import MarkovMixture
from chainmix.data.arrays import one_hot
from chainmix.inference.mixture import search, starts
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Prior
from chainmix.instances import sparse_chains
from chainmix.metrics import permutation_error
from chainmix.model.counts import count_trajectories
from chainmix.model.transition_counts import with_first_states
from chainmix.replication.method import Sample
from chainmix.replication.methods.mixture import mixture

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")


def searched(X, guesses, rounds_seen=None):
    tally, K = with_first_states(count_trajectories(X, X.max() + 1)), max(map(max, guesses)) + 1
    prior = Prior.free(K, tally.weights)
    likelihood = BackoffLikelihood.of(tally).tuned(one_hot(guesses[0], K), prior)
    vectors, rng = starts.latent_vectors(tally, 2 * K), np.random.default_rng(0)
    rounds = [] if rounds_seen is None else rounds_seen
    return search.search(
        likelihood, prior, guesses, vectors, rng, lambda _, done: rounds.append(done)
    )


def with_own_words(truth, seed=0):
    rng = np.random.default_rng(seed)
    return 15 * truth[:, None] + rng.integers(20, size=(len(truth), 60))


def with_two_groupings(one, other, slots):
    """Each slot is a state of its own, and then one that tells a group in one of the groupings."""
    tells = np.column_stack([one] * slots[0] + [other] * slots[1])
    marks = 3 * np.arange(sum(slots))
    return np.stack([marks + 0 * tells, marks + 1 + tells], axis=2).reshape(len(one), -1)


def test_split_and_merge_moves_leave_a_local_optimum(monkeypatch):
    """Every run starts with two groups as one, and with another group cut in two."""
    monkeypatch.setattr(search, "_RUNS_TO_AGREE", 9)
    truth = np.arange(240) % 6
    stuck = np.where(truth == 1, 0, np.where((truth == 2) & (np.arange(240) < 120), 1, truth))
    found = searched(with_own_words(truth), [stuck] * 8)
    assert permutation_error(truth, found.argmax(axis=0)) == 0


def test_the_search_stops_once_its_runs_agree():
    truth, rounds = np.arange(120) % 3, []
    searched(with_own_words(truth), [truth] * 3, rounds)
    assert len(rounds) == 1


@pytest.mark.parametrize(("slots", "even_wins"), [((30, 42), True), ((30, 48), False)])
def test_equal_shares_settle_a_close_call_and_no_other(slots, even_wins):
    """A slot gains log 2 = 0.693 nats if shares are equal, and 0.500 if they are 80 and 20."""
    even, uneven = np.arange(2000) % 2, (np.arange(2000) % 10 < 2).astype(int)
    found = searched(with_two_groupings(even, uneven, slots), [even, uneven] * 4).argmax(axis=0)
    assert permutation_error(even if even_wins else uneven, found) == 0


def test_probabilities_allow_for_another_grouping_that_is_as_good():
    rng = np.random.default_rng(0)
    one, other = np.arange(400) % 2, np.arange(400) // 2 % 2
    X = with_two_groupings(one, other, (20, 20))
    # Noise makes each grouping the better one for some of the rows.
    X[:, 1::2] = np.where(rng.random((400, 40)) < 0.1, 2 * X[:, ::2] + 3 - X[:, 1::2], X[:, 1::2])
    assert searched(X, [one, other] * 4).max(axis=0).mean() < 0.95
    alone = with_two_groupings(one, other, (20, 5))
    assert searched(alone, [one, other] * 4).max(axis=0).mean() > 0.99


def test_the_sampler_is_kept_where_the_search_would_lose():
    X, truth = draw(sparse_chains(50, 3, 5), 300, 60, seed=2000)
    ours = permutation_error(truth, MarkovMixture(3).fit_predict(X))
    assert ours < permutation_error(truth, searched(X, [truth] * 8).argmax(axis=0)) - 0.03


@pytest.mark.parametrize("X", [draw(T=90, H=40)[0], 1 + with_own_words(np.arange(90) % 3)])
def test_the_pipelines_mixture_is_the_estimator(X):
    sample = Sample(count_trajectories(X, X.max() + 1), 3, 7, lambda: (X, None))
    assert np.array_equal(mixture(sample).labels, MarkovMixture(3, random_state=7).fit_predict(X))
