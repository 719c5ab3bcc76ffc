"""Each part of our estimator against a direct loop, a closed form or an invariance."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import draw
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp, softmax
from sklearn.cluster import KMeans

from chainmix import MarkovMixture, TwoStageClustering
from chainmix.data.arrays import normalised, one_hot
from chainmix.data.sequences import Sequences
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Prior, after_sweeps
from chainmix.inference.mixture.pilot import fit_shrinkage_likelihood
from chainmix.inference.two_stage.refinement import refine
from chainmix.instances import cyclic_bump, random_chains
from chainmix.metrics import permutation_error
from chainmix.model.contexts import Dynamics
from chainmix.model.counts import count_trajectories
from chainmix.model.priors import backoff_kernels, strength_posterior
from chainmix.model.statistics import BackoffStrengths, SmoothingSettings, SufficientStatistics
from chainmix.model.steps import count_steps
from chainmix.model.transition_counts import (
    discount_repeats,
    merge_identical_rows,
    with_first_states,
)
from chainmix.replication.algorithms.kausik import small_k_means
from chainmix.replication.algorithms.soft_em import soft_em

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
SMOOTHING = BackoffStrengths(7.0, 0.3, 11.0, 4.0, 0.2)


def plain(tally):
    return replace(BackoffLikelihood.of(tally, discount=False), smoothing=SMOOTHING)


def kernels_of(tally, memberships):
    totals = SufficientStatistics.of(tally, tally, memberships, SmoothingSettings())
    return backoff_kernels(totals.as_counts(totals.counts), SMOOTHING)


@pytest.mark.parametrize(
    "kind",
    [{}, {"order": 3}, {"order": 0, "periods": 3}, {"order": 2, "ends": True, "n_actions": 2}],
)
def test_left_out_scores_equal_those_of_really_leaving_the_sequence_out(kind):
    rng, paths = np.random.default_rng(0), draw(random_chains(4), T=12, H=9)[0]
    memberships = rng.dirichlet(np.ones(3), 12).T
    sequences = Sequences.of_codes(paths, rng.integers(2, size=paths.shape))
    tally = count_steps(sequences, Dynamics(4, span=9, **kind))
    found = plain(tally).chain_scores(memberships)
    for row in range(12):
        others = np.arange(12) != row
        steps = kernels_of(tally.of_rows(others), memberships[:, others]).at(
            tally.source, tally.target
        )
        assert found[:, row] == pytest.approx(
            np.log(steps) @ tally.matrix[[row]].toarray()[0], rel=1e-4
        )


@pytest.mark.parametrize("drawing", [False, True])
def test_a_sweep_scores_each_row_after_moving_those_before_it(drawing):
    rng, K = np.random.default_rng(0), 3
    tally = merge_identical_rows(
        with_first_states(count_trajectories(draw(random_chains(3), 30, 3)[0], 3))
    )[0]
    assert tally.copies.max() > 1
    likelihood, known = plain(tally), np.append(2, np.full(tally.n_rows - 1, -1))
    prior, runs = Prior(K, tally.weights, known), rng.dirichlet(np.ones(K), (tally.n_rows, 4)).T
    found, _ = after_sweeps(
        likelihood, prior, runs, 1, np.random.default_rng(1) if drawing else None
    )
    uniforms = np.random.default_rng(1).random((tally.n_rows, 4), dtype=np.float32)
    for run in range(4):
        memberships = runs[:, run].copy()
        for row in range(tally.n_rows):
            joint = 2 * likelihood.scores(memberships) + prior.log_shares(memberships)
            chances = softmax((joint + prior.log_mask)[:, row])
            assert found[:, run, row] == pytest.approx(chances, abs=1e-3)
            label = np.searchsorted(chances.cumsum(), uniforms[row, run])
            memberships[:, row] = (
                chances + drawing * (np.eye(K)[label] - chances) / tally.copies[row]
            )


def test_kernels_follow_the_formula():
    S, (a, w, b), paths = 5, SMOOTHING[:3], draw(random_chains(5), T=6, H=4)[0]
    labels = np.arange(6) % 2
    counts = np.zeros((2, S + 1, S))
    for path, label in zip(paths, labels, strict=True):
        np.add.at(counts[label], (np.append(S, path[:-1]), path), 1)
    tally = with_first_states(count_trajectories(paths, S))
    kernels, pooled = kernels_of(tally, one_hot(labels, 2)), counts.sum(axis=0)
    for cluster, own in enumerate(counts):
        law = normalised(own.sum(axis=0) + b * normalised(pooled.sum(axis=0) + 0.5))
        expected = normalised(own + a * (w * normalised(pooled + 5 * law) + (1 - w) * law))
        assert np.array([kernels.row(s)[cluster] for s in range(S + 1)]) == pytest.approx(expected)


def test_left_out_draws_equal_a_loop():
    paths = draw(random_chains(4), T=8, H=6)[0]
    counts = np.array([np.bincount(path, minlength=4) for path in paths])
    members = np.random.default_rng(1).random(8)
    likelihood = plain(with_first_states(count_trajectories(paths, 4)))
    prior = 0.3 * 4 * normalised(np.sqrt(counts.sum(axis=0)))
    expected = [
        own @ np.log(normalised(members @ counts - weight * own + prior))
        for own, weight in zip(counts, members, strict=True)
    ]
    assert likelihood.state_scores(members[None])[0] == pytest.approx(expected, rel=1e-4)


def test_a_repeat_is_worth_its_chance_of_being_a_fresh_draw():
    worth = discount_repeats(np.array([1.0, 2, 5]), np.full(3, 0.25), beta=8)
    assert worth == pytest.approx([sum(2 / (2 + i) for i in range(n)) for n in (1, 2, 5)])


@pytest.mark.parametrize("concentration", [2, 8])
def test_both_routes_recover_the_concentration_of_bursts(concentration):
    paths, _ = draw(cyclic_bump(K=1), T=200, H=200, concentration=concentration)
    tally = merge_identical_rows(with_first_states(count_trajectories(paths, 10)))[0]
    assert BackoffLikelihood.of(tally).concentration == concentration
    assert (
        fit_shrinkage_likelihood(tally, 2, np.random.default_rng(0)).concentration == concentration
    )


def test_allowing_for_bursts_beats_the_true_chains():
    chains = cyclic_bump()
    paths, truth = draw(chains, 600, 300, seed=3, concentration=3)
    plain = np.log(chains.kernels[:, paths[:, :-1], paths[:, 1:]]).sum(axis=2).argmax(axis=0)
    assert (
        permutation_error(truth, MarkovMixture(3).fit_predict(paths))
        < permutation_error(truth, plain) - 0.03
    )


def test_the_prior_on_strengths_is_learnt_from_all_transitions():
    """A transition with no evidence of its own takes after the others."""
    rng, expected = np.random.default_rng(0), np.full((3, 2000), 50.0)
    expected[:, 0] = 1e-3

    def chances(strength):
        observed = rng.poisson(expected * rng.gamma(strength, 1 / strength, expected.shape))
        return strength_posterior(observed, expected)[:, 0]

    assert chances(1.0)[:2].sum() > 0.9
    assert chances(256.0)[-2:].sum() > 0.9


def test_soft_em_returns_its_best_start():
    paths = draw(cyclic_bump(K=5), 100, 40)[0]
    counts = count_trajectories(paths, 10)

    def likelihood(memberships):
        steps = memberships.T @ counts.matrix
        kernels = (steps + 0.1) / (counts.by_source(steps)[:, counts.source] + 1)
        starts = normalised(memberships.T @ np.eye(10)[counts.first] + 0.1)[:, counts.first]
        scores = counts.matrix @ np.log(kernels).T + np.log(starts.T * memberships.mean(axis=0))
        return logsumexp(scores, axis=1).sum()

    singles = [likelihood(soft_em(counts, 5, np.random.default_rng(seed), 1)) for seed in range(12)]
    assert likelihood(soft_em(counts, 5, np.random.default_rng(99), 30)) > np.quantile(
        singles, 0.75
    )


def test_two_stage_clustering_does_as_many_rounds_as_asked():
    paths = draw(T=400, H=50, seed=2)[0]
    once, thrice = (TwoStageClustering(3, rounds=rounds).fit_predict(paths) for rounds in (1, 3))
    assert permutation_error(once, thrice) > 0.01
    assert permutation_error(thrice, refine(count_trajectories(paths, 10), once, 2, 0.1)[-1]) == 0


@pytest.mark.parametrize("K", [2, 5])
def test_small_k_means_is_as_good_as_scikit_learns(K):
    ratios = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = rng.normal(size=(200, 3)) ** 3
        labels = small_k_means(X, K, 10, rng)
        inertia = sum(X[labels == k].var(axis=0).sum() * np.sum(labels == k) for k in range(K))
        ratios.append(inertia / KMeans(K, n_init=10, random_state=seed).fit(X).inertia_)
    assert np.mean(ratios) == pytest.approx(1, abs=0.02)


small_data = st.lists(
    st.lists(st.sampled_from("abcde"), min_size=1, max_size=8), min_size=2, max_size=12
)


@settings(max_examples=15)
@given(small_data, st.randoms(), st.sampled_from([2, 3, "auto"]))
def test_order_names_and_copies_change_nothing(X, random, K):
    weights = np.array([random.randint(1, 3) for _ in X])
    model = MarkovMixture(K, max_clusters=3).fit(X, sample_weight=weights)
    rows = random.sample(
        range(len(X)),
        len(X),
    )
    rows = np.repeat(rows, weights[rows])
    copied = MarkovMixture(K, max_clusters=3).fit(
        [[state.upper() for state in X[row]] for row in rows]
    )
    assert np.array_equal(copied.memberships_, model.memberships_[rows])
    assert np.sum(model.kernels_, axis=2) == pytest.approx(1)
    assert model.predict_proba(X).sum(axis=1) == pytest.approx(1)


@settings(max_examples=15)
@given(small_data, st.permutations(range(5)))
def test_left_out_scores_ignore_how_states_are_numbered(X, numbers):
    memberships = np.random.default_rng(0).dirichlet(np.ones(2), len(X)).T

    def scores(numbering):
        paths = np.array(
            [[numbering["abcde".index(s)] for s in row] + [-1] * (8 - len(row)) for row in X]
        )
        return plain(with_first_states(count_trajectories(paths, 5))).chain_scores(memberships)

    assert scores(numbers) == pytest.approx(scores(range(5)), abs=1e-3)


def test_the_fallback_is_no_worse_than_the_pooled_states_when_clusters_share_theirs():
    """The prior on a cluster's states must be able to outweigh all of the data."""
    rng = np.random.default_rng(0)
    paths = np.minimum(rng.zipf(1.3, (2000, 10)), 4000) - 1
    halves, prior = one_hot(np.arange(2000) % 2, 2), Prior.free(2, np.ones(2000))
    own = BackoffLikelihood.of(with_first_states(count_trajectories(paths, 4000))).tuned(
        halves, prior
    )
    pooled = replace(own, smoothing=own.smoothing._replace(state_strength=1e12))
    assert np.mean(own.left_out(halves, prior) - pooled.left_out(halves, prior)) > -0.02
