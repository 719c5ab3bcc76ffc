"""Average memberships over the posterior: search for its main mode, then sample around it."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.optimize import linear_sum_assignment

from chainmix.algorithms.mixture.moves import dissolve_cluster, drawn_by_size
from chainmix.algorithms.mixture.sampler.gibbs import BLOCK, Block, em_steps, run_block
from chainmix.algorithms.mixture.sampler.initial import initial_memberships
from chainmix.core.arrays import Floats, floored_log, normalised, one_hot
from chainmix.core.tally import Tally

# Runs agree when their memberships differ by less than this, on average over the rows.
_AGREEMENT = 0.01
_BURN_IN = 0.2
# However small the data. Without it, a short run on those would not be short.
_COST_OF_ANY_SWEEP = 3e5


@dataclass(frozen=True)
class Effort:
    runs: int
    em_steps: int
    rounds: int
    blocks_a_round: int
    final_blocks: int

    @property
    def blocks(self) -> int:
        return self.rounds * self.blocks_a_round + self.final_blocks

    @property
    def sweeps(self) -> int:
        return self.runs * (BLOCK * self.blocks + self.em_steps * (1 + self.rounds) // 2)


EFFORTS = [
    Effort(8, 20, 3, 4, 25),
    Effort(6, 20, 3, 3, 10),
    Effort(4, 20, 3, 2, 6),
    Effort(3, 15, 2, 2, 4),
    Effort(2, 15, 2, 2, 3),
]


def affordable_effort(tally: Tally, K: int, share: float = 1.0) -> Effort:
    """The most that keeps the work in proportion to the data. No clock is involved."""
    entries = tally.matrix.nnz
    products = 0.2 * tally.n_rows * tally.n_transitions if tally.is_dense else 2.5 * entries
    n_steps = sum(len(level.source) for level in tally.levels)
    sweep = _COST_OF_ANY_SWEEP + K * (products + 70 * n_steps + 30 * tally.n_rows)
    # The unit is about a nanosecond.
    budget = share * min(K * max(2.2e9, 4000 * entries), 4e10)
    return next((each for each in EFFORTS if each.sweeps * sweep <= budget), EFFORTS[-1])


def mean_memberships(
    tally: Tally,
    K: int,
    rng: np.random.Generator,
    effort: Effort,
    progress: Callable[[float], None] = lambda share: None,
) -> Floats:
    """K by rows."""
    if K == 1:
        return np.ones((1, tally.n_rows))
    state = em_steps(tally, initial_memberships(tally, K, effort.runs, rng), effort.em_steps)
    done = 0
    for length in [effort.blocks_a_round] * effort.rounds + [effort.final_blocks]:
        blocks: list[Block] = []
        for _ in range(length):
            state, block = run_block(tally, state, rng)
            blocks.append(block)
            done += 1
            progress(done / effort.blocks)
            if done > 1 and (agreed := _consensus(tally, block)) is not None:
                return agreed
        if done < effort.blocks:
            best, good = _standing(blocks[len(blocks) // 2 :])
            if not good.all():
                moved = [_split_and_merge(tally, state[:, best], rng) for _ in range(sum(~good))]
                state[:, ~good] = em_steps(tally, np.stack(moved, axis=1), effort.em_steps)
    n_burn_in = ceil(_BURN_IN * len(blocks))
    kept = blocks[n_burn_in:]
    best, good = _standing(kept)
    draws = [block.memberships[:, run] for block in kept for run in np.flatnonzero(good)]
    return _matched_mean(tally, draws, kept[-1].memberships[:, best])


def _standing(blocks: list[Block]) -> tuple[int, np.ndarray]:
    """The best run, and which runs are within noise of it."""
    history = np.concatenate([block.log_likelihoods for block in blocks])
    means = history.mean(axis=0)
    return int(means.argmax()), means >= means.max() - 2 * np.median(history.std(axis=0))


def _consensus(tally: Tally, block: Block) -> Floats | None:
    """The answer, if most runs already give the best one's."""
    leader = block.memberships[:, _standing([block])[0]]
    runs = [_matched(tally, run, leader) for run in np.moveaxis(block.memberships, 1, 0)]
    limit = 2 * _AGREEMENT * tally.weights.sum()
    close = [run for run in runs if np.abs(run - leader).sum(axis=0) @ tally.weights < limit]
    return _matched_mean(tally, close, leader) if 2 * len(close) > len(runs) else None


def _matched_mean(tally: Tally, draws: list[Floats], reference: Floats) -> Floats:
    for _ in range(10):
        previous = reference
        reference = np.zeros(previous.shape)
        for draw in draws:
            reference += _matched(tally, draw, previous)
        if np.array_equal(reference, previous):
            break
    return normalised(reference, axis=0)


def _matched(tally: Tally, memberships: Floats, reference: Floats) -> Floats:
    overlap = (reference * tally.weights) @ memberships.T
    return memberships[linear_sum_assignment(overlap, maximize=True)[1]]


def _split_and_merge(tally: Tally, memberships: Floats, rng: np.random.Generator) -> Floats:
    K = len(memberships)
    labels, freed = dissolve_cluster(floored_log(memberships), tally.weights, rng)
    split = drawn_by_size(labels, tally.weights, K, rng)
    labels[(labels == split) & (rng.random(len(labels)) < 0.5)] = freed
    return one_hot(labels, K)
