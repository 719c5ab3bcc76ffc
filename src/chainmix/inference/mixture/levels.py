"""Counts, packed into flat arrays so that any row can be left out of any total.

A *level* counts outcomes in contexts of one length. The first has no context, and so counts
states; each later one falls back on the one before. An *entry* is one row's count in one column.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from chainmix.data.arrays import Floats, Ints, normalised
from chainmix.inference.mixture.compiled import CONTEXTS, STEPS, UNSHARED, Levels
from chainmix.model.priors import ROW_COUNT, STATE_COUNT
from chainmix.model.transition_counts import TransitionCounts, discount_repeats, merge_columns

_ENTRIES_TO_FIT_BETA = 50_000
_CONCENTRATIONS = 2.0 ** np.arange(-1, 13)


def chain_levels(counts: TransitionCounts) -> tuple[list[Levels], csr_array]:
    """A level for each length of context, from the roots up; and the states that those count."""
    weights, steps, found = counts.weights, counts.matrix, list[Levels]()
    for level, shorter in zip(counts.levels[::-1], [*counts.levels[-2::-1], None], strict=True):
        merged = level.target
        if shorter:
            merged = np.empty(len(level.source), dtype=int)
            merged[level.column] = shorter.column
        below, shorter_entry = merge_columns(
            steps, merged, len(shorter.source) if shorter else counts.n_outcomes
        )
        contexts, context_entry = merge_columns(steps, level.source, len(counts.contexts))
        leaving = _others(contexts, weights)[context_entry] + ROW_COUNT
        places = _places(contexts, context_entry), _places(below, shorter_entry)
        kernel = _others(steps, weights) / leaving, ROW_COUNT / leaving
        found.insert(0, _level(steps, contexts, weights, *places, *kernel))
        steps = below
    return found, steps


def level_of_draws(counts: csr_array, weights: Floats, prior: Floats) -> Levels:
    """Counts as independent draws from one law, whose prior mean is given for each entry."""
    nothing = np.zeros(counts.nnz, np.float32)
    return _level(counts, _lengths(counts), weights, nothing, nothing, prior, nothing)


def discounted_as_draws(counts: csr_array, weights: Floats) -> csr_array:
    return _discounted(counts, pooled_law(counts, weights), _lengths(counts), weights)[0]


def joined(parts: list[Levels]) -> Levels:
    """Single levels as one set, with each one's columns after those of the one before."""
    n_steps = [len(part.pooled) for part in parts]
    firsts = np.cumsum([0, *(part.column.max() for part in parts)], dtype=np.uint32)
    columns = [
        np.where(part.column == UNSHARED, part.column, part.column + first)
        for part, first in zip(parts, firsts, strict=False)
    ]

    def steps_first(values: list[np.ndarray]) -> np.ndarray:
        halves = [np.split(each, [n]) for each, n in zip(values, n_steps, strict=True)]
        return np.concatenate([half[part] for part in (STEPS, CONTEXTS) for half in halves])

    bounds = np.concatenate([part.bounds for part in parts])
    sizes = bounds[..., -1].T
    bounds += (np.cumsum(sizes).reshape(sizes.shape) - sizes).T[..., None]
    of_steps = (np.concatenate(each) for each in list(zip(*parts, strict=True))[3:])
    return Levels(
        bounds, steps_first(columns), steps_first([part.amount for part in parts]), *of_steps
    )


def _level(
    steps: csr_array,
    contexts: csr_array,
    weights: Floats,
    context: np.ndarray,
    shorter: np.ndarray,
    pooled: Floats,
    remainder: Floats,
) -> Levels:
    is_shared = np.concatenate([_is_shared(each, weights) for each in (steps, contexts)])
    numbers = np.where(is_shared, np.cumsum(is_shared), UNSHARED).astype(np.uint32)
    return Levels(
        np.array([[steps.indptr, contexts.indptr]], np.int64),
        np.append(numbers[steps.indices], numbers[steps.shape[1] + contexts.indices]),
        np.concatenate([steps.data, contexts.data], dtype=np.float32),
        context.astype(np.uint32),
        shorter.astype(np.uint32),
        pooled.astype(np.float32),
        remainder.astype(np.float32),
    )


def _is_shared(counts: csr_array, weights: Floats) -> np.ndarray:
    """For each column, whether it keeps a count when one sequence is left out."""
    return np.bincount(counts.indices, np.ceil(_by_entry(counts, weights)), counts.shape[1]) > 1


def _by_entry(counts: csr_array, by_row: np.ndarray) -> np.ndarray:
    return np.repeat(by_row, np.diff(counts.indptr))


def _places(counts: csr_array, entries: Ints) -> Ints:
    return entries - _by_entry(counts, counts.indptr[:-1])[entries]


def _lengths(counts: csr_array) -> csr_array:
    return csr_array(counts.sum(axis=1)[:, None])


def _others(counts: csr_array, weights: Floats) -> Floats:
    """For each entry, its column's total without one copy of the entry's own sequence."""
    own = _by_entry(counts, np.minimum(weights, 1)) * counts.data
    return np.maximum((weights @ counts)[counts.indices] - own, 0)


def pooled_law(counts: csr_array, weights: Floats) -> Floats:
    """For each entry, its column's share of all the other sequences' counts."""
    in_all = _others(_lengths(counts), weights) + STATE_COUNT * counts.shape[1]
    return (_others(counts, weights) + STATE_COUNT) / _by_entry(counts, in_all)


def with_repeats_discounted(counts: TransitionCounts) -> tuple[TransitionCounts, float]:
    """The counts with each repeat of a step counting for less, and the β that suits it best."""
    steps, weights, outcomes = counts.matrix, counts.weights, counts.target[counts.matrix.indices]
    # This counts the sequences that reach a state, which a few long stays cannot dominate.
    reach = np.bincount(outcomes, weights[counts.entry_rows], counts.n_outcomes) + STATE_COUNT
    contexts, context_entry = merge_columns(steps, counts.source, len(counts.contexts))
    chances = _others(steps, weights) + ROW_COUNT * normalised(reach)[outcomes]
    chances /= _others(contexts, weights)[context_entry] + ROW_COUNT
    counted, beta = _discounted(steps, chances, contexts, weights)
    return counts.with_values(counted.data), beta


def _discounted(
    counts: csr_array, chances: Floats, draws: csr_array, weights: Floats
) -> tuple[csr_array, float]:
    beta, _ = fit_concentration(counts, chances, draws, weights, _ENTRIES_TO_FIT_BETA)
    values = discount_repeats(counts.data, chances, beta)
    return csr_array((values, counts.indices, counts.indptr), counts.shape), beta


def fit_concentration(
    counts: csr_array, chances: Floats, draws: csr_array, weights: Floats, most_entries: int
) -> tuple[float, float]:
    """The β of greatest Dirichlet-multinomial likelihood, and its gain over plain draws.

    `chances` has one for each entry of `counts`, and `draws` the size of each of a row's
    multinomials. Rows are in hash order, so those of the first entries are a fair sample.
    """
    n_rows = np.searchsorted(counts.indptr[:-1], most_entries)
    n, sizes = (each.data[: each.indptr[n_rows]].astype(float) for each in (counts, draws))
    count_weights, size_weights = (
        np.repeat(weights[:n_rows], np.diff(each.indptr[: n_rows + 1])) for each in (counts, draws)
    )
    p = chances[: len(n)].astype(float)
    # A single occurrence has the same likelihood as in plain draws, but for a factor of β.
    once = n == 1
    n_once, n, p, count_weights = count_weights @ once, n[~once], p[~once], count_weights[~once]

    @cache
    def log_likelihood(beta: float) -> float:
        rising = n_once * np.log(beta) + count_weights @ (gammaln(beta * p + n) - gammaln(beta * p))
        return float(rising - size_weights @ (gammaln(beta + sizes) - gammaln(beta)))

    best = float(max(_CONCENTRATIONS, key=log_likelihood))
    return best, log_likelihood(best) - float(count_weights @ (n * np.log(p)))
