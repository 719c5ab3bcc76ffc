"""The search's likelihood: the back-off prior of `model/priors.py`.

In a score, every sum leaves out the sequence that is being scored.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar

import numpy as np
from scipy.sparse import csr_array

from chainmix.data.arrays import Floats, log_sum_exp, normalised, softmax
from chainmix.inference.mixture import compiled, levels
from chainmix.inference.mixture.compiled import Levels
from chainmix.inference.mixture.interfaces import Prior
from chainmix.model.priors import row_prior
from chainmix.model.statistics import BackoffStrengths, Engine
from chainmix.model.transition_counts import TransitionCounts

_STRENGTHS = [1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0]
_POOLED_SHARES = [0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97]
_GRIDS = {
    "row_strength": _STRENGTHS,
    "pooled_share": _POOLED_SHARES,
    "state_strength": [5.0, 50.0, 500.0, 5e3, 5e4, 5e5],
    "longer_strength": [*_STRENGTHS, 1e4],
    "longer_pooled_share": [0.001, *_POOLED_SHARES],
}
_OF_ROOTS = ("row_strength", "pooled_share", "state_strength", "row_strength")
_OF_LONGER = ("longer_strength", "longer_pooled_share", "longer_strength")
# The blend adds the states and the steps as independent draws, each to this power and with this
# pseudo-count a column.
_DRAWS_POWER, _DRAWS_PRIOR = 0.5, 0.3


@dataclass(frozen=True)
class BackoffLikelihood:
    """The likelihood for real data, where most steps occur once or twice."""

    engine: ClassVar[Engine] = Engine.SEARCH
    counted: TransitionCounts
    concentration: float | None
    levels: Levels  # the chain's, and then any of independent draws
    widths: list[int]  # the number of columns in each of the latter
    smoothing: BackoffStrengths = BackoffStrengths()
    times_counted: float = 1 + 2 * _DRAWS_POWER

    @classmethod
    def of(
        cls, counts: TransitionCounts, discount: bool = True, blend: bool = True
    ) -> "BackoffLikelihood":
        """With `discount`, repeats count for less. Without `blend`, only the chains can score."""
        counted, beta = levels.with_repeats_discounted(counts) if discount else (counts, None)
        (chain, states), steps, weights = (
            levels.chain_levels(counted),
            counted.matrix,
            counts.weights,
        )
        if discount:
            states, steps = (levels.discounted_as_draws(bag, weights) for bag in (states, steps))
        bags = [states, steps] if blend else []
        parts = [
            levels.level_of_draws(states, weights, levels.pooled_law(states, weights)),
            *chain,
            *(levels.level_of_draws(bag, weights, _root_shares(bag, weights)) for bag in bags),
        ]
        return cls(counted, beta, levels.joined(parts), [bag.shape[1] for bag in bags])

    def chain_scores(self, memberships: Floats) -> Floats:
        """Each row's left-out log-likelihood under each cluster's kernel."""
        return self._scores(memberships, slice(self._n_of_chain))

    def state_scores(self, memberships: Floats) -> Floats:
        """Each row's left-out log-likelihood if its states were independent draws."""
        states = slice(self._n_of_chain, self._n_of_chain + 1)
        return self._scores(memberships, states) / _DRAWS_POWER

    def scores(self, memberships: Floats) -> Floats:
        """The blend of the chain with the independent draws, scaled to count each event once."""
        return self._scores(memberships, slice(None)) / self.times_counted

    def drawn_scores(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        return self.scores(memberships)  # They already leave each row out.

    def left_out(self, memberships: Floats, prior: Prior) -> Floats:
        """Each row's left-out log-likelihood under the mixture of the chains."""
        return log_sum_exp(self.chain_scores(memberships) + prior.log_shares(memberships))

    def extended(self, first_rows: Floats) -> Floats:
        """The memberships of all rows: these for the first, and the rest placed by them."""
        K, n_first = first_rows.shape
        memberships = np.pad(first_rows, [(0, 0), (0, self.counted.n_rows - n_first)])
        log_shares = Prior.free(K, self.counted.weights).log_shares(memberships)
        memberships[:, n_first:] = softmax(self.scores(memberships) + log_shares)[:, n_first:]
        return memberships

    def sweeps(
        self, memberships: Floats, prior: Prior, rng: np.random.Generator | None
    ) -> Iterator[tuple[Floats, Floats]]:
        """Collapsed sweeps on the blend."""
        counts, lanes, (_, n_runs, n_rows) = self.counted, _as_lanes(memberships), memberships.shape
        totals, sizes = (
            self._totals(self.levels, lanes),
            _single(prior.weights @ lanes + prior.share_count),
        )
        # One copy of a row is drawn, and any others are shared out as they are expected to fall.
        drawn_part = 1 / counts.copies if rng else np.zeros(n_rows)
        fixed = [self._strengths, counts.weights, prior.weights, prior.log_mask.T, drawn_part]
        fixed, scratch = list(map(_single, fixed)), self._scratch(lanes)
        uniforms = np.zeros((n_rows, n_runs), np.float32)
        while True:
            if rng:
                rng.random(dtype=np.float32, out=uniforms)
            found = compiled.sweep(self.levels, *fixed, uniforms, lanes, sizes, totals, scratch)
            yield _from_lanes(found[0], memberships), _from_lanes(found[1], memberships)

    def tuned(
        self, memberships: Floats, prior: Prior, rows: slice = slice(None)
    ) -> "BackoffLikelihood":
        """With each strength climbed in turn, by the left-out likelihood of those rows."""
        chain = slice(self._n_of_chain)
        own_levels, lanes = self._some_levels(chain), _as_lanes(memberships)
        totals, log_shares = self._totals(own_levels, lanes), prior.log_shares(memberships)

        @cache
        def likelihood(smoothing: BackoffStrengths) -> float:
            scores = replace(self, smoothing=smoothing)._scores(memberships, chain, totals)
            return float(log_sum_exp(scores + log_shares)[rows] @ self.counted.weights[rows])

        best = self.smoothing
        for name in (
            (*_OF_LONGER, *_OF_ROOTS, *_OF_LONGER) if self.counted.contexts.depth else _OF_ROOTS
        ):
            grid = _GRIDS[name]
            for direction in (-1, 1):
                place = grid.index(getattr(best, name)) + direction
                while 0 <= place < len(grid):
                    neighbour = best._replace(**{name: grid[place]})
                    if likelihood(neighbour) <= likelihood(best):
                        break
                    best, place = neighbour, place + direction
        return replace(self, smoothing=best)

    @property
    def _n_of_chain(self) -> int:
        return len(self.levels.bounds) - len(self.widths)

    @property
    def _strengths(self) -> Floats:
        """For each level: a, w, and the power to which its probabilities count."""
        depth = self.counted.contexts.depth
        return np.array(
            [
                (self.smoothing.state_strength, 1, 0),
                *((*row_prior(self.smoothing, at), at == depth) for at in range(depth + 1)),
                *((_DRAWS_PRIOR * width, 1, _DRAWS_POWER) for width in self.widths),
            ],
            np.float32,
        )

    def _scores(self, memberships: Floats, which: slice, totals: Floats | None = None) -> Floats:
        own_levels, lanes = self._some_levels(which), _as_lanes(memberships)
        totals = self._totals(own_levels, lanes) if totals is None else totals
        own = lanes * _single(np.minimum(self.counted.weights, 1))[:, None]
        strengths, scratch = self._strengths[which], self._scratch(lanes)
        scores = compiled.score_rows(own_levels, strengths, own, totals, scratch)
        return _from_lanes(scores, memberships).astype(float)

    def _some_levels(self, which: slice) -> Levels:
        return self.levels._replace(bounds=self.levels.bounds[which])

    def _totals(self, own_levels: Levels, lanes: Floats) -> Floats:
        totals = np.zeros((self.levels.column.max() + 1, lanes.shape[1]), np.float32)
        compiled.add_rows(own_levels, lanes * _single(self.counted.weights)[:, None], totals)
        return totals

    def _scratch(self, lanes: Floats) -> Floats:
        """Room for three values for each entry that a row has in one level."""
        return np.zeros((3, np.diff(self.levels.bounds).max(), lanes.shape[1]), np.float32)


def _root_shares(counts: csr_array, weights: Floats) -> Floats:
    """For each entry. Square roots give rare columns more of the prior than their counts would."""
    return normalised(np.sqrt(weights @ counts))[counts.indices]


def _single(values: np.ndarray) -> Floats:
    return np.array(values, np.float32, order="C")


def _as_lanes(memberships: Floats) -> Floats:
    return _single(memberships.T).reshape(memberships.shape[-1], -1)


def _from_lanes(lanes: Floats, like: Floats) -> Floats:
    return lanes.reshape(like.T.shape).T
