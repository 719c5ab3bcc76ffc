from itertools import pairwise, product

import numpy as np
import pytest
from helpers import draw

from chainmix import InputError, theory
from chainmix.data.arrays import normalised
from chainmix.inference.two_stage.spectral import estimate_gap, plug_in_gap
from chainmix.instances import cyclic_bump, maze, random_chains, rank_two, scaled_bump
from chainmix.model.chains import Chains


def one_chain(kernel):
    return Chains([kernel], [np.full(len(kernel), 1 / len(kernel))])


@pytest.mark.parametrize("first_shift", [0, 1])
def test_the_bump(first_shift):
    bump = cyclic_bump(first_shift=first_shift)
    assert theory.stationary_divergence(bump) == pytest.approx(0.098926, abs=5e-7)
    assert theory.delta_w_squared(bump) == pytest.approx(0.0162)
    assert theory.pseudo_spectral_gap(bump) == pytest.approx(0.9676, abs=5e-5)
    assert theory.alpha_delta_squared(bump) == pytest.approx(2 * 0.09**2 / 10)
    assert (theory.eta_p(bump), theory.eta_pi(bump)) == pytest.approx((19, 1))


def test_the_maze():
    gaps = [theory.pseudo_spectral_gap(maze(q)) for q in (0.01, 0.03, 0.05, 0.07, 0.09, 0.1, 0.2)]
    exact = [0.008399, 0.023994, 0.037832, 0.049807, 0.059931, 0.064334, 0.090893]
    assert gaps == pytest.approx(exact, abs=5e-7)
    assert theory.stationary_divergence(maze()) == pytest.approx(0.0044561, abs=5e-8)
    assert theory.delta_w_squared(maze()) == pytest.approx(0.004)


@pytest.mark.parametrize("S", [5, 40])
def test_separations_at_half_height(S):
    bump = scaled_bump(S)
    assert theory.stationary_divergence(bump) == pytest.approx(np.log(3 * np.sqrt(3) / 4) / S)
    assert theory.delta_w_squared(bump) == pytest.approx(1 / (2 * S**2))
    assert theory.alpha_delta_squared(bump) == pytest.approx(1 / (2 * S**3))


def test_gap_uses_the_time_reversal():
    assert theory.pseudo_spectral_gap(one_chain([[0.9, 0.1], [0.5, 0.5]])) == pytest.approx(0.84)


@pytest.mark.parametrize("seed", range(6))
def test_gap_equals_its_definition(seed):
    rng = np.random.default_rng(seed)
    P = normalised(rng.random((4, 4)) ** 8 + np.roll(np.eye(4), 1, axis=1) * rng.random(4))
    law = theory.stationary_laws(one_chain(P))[0]
    assert law @ P == pytest.approx(law)
    reversal, power = P.T * law / law[:, None], np.linalg.matrix_power
    gaps = [
        (1 - np.sort(np.linalg.eigvals(power(reversal, m) @ power(P, m)).real)[-2]) / m
        for m in range(1, 200)
    ]
    assert theory.pseudo_spectral_gap(one_chain(P)) == pytest.approx(max(gaps))


def test_divergence_equals_a_sum_over_all_paths():
    chains = random_chains(3, 2)
    p, q = np.array(
        [
            chains.starts[:, path[0]]
            * np.prod([chains.kernels[:, a, b] for a, b in pairwise(path)], axis=0)
            for path in product(range(3), repeat=4)
        ]
    ).T
    assert theory.divergence(chains, 4) == pytest.approx(
        min(p @ np.log(p / q), q @ np.log(q / p)) / 3
    )


@pytest.mark.parametrize(
    ("kernel", "word"), [([[0, 1], [1, 0]], "periodic"), ([[1, 0], [0.5, 0.5]], "reducible")]
)
def test_a_chain_that_is_not_ergodic_is_refused(kernel, word):
    with pytest.raises(InputError, match=word):
        theory.pseudo_spectral_gap(one_chain(kernel))


def test_the_bound_solves_the_theorem_and_is_silent_below_one_error():
    bump = scaled_bump()
    error = theory.error_lower_bound(bump, T=5000, H=10, delta=0.1)
    needed = np.log(5) / (error * 5000) + np.log(1 / 3 / (16 * np.e * error))
    assert needed == pytest.approx(4 * 9 * theory.divergence(bump, 10))
    assert theory.error_lower_bound(bump, T=100, H=500, delta=0.1) == 0


def test_the_rank_two_family():
    P, other = cyclic_bump().kernels[:2]
    family = rank_two(P, other, 4)
    assert np.linalg.matrix_rank(family.kernels.reshape(5, -1)) == 2
    assert theory.delta_w_squared(family) == pytest.approx(np.sum((P - other) ** 2) / 10 / 4**2)


def test_more_bumps_than_states_stay_apart():
    assert theory.delta_w_squared(cyclic_bump(S=4, K=11)) > 1e-4


@pytest.mark.parametrize("chains", [cyclic_bump(), maze(0.2), one_chain([[0.9, 0.1], [0.5, 0.5]])])
def test_the_plug_in_gap_approaches_the_exact_one(chains):
    trajectories, _ = draw(chains, T=8, H=30_000)
    exact = theory.pseudo_spectral_gap(chains)
    assert min(map(plug_in_gap, trajectories)) == pytest.approx(exact, rel=0.1)
    estimate = estimate_gap(trajectories, np.random.default_rng(0))
    assert estimate == pytest.approx(2 / 3 * exact, rel=0.1)
