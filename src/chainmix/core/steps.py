"""Turn sequences into steps, each a context and an outcome, and count them."""

import numpy as np

from chainmix.core.arrays import Ints
from chainmix.core.contexts import UNSEEN, Contexts, Dynamics
from chainmix.core.counts import MISSING, count_pairs
from chainmix.core.sequences import Sequences
from chainmix.core.tally import Tally


def tally_steps(sequences: Sequences, over: Contexts | Dynamics, finished: bool = True) -> Tally:
    """Count over a model's contexts, or over those that occur, with the sequences' weights.

    Nothing is counted across a gap or an unseen state. An unfinished sequence has no end yet.
    """
    dynamics = over if isinstance(over, Dynamics) else over.dynamics
    rows, keys, outcomes = _every_step(sequences, dynamics, finished)
    if not (counted := (keys != MISSING) & (outcomes != UNSEEN)).all():
        rows, keys, outcomes = rows[counted], keys[counted], outcomes[counted]
    contexts = Contexts.among(over, keys) if isinstance(over, Dynamics) else over
    shape = len(sequences), len(contexts), contexts.n_outcomes
    pairs = count_pairs(rows, contexts.find(keys), outcomes, shape)
    weights = np.ones(len(sequences)) if sequences.weights is None else sequences.weights
    return Tally(*pairs, weights, np.ones(len(sequences), int), contexts)


def unseen_steps(sequences: Sequences, dynamics: Dynamics, finished: bool) -> tuple[Ints, Ints]:
    """How many of each sequence's steps lead into an unseen state, and how many out of one."""
    at = np.flatnonzero(sequences.codes == UNSEEN)
    rows = np.searchsorted(sequences.offsets, at, "right") - 1
    is_last = at + 1 == sequences.extents[1][rows]
    goes_on = np.where(
        is_last, dynamics.ends and finished, sequences.codes.take(at + 1, mode="clip") >= 0
    )
    leaving = rows[goes_on & (dynamics.order > 0)]
    return np.bincount(rows, minlength=len(sequences)), np.bincount(
        leaving, minlength=len(sequences)
    )


def _every_step(
    sequences: Sequences, dynamics: Dynamics, finished: bool
) -> tuple[Ints, Ints, Ints]:
    """Each step's sequence, context and outcome."""
    at = np.flatnonzero(sequences.codes != MISSING)
    rows = np.repeat(np.arange(len(sequences), dtype=np.int32), np.diff(sequences.offsets))[at]
    outcomes = sequences.codes[at]
    if dynamics.ends and finished:
        first, after = sequences.extents
        ended = np.flatnonzero(after > first)
        at, rows = np.append(at, after[ended]), np.append(rows, ended)
        outcomes = np.append(outcomes, np.full(len(ended), dynamics.n_states))
    place, recent, action = sequences.past(rows, at, dynamics.memory)
    return rows, dynamics.keys(place, recent, action), outcomes
