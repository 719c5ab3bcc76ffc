"""The loops that NumPy cannot vectorise, compiled by numba. They take only arrays.

They compute the left-out likelihood of `model/priors.py`. Every array of floats is in single
precision, and its last axis is the *lanes*: each run's clusters, side by side. That axis is the
innermost loop, so the processor takes eight lanes in one instruction.

numba's cache watches only this file, so all that the loops use is defined here.
"""

from collections.abc import Callable
from functools import cache, partial, wraps
from pickle import UnpicklingError
from typing import Any, NamedTuple

import numpy as np

from chainmix.data.arrays import Floats, Ints

_F = np.float32
_MANTISSA_BITS, _BITS_OF_ROOT_HALF = 23, 0x3F3504F3
# Lower odds count as none, which spares both the exponential and the moving of counts.
_LEAST_LOG_ODDS = -14.0
_LANES_AT_ONCE = 8
STEPS, CONTEXTS = 0, 1
# The column of all that only one sequence has. Without that sequence, its total is 0.
UNSHARED = 0
_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}


class Levels(NamedTuple):
    """The entries of all levels end to end: those of steps, and then those of contexts."""

    bounds: Ints  # (levels, STEPS or CONTEXTS, rows + 1): where each row's entries begin
    column: Ints  # in one table of totals for all levels
    amount: Floats
    # The rest are for steps only. Both places count from the row's first entry in that level.
    context: Ints  # the place of its context
    shorter: Ints  # the place of the step that it falls back on
    # The other rows' pooled kernel is pooled + remainder · (the probability that is fallen back
    # on).
    pooled: Floats
    remainder: Floats


@cache
def _njit() -> Callable[..., Any]:
    """numba is imported on first use, since it takes half a second and only a fit needs it."""
    from numba import njit
    from numba.extending import register_jitable

    for helper in (_log, _add_row, _score_row):
        register_jitable(**_OPTIONS)(helper)
    return partial(njit, **_OPTIONS)


def _compiled(function: Callable[..., Any]) -> Any:
    """Compiled at its first call. The cache only saves time, so no fault of it may end a fit."""
    loop: Any = None

    @wraps(function)
    def run(*arrays: Any) -> Any:
        nonlocal loop
        if loop is not None:
            return loop(*arrays)
        try:
            loop = _njit()(function, cache=True)
            return _renewing_a_damaged_cache(loop, *arrays)
        except (RuntimeError, OSError):  # No folder can be written to, or the disk is full.
            loop = _njit()(function)
            return loop(*arrays)

    return run


def _renewing_a_damaged_cache(loop: Any, *arrays: Any) -> Any:
    try:
        return loop(*arrays)
    except (EOFError, UnpicklingError):
        loop.recompile()
        return loop(*arrays)


def _log(x: np.float32) -> np.float32:
    """The logarithm of a positive number to within 2e-6, in a form that vectorises.

    With x = 2^e·m and m near 1, it is e·log 2 + 2·artanh(s), where s = (m − 1)/(m + 1).
    """
    bits = _F(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS)
    m = np.int32(bits - np.int32(exponent << _MANTISSA_BITS)).view(_F)
    s = (m - _F(1)) / (m + _F(1))
    return _F(exponent) * _F(np.log(2)) + s * (_F(2) + s * s * (_F(2 / 3) + s * s * _F(2 / 5)))


def _add_row(levels: Levels, row: int, amounts: Floats, totals: Floats) -> None:
    """Add a row's counts, times its amount in each lane, to the totals: (columns, lanes)."""
    lanes = np.flatnonzero(amounts)
    if not len(lanes):
        return
    is_sparse = _LANES_AT_ONCE * len(lanes) < len(amounts)
    for level in range(len(levels.bounds)):
        for part in (STEPS, CONTEXTS):
            for entry in range(
                levels.bounds[level, part, row], levels.bounds[level, part, row + 1]
            ):
                column, count = levels.column[entry], levels.amount[entry]
                if column == UNSHARED:
                    continue
                if is_sparse:
                    for moved in lanes:
                        totals[column, moved] += count * amounts[moved]
                else:
                    for lane in range(len(amounts)):
                        totals[column, lane] += count * amounts[lane]


@_compiled
def add_rows(levels: Levels, members: Floats, totals: Floats) -> None:
    """Add every row to the totals. `members` is (rows, lanes), and includes the weights."""
    for row in range(len(members)):
        _add_row(levels, row, members[row], totals)


def _score_row(
    levels: Levels,
    strengths: Floats,
    row: int,
    own: Floats,
    totals: Floats,
    scratch: Floats,
    scores: Floats,
) -> None:
    """Write a row's log-likelihood in each lane to `scores`, with `own` copies of it left out."""
    n_lanes = len(scores)
    inverses, shorter, chances = scratch[0], scratch[1], scratch[2]
    for lane in range(n_lanes):
        scores[lane] = 0
    for level in range(len(strengths)):
        a, w, power = strengths[level, 0], strengths[level, 1], strengths[level, 2]
        first = levels.bounds[level, CONTEXTS, row]
        for entry in range(first, levels.bounds[level, CONTEXTS, row + 1]):
            column, count, place = levels.column[entry], levels.amount[entry], entry - first
            for lane in range(n_lanes):
                others = max(totals[column, lane] - count * own[lane], _F(0))
                inverses[place, lane] = _F(1) / (others + a)
        first = levels.bounds[level, STEPS, row]
        for entry in range(first, levels.bounds[level, STEPS, row + 1]):
            column, count, place = levels.column[entry], levels.amount[entry], entry - first
            context, below = levels.context[entry], levels.shorter[entry]
            from_pooled = a * w * levels.pooled[entry]
            from_shorter = a * (w * levels.remainder[entry] + (_F(1) - w))
            times = power * count
            # A level either scores the row, or is there for the next one to fall back on.
            if power:
                for lane in range(n_lanes):
                    others = max(totals[column, lane] - count * own[lane], _F(0))
                    amount = others + from_pooled + from_shorter * shorter[below, lane]
                    scores[lane] += times * _log(amount * inverses[context, lane])
            else:
                for lane in range(n_lanes):
                    others = max(totals[column, lane] - count * own[lane], _F(0))
                    amount = others + from_pooled + from_shorter * shorter[below, lane]
                    chances[place, lane] = amount * inverses[context, lane]
        shorter, chances = chances, shorter


@_compiled
def score_rows(
    levels: Levels, strengths: Floats, own: Floats, totals: Floats, scratch: Floats
) -> Floats:
    """Every row's left-out log-likelihood: (rows, lanes), as `own` is."""
    scores = np.empty_like(own)
    for row in range(len(own)):
        _score_row(levels, strengths, row, own[row], totals, scratch, scores[row])
    return scores


@_compiled
def sweep(
    levels: Levels,
    strengths: Floats,
    weights: Floats,
    share_weights: Floats,
    log_mask: Floats,
    drawn_part: Floats,
    uniforms: Floats,
    memberships: Floats,
    sizes: Floats,
    totals: Floats,
    scratch: Floats,
) -> tuple[Floats, Floats]:
    """One sweep of collapsed Gibbs sampling: score each row in turn, and move its counts at once.

    `drawn_part` of a row goes to one drawn cluster, and the rest is shared by its probabilities.
    `sizes` include the prior's pseudo-count, which is 1 or more.
    `memberships`, `sizes` and `totals` are updated. Returns the probabilities and the log joint.
    """
    (n_rows, n_lanes), K = memberships.shape, log_mask.shape[1]
    probabilities, log_joint = np.empty_like(memberships), np.empty_like(memberships)
    own, change = np.empty(n_lanes, _F), np.empty(n_lanes, _F)
    for row in range(n_rows):
        scores, chances = log_joint[row], probabilities[row]
        for lane in range(n_lanes):
            own[lane] = memberships[row, lane] * min(weights[row], _F(1))
        _score_row(levels, strengths, row, own, totals, scratch, scores)
        for lane in range(n_lanes):
            scores[lane] += _log(max(sizes[lane] - own[lane], _F(1)))
        for run in range(n_lanes // K):
            highest, total = _F(-3e38), _F(0)
            for k in range(K):
                scores[run * K + k] += log_mask[row, k]
                highest = max(highest, scores[run * K + k])
            for lane in range(run * K, run * K + K):
                log_odds = scores[lane] - highest
                chances[lane] = np.exp(log_odds) if log_odds > _LEAST_LOG_ODDS else _F(0)
                total += chances[lane]
            drawn, left = run * K, uniforms[row, run] * total
            for lane in range(run * K, run * K + K):
                if left >= 0 and chances[lane] > 0:
                    drawn = lane
                left -= chances[lane]
                chances[lane] /= total
            for lane in range(run * K, run * K + K):
                new = chances[lane] * (_F(1) - drawn_part[row]) + drawn_part[row] * _F(
                    lane == drawn
                )
                moved, memberships[row, lane] = new - memberships[row, lane], new
                change[lane] = moved * weights[row]
                sizes[lane] += moved * share_weights[row]
        _add_row(levels, row, change, totals)
    return probabilities, log_joint
