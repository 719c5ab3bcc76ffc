import numpy as np
import pandas as pd
import pytest
from helpers import draw

from chainmix import MarkovMixture, TwoStageClustering
from chainmix.instances import cyclic_bump, sparse_chains
from chainmix.metrics import correctly_placed, permutation_error
from chainmix.model.counts import count_trajectories
from chainmix.replication.algorithms.soft_em import soft_em
from chainmix.replication.method import Sample
from chainmix.replication.methods.oracle import most_likely_chain
from chainmix.replication.methods.two_stage import two_stage


def test_forty_states_are_close_to_the_oracle_where_the_paper_is_not():
    chains = cyclic_bump(40)
    X, truth = draw(chains, 400, 500, seed=1001)
    oracle = permutation_error(truth, most_likely_chain(count_trajectories(X, 40), chains))
    assert permutation_error(truth, MarkovMixture(3).fit_predict(X)) <= oracle + 0.02
    assert permutation_error(truth, TwoStageClustering(3).fit_predict(X)) > 0.1


def test_bursty_sequences_over_many_states():
    X, truth = draw(sparse_chains(300, 3, 8), 300, 600, seed=1002, concentration=2)
    model = MarkovMixture(3).fit(X)
    assert permutation_error(truth, model.labels_) <= 0.02
    assert permutation_error(truth, model.predict(X)) <= 0.02


@pytest.mark.parametrize("K", [3, "auto"])
def test_groups_that_share_no_state_are_kept_apart(K):
    rng, truth = np.random.default_rng(0), np.repeat([0, 1, 2], [60, 40, 20])
    model = MarkovMixture(K).fit(3 * truth[:, None] + rng.integers(3, size=(120, 10)))
    assert model.labels_.tolist() == truth.tolist()
    assert model.predict([[4, 3], [8, 8]]).tolist() == [1, 2]


def test_a_handful_of_sequences_still_gets_its_clusters():
    labels = MarkovMixture(2).fit_predict(map(list, ["ababab", "babab", "aaabbb", "bbbbaa"]))
    assert permutation_error([0, 0, 1, 1], labels) == 0


def test_one_distant_cluster_does_not_hide_two_close_ones():
    close, truth = draw(cyclic_bump(K=2), 200, 200, seed=1006)
    X = [*close, *draw(sparse_chains(10, 1, 2), 60, 200)[0]]
    assert permutation_error(np.r_[truth, [2] * 60], MarkovMixture().fit_predict(X)) <= 0.02


def test_start_states_count():
    X = [list("xaaaa")] * 30 + [list("yabab")] * 20
    model = MarkovMixture(2).fit(X)
    assert model.predict([["x"], ["y"]]).tolist() == [0, 1]


@pytest.mark.parametrize("K", [1, 2, 3, 4, 5])
def test_auto_finds_k_and_keeps_its_scores(K):
    model = MarkovMixture().fit(draw(cyclic_bump(K=K), 300, 200, seed=1003)[0])
    assert model.n_clusters_ == K
    assert model.k_scores_.index.tolist() == list(range(1, K + 4))


def test_the_papers_method_finds_k_on_long_sequences():
    X, truth = draw(T=100, H=3000, seed=1004)
    assert permutation_error(truth, TwoStageClustering().fit_predict(X)) == 0
    with pytest.warns(UserWarning, match="give that number"):
        TwoStageClustering().fit(X[:, :100])


def test_probabilities_on_new_sequences_mean_what_they_say():
    X, truth = draw(T=6000, H=40, seed=1005)
    chances = MarkovMixture(3).fit(X[:600]).predict_proba(X[600:])
    right, stated = correctly_placed(truth[600:], chances.argmax(axis=1)), chances.max(axis=1)
    assert right[np.abs(stated - 0.9) < 0.05].mean() == pytest.approx(0.9, abs=0.04)


def test_soft_em_solves_an_easy_case():
    X, truth = draw(T=200, H=300)
    memberships = soft_em(count_trajectories(X, 10), 3, np.random.default_rng(0))
    assert permutation_error(truth, memberships.argmax(axis=1)) == 0


def test_languages_from_their_parts_of_speech(data):
    table = pd.read_csv(data / "sequences/pos-tags.csv")
    joined = [" ".join(tags).split()[:7500] for _, tags in table.groupby("language")["tags"]]
    X, truth = np.reshape(joined, (-1, 100)), np.repeat(np.arange(6), 75)
    counts = count_trajectories(np.unique(X, return_inverse=True)[1], len(np.unique(X)))
    errors = []
    for seed in range(1000, 1010):
        published = two_stage(Sample(counts, 6, seed, None), 10, 0.1, False, 1)["em10"].labels
        fitted = [
            kind(6, random_state=seed).fit_predict(X)
            for kind in (TwoStageClustering, MarkovMixture)
        ]
        errors.append([permutation_error(truth, labels) for labels in (published, *fitted)])
    one_start, ten_starts, ours = np.mean(errors, axis=0)
    print(
        f"paper: {one_start:.3f} with one k-means start, {ten_starts:.3f} with ten; ours {ours:.3f}"
    )
    assert ours <= min(0.035, one_start, ten_starts)


def vocabularies(seed, T=300):
    """Groups that differ only in which of 800 states they favour, so that few steps repeat."""
    rng, truth = np.random.default_rng(seed), np.arange(T) % 3
    own = rng.random((T, 20)) < 0.4
    return rng.integers(200, size=(T, 20)) + 200 * np.where(own, truth[:, None], 3), truth


@pytest.mark.parametrize("K", [3, "auto"])
def test_groups_that_differ_in_their_states_are_found_and_saved(K, tmp_path):
    (X, truth), (new, new_truth) = vocabularies(0), vocabularies(1)
    model = MarkovMixture(K).fit(X)
    assert permutation_error(truth, model.labels_) <= 0.01
    assert permutation_error(new_truth, model.predict(new)) <= 0.02
    starts, kernels, place = (
        model.starts_.to_numpy(),
        np.array(model.kernels_),
        np.searchsorted(model.states_, X[0]),
    )
    plain = model.shares_ @ (starts[:, place[0]] * kernels[:, place[:-1], place[1:]].prod(axis=1))
    assert model.score(X[:1]) == pytest.approx(np.log(plain))
    model.save(tmp_path / "model.json")
    assert np.array_equal(
        MarkovMixture.load(tmp_path / "model.json").predict_proba(new), model.predict_proba(new)
    )


def test_samples_follow_kernels_that_fall_back():
    model = MarkovMixture(3).fit(vocabularies(0)[0])
    sequences, labels = model.sample(60_000, 1)
    groups = np.array(model.states_) // 200
    drawn = np.bincount(np.ravel(sequences)[labels == 0] // 200, minlength=4) / np.sum(labels == 0)
    assert drawn == pytest.approx(np.bincount(groups, model.starts_.iloc[0]), abs=0.01)


def test_whole_weights_invent_no_clusters():
    X, weights = draw(cyclic_bump(5, 1), 100, 20)[0], np.random.default_rng(0).integers(1, 900, 100)
    with pytest.warns(UserWarning, match="relative_weights"):
        assert MarkovMixture().fit(X, sample_weight=weights).n_clusters_ == 1
    relative = MarkovMixture(2, relative_weights=True)
    scaled = [relative.fit(X, sample_weight=weights * scale).memberships_ for scale in (1, 1024)]
    assert np.array_equal(*scaled)


def test_real_browsing_where_a_pooled_kernel_hides_the_groups(data):
    table = pd.read_csv(data / "labelled/design/browsing.csv.gz")
    labels = MarkovMixture(10, random_state=200).fit_predict(table["sequence"].str.split())
    assert permutation_error(table["label"], labels) < 0.15


def test_short_real_visits_keep_their_clusters_though_each_label_is_in_doubt(data):
    table = pd.read_csv(data / "labelled/design/browsing.csv.gz").sample(250, random_state=200)
    labels = MarkovMixture(10, random_state=200).fit_predict(table["sequence"].str.split().str[:12])
    assert len(set(labels)) == 10
    assert permutation_error(table["label"], labels) < 0.68


def test_real_groups_of_short_sequences_keep_their_clusters(data):
    table = pd.read_csv(data / "labelled/design/foursquare.csv.gz")
    rows = table["sequence"].str.split().str[:12].tolist()
    X = [rows[at] for at in np.random.default_rng(0).permutation(len(rows))[:200]]
    assert MarkovMixture(10).fit(X).n_clusters_ >= 9
