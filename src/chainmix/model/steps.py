"""The one place that says what counts as a step, an end or a visit, and which sequences count."""

import numpy as np

from chainmix.data.arrays import MISSING, UNSEEN, Ints
from chainmix.data.sequences import Sequences
from chainmix.data.weights import warn_of_empty
from chainmix.errors import InputError
from chainmix.model.contexts import Contexts, Dynamics
from chainmix.model.counts import count_pairs
from chainmix.model.transition_counts import TransitionCounts


def count_steps(
    sequences: Sequences,
    over: Contexts | Dynamics,
    finished: bool = True,
    within: Sequences | None = None,
) -> TransitionCounts:
    """Count over a model's contexts, or over those that occur, with the sequences' weights.

    Nothing is counted across a gap or an unseen state. An unfinished sequence has no end yet.
    Each channel is one of the model's chains, and all have their states in one numbering.
    If these are only some channels, the sequences start and end where those `within` do.
    """
    dynamics = over if isinstance(over, Dynamics) else over.dynamics
    extents = (sequences if within is None else within).extents
    rows, keys, outcomes = _every_step(sequences, extents, dynamics, finished)
    contexts = Contexts.among(over, keys) if isinstance(over, Dynamics) else over
    shape = len(sequences), len(contexts), contexts.n_outcomes
    pairs = count_pairs(rows, contexts.find(keys), outcomes, shape)
    visits = None
    if not dynamics.first_states or any((own.codes < 0).any() for own in sequences.channels):
        first, *further = (own.visited() for own in sequences.by_channel())
        visits = sum(further, first)
    copies = np.ones(len(sequences), int)
    return TransitionCounts(*pairs, sequences.case_weights(), copies, contexts, visits)


def is_informative(sequences: Sequences, dynamics: Dynamics | None = None) -> np.ndarray:
    """Which sequences have a weight, and a step that is evidence under those dynamics."""
    used = sequences.event_counts() > 0
    if dynamics and not dynamics.first_states and used.any():
        has_end = dynamics.ends & used & (sequences.codes[sequences.extents[1] - 1] != MISSING)
        used = np.any([has_end, *(own.step_counts() > 0 for own in sequences.by_channel())], axis=0)
    return used & (sequences.case_weights() > 0)


def require_informative(sequences: Sequences, dynamics: Dynamics | None = None) -> np.ndarray:
    """Those sequences, with a warning of empty ones, and an error if there are none."""
    warn_of_empty(sequences)
    if not (used := is_informative(sequences, dynamics)).any():
        needs_step = dynamics and not (dynamics.first_states or dynamics.ends)
        raise InputError(
            f"no sequence has both {'a step' if needs_step else 'an event'} and a weight above 0",
            "bad-data",
        )
    return used


def count_unseen_steps(
    sequences: Sequences, dynamics: Dynamics, finished: bool
) -> tuple[Ints, Ints]:
    """How many of each sequence's steps lead into an unseen state, and how many out of one."""
    each = [_unseen_steps(own, dynamics, finished) for own in sequences.by_channel()]
    into, out_of = np.sum(each, axis=0)
    return into, out_of


def _unseen_steps(sequences: Sequences, dynamics: Dynamics, finished: bool) -> tuple[Ints, Ints]:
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
    sequences: Sequences, extents: tuple[Ints, Ints], dynamics: Dynamics, finished: bool
) -> tuple[Ints, Ints, Ints]:
    """The sequence, context and outcome of each step that counts, in every chain."""
    at = np.flatnonzero(sequences.is_event)
    rows = sequences.rows[at]
    outcomes = np.array([channel.codes[at] for channel in sequences.channels])
    first, after = extents
    if dynamics.ends and finished:
        ended = np.flatnonzero(after > first)
        at, rows = np.append(at, after[ended]), np.append(rows, ended)
        outcomes = np.pad(outcomes, [(0, 0), (0, len(ended))], constant_values=dynamics.n_states)
    keys = np.empty(outcomes.shape, np.int64)
    for chain in range(len(keys)):
        keys[chain] = dynamics.keys(*sequences.past(rows, at, first, dynamics.memory, chain))
    counted = (keys != MISSING) & (outcomes >= 0)
    for marginal in dynamics.marginals:
        counted[marginal.own_chain] &= ~counted[marginal.joint_chain]
    return np.broadcast_to(rows, keys.shape)[counted], keys[counted], outcomes[counted]
