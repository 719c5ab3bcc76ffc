"""How the gridworld of Kausik, Tan and Tewari (2023) is built."""

import numpy as np

from chainmix.data.arrays import Floats, normalised
from chainmix.model.chains import DecisionProcesses

_SIDE = 8
_CELLS, _GOAL = _SIDE**2, _SIDE**2 - 1
_MOVES = [(0, -1), (0, 1), (-1, 0), (1, 0)]  # left, right, up, down
_SLIP = 0.04  # the chance of each move that was not chosen
_ORDINARY_REWARD = -0.01
# For entering a cell, numbered by rows.
_REWARDS = {
    -0.005: [10, 22, 25, 31, 38, 44, 61],
    -0.5: [12, 19, 29, 35, 41, 42, 46, 49, 52, 54, 59],
    1.0: [_GOAL],
}
_HORIZON, _DISCOUNT = 100, 0.98
_OWN_SHARE = 0.4  # of the chosen action, against that of the best or the worst
_BASE_POLICY, _LEANING, _EXPLORING = np.array([0.4, 0.1, 0.1, 0.4]), 0.2, 0.05


def gridworld_processes() -> DecisionProcesses:
    plain, cells = _plain_kernel(), np.arange(_CELLS)
    worth = plain @ _values_of_wandering(plain)
    best, worst = worth.argmax(axis=1), worth.argmin(axis=1)
    kernels = [
        _OWN_SHARE * plain + (1 - _OWN_SHARE) * plain[cells, action][:, None]
        for action in (best, worst)
    ]
    towards_best = np.where(np.arange(len(_MOVES)) == best[:, None], _LEANING, -_LEANING)
    laws = [
        normalised(np.maximum(_BASE_POLICY + sign * towards_best, 0) + _EXPLORING)
        for sign in (1, -1)
    ]
    starts = np.full((2, _CELLS), 1 / _CELLS)
    return DecisionProcesses(np.array(kernels), starts, np.mean(laws, axis=0)[None])


def _plain_kernel() -> Floats:
    """(cells, actions, cells). A wall keeps the agent in place, and so does the goal."""
    row, column = np.divmod(np.arange(_CELLS), _SIDE)
    reached = np.transpose(
        [
            np.clip(row + down, 0, _SIDE - 1) * _SIDE + np.clip(column + right, 0, _SIDE - 1)
            for down, right in _MOVES
        ]
    )
    reached[_GOAL] = _GOAL
    made = _SLIP + (1 - len(_MOVES) * _SLIP) * np.eye(len(_MOVES))
    return made @ np.eye(_CELLS)[reached]


def _values_of_wandering(kernel: Floats) -> Floats:
    """Of each cell, under the uniform policy."""
    entering = np.full(_CELLS, _ORDINARY_REWARD)
    for reward, cells in _REWARDS.items():
        entering[cells] = reward
    chain, values = kernel.mean(axis=1), np.zeros(_CELLS)
    for _ in range(_HORIZON):
        values = chain @ (entering + _DISCOUNT * values)
        values[_GOAL] = 0
    return values
