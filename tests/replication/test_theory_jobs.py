import numpy as np
import pytest
from baselines import dense_counts, dense_stage_one, dense_stage_two
from helpers import draw

from chainmix import theory
from chainmix.inference.two_stage.spectral import cluster_unknown_k, l_embedding
from chainmix.instances import (
    cyclic_bump,
    maze,
    random_chains,
    scaled_bump,
    skewed_bump,
    sparse_chains,
)
from chainmix.metrics import permutation_error
from chainmix.model.counts import count_trajectories
from chainmix.replication.algorithms.dense import dense_two_stage
from chainmix.replication.algorithms.stage_one_variants import embed
from chainmix.replication.inequalities import sides
from chainmix.replication.method import Sample
from chainmix.replication.methods.concentration import concentration


def test_the_inequalities_on_a_bump_with_closed_forms():
    S, c = 10, np.log(np.e / 2)
    D, p_max, found = np.log(3 * np.sqrt(3) / 4) / S, 1.5 / S, sides(scaled_bump(S))
    assert found["a"] == pytest.approx((c / (2 * S**3) / p_max, D))
    assert found["b"] == pytest.approx((1 / (2 * S**2), 2 * p_max * D / c))
    assert found["c"] == pytest.approx((1 / (4 * S**3), 1 / (2 * S**2)))


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("L", lambda D, P: D**0.5 @ P),
        ("doublet", lambda D, P: D @ P),
        ("symmetrised", lambda D, P: D**0.5 @ P @ D**0.5),
        ("kernel", lambda D, P: P),
    ],
)
def test_embeddings_equal_their_matrix_forms(name, form):
    paths, _ = draw(skewed_bump(4), T=5, H=30)
    counts, found = count_trajectories(paths, 4), np.zeros((5, 4, 4))
    found[:, counts.source, counts.target] = embed(counts, name).toarray()
    for path, own in zip(paths, found, strict=True):
        visits = np.bincount(path, minlength=4)
        kernel = dense_counts(path, 4) / np.maximum(visits, 1)[:, None]
        assert own == pytest.approx(form(np.diag(visits / 30), kernel))


def test_the_row_norm_has_the_size_that_the_central_limit_gives():
    chains, H = cyclic_bump(5), 20_000
    paths, truth = draw(chains, T=1, H=H)
    found = concentration(Sample(count_trajectories(paths, 5), 3, 0, None), chains, truth).metrics
    assert found["row_norm"] == pytest.approx(np.sqrt(4 / H), rel=0.4)
    gap = theory.pseudo_spectral_gap(chains)
    assert found["row_bound"] == pytest.approx(8 * np.sqrt(5 / (H * gap) * np.log(20 * H)))


def test_the_timed_dense_version_is_the_same_method():
    paths, _ = draw(T=90, H=80)
    expected = dense_stage_two(paths, dense_stage_one(paths, 10, 3), 10)
    assert permutation_error(expected, dense_two_stage(paths, 10, 3, 1, 0, lambda: None)) == 0


@pytest.mark.parametrize(
    "chains", [cyclic_bump(), maze(), random_chains(), sparse_chains(10, 3, 2)]
)
@pytest.mark.parametrize("c1", [64, 1e-3])
def test_the_theorems_c2_gives_one_cluster_whatever_the_instance(chains, c1):
    W = l_embedding(count_trajectories(draw(chains, 30, 5000)[0], 10))
    assert not cluster_unknown_k(W, 10, 5000, theory.pseudo_spectral_gap(chains), c1, 32).any()
