"""Stage I and ten rounds of Stage II, counting included, against the pseudocode done directly."""

from functools import partial
from timeit import repeat

import numpy as np
from baselines import dense_stage_one, dense_stage_two
from threadpoolctl import threadpool_limits

from chainmix.inference.two_stage.refinement import refine
from chainmix.inference.two_stage.spectral import stage_one
from chainmix.instances import cyclic_bump, sparse_chains
from chainmix.metrics import permutation_error
from chainmix.model.chains import sample_mixture
from chainmix.model.counts import count_trajectories


def ours(trajectories: np.ndarray, S: int, K: int) -> np.ndarray:
    counts = count_trajectories(trajectories, S)
    return refine(counts, stage_one(counts, K, 1, 0), 10)[-1]


def direct(trajectories: np.ndarray, S: int, K: int) -> np.ndarray:
    labels = dense_stage_one(trajectories, S, K)
    for _ in range(10):
        labels = dense_stage_two(trajectories, labels, S)
    return labels


if __name__ == "__main__":
    threadpool_limits(1)
    cases = {
        "bump": [(cyclic_bump(10), 400, 500), (cyclic_bump(100), 750, 100)],
        "sparse chains": [(sparse_chains(100, 10, 10), 750, 100)],
    }
    for name, sizes in cases.items():
        for chains, T, H in sizes:
            S, K = chains.n_states, chains.n_chains
            trajectories, _ = sample_mixture(chains, T, H, np.random.default_rng(0))
            fits = [partial(method, trajectories, S, K) for method in (ours, direct)]
            fast, slow = (min(repeat(fit, number=1, repeat=7)) for fit in fits)
            apart = permutation_error(fits[0](), fits[1]())
            print(
                f"{name}, S={S} K={K} T={T} H={H}: {1000 * fast:.1f} ms against "
                f"{1000 * slow:.0f} ms, {slow / fast:.0f} times; labels differ on {apart:.1%}"
            )
