"""What the usual sequences are like, and five ways to measure any sequence against them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from chainmix.data.arrays import MISSING, UNSEEN, Floats, Ints, grouped_quantiles, one_hot
from chainmix.data.sequences import Sequences, numbers_of
from chainmix.data.waits import TimedSteps
from chainmix.model.counts import count_transitions

HIGH = 0.95
# A state's own high wait is shrunk towards that of all states, by this many steps.
_STEPS_OF_THE_PRIOR = 20
_DECIMALS = 6
# Below this squared length, a centre with one sequence taken out had no other.
_EMPTY_CENTRE = 1e-3


@dataclass(frozen=True)
class UsualTerms:
    """A term is a state, or a pair of states, of one channel."""

    states: list[list[Any]]  # by channel; the keys go by these, and so outlast any update
    keys: Ints  # in order
    having: Floats  # how many sequences have each term
    n_sequences: float
    centres: Floats  # (clusters, terms): the sum of the members' tf-idf


class UsualWaits(NamedTuple):
    in_seconds: bool
    median: float  # of the waits above 0
    # The high value of log(1 + wait / median) before each state, and last before any state.
    limits: Floats


class Terms:
    """Each sequence's counts of its terms."""

    def __init__(self, sequences: Sequences) -> None:
        self._channels, parts, columns = sequences.channels, [], []
        for place, own in enumerate(sequences.by_channel()):
            pairs, states = count_transitions(own), np.arange(len(own.states))
            parts += [own.state_counts(), pairs.matrix]
            sources = np.append(states, pairs.source)
            targets = np.append(np.full(len(states), MISSING), pairs.target)
            columns.append([np.full(len(sources), place), sources, targets])
        self.counts = csr_array(hstack(parts, format="csr"))
        self.channel, self.source, self.target = np.hstack(columns)
        self.rows = np.repeat(
            np.arange(len(sequences), dtype=np.int32), np.diff(self.counts.indptr)
        )

    def keys(self, states: list[list[Any]]) -> Ints:
        """In order, if those are the sequences' own states. A term with any other has UNSEEN."""
        width = max(map(len, states)) + 1
        keys = np.empty(len(self.channel), np.int64)
        for place, (own, known) in enumerate(zip(self._channels, states, strict=True)):
            numbers = np.append(numbers_of(own.states, known), MISSING).astype(np.int64)
            at = self.channel == place
            source, target = numbers[self.source[at]], numbers[self.target[at]]
            row = np.where(target == MISSING, 0, source + 1)
            key = (place * width + row) * width + np.where(target == MISSING, source, target)
            keys[at] = np.where((source == UNSEEN) | (target == UNSEEN), UNSEEN, key)
        return keys

    def tf_idf(self, having: Floats, n_sequences: float, is_left_out: np.ndarray) -> csr_array:
        """Sublinear, in rows of length 1. Those left out do not count in their own idf."""
        others = np.maximum([having, having - 1], 0)
        idf = 1 + np.log((1 + np.array([[n_sequences], [max(n_sequences - 1, 0)]])) / (1 + others))
        values = self._at_entries(idf, is_left_out)
        values *= 1 + np.log(self.counts.data)
        values /= np.sqrt(np.bincount(self.rows, values**2))[self.rows]
        return csr_array((values, self.counts.indices, self.counts.indptr), self.counts.shape)

    def shares_having(self, having: Floats, n_sequences: float, is_left_out: np.ndarray) -> Floats:
        """Beside the stored counts, the share of the other sequences that have that term."""
        shares = np.array([having / n_sequences, (having - 1) / max(n_sequences - 1, 1)])
        return self._at_entries(shares, is_left_out)

    def _at_entries(self, table: Floats, is_left_out: np.ndarray) -> Floats:
        """The table has a value for each term, and then a row of them for a sequence left out."""
        return table.take(self.counts.indices + (is_left_out * table.shape[1])[self.rows])

    def greatest(self, values: Floats, among: np.ndarray) -> tuple[Floats, np.ndarray]:
        """Of those terms, each sequence's greatest value, and the name of the term that has it."""
        at = np.flatnonzero(among[self.counts.indices])
        greatest, places = _greatest_by_row(values[at], self.rows[at], self.counts.shape[0])
        terms, inverse = np.unique(
            np.append(self.counts.indices[at], MISSING)[places], return_inverse=True
        )
        return greatest, np.array(list(map(self._name, terms.tolist())), object)[inverse]

    def _name(self, term: int) -> str:
        if term == MISSING:
            return ""
        states, ends = self._channels[self.channel[term]].states, (self.source, self.target)
        return " → ".join(str(states[end[term]]) for end in ends if end[term] != MISSING)


def learn_terms(sequences: Sequences, terms: Terms, labels: Ints, copies: Floats) -> UsualTerms:
    states, n_sequences = [own.states for own in sequences.channels], float(copies.sum())
    having = copies @ terms.counts.sign()
    vectors = terms.tf_idf(having, n_sequences, np.zeros(len(labels), bool))
    centres = (one_hot(labels, labels.max() + 1) * copies) @ vectors
    return UsualTerms(states, terms.keys(states), having, n_sequences, centres.round(_DECIMALS))


def learn_waits(sequences: Sequences, copies: Floats) -> UsualWaits | None:
    if sequences.timeline.elapsed is None:
        return None
    steps = TimedSteps.of(sequences)
    weights, n_states = copies[steps.row], len(sequences.states)
    if not (is_positive := (steps.wait > 0) & (weights > 0)).any():
        return None
    median = quantile(steps.wait[is_positive], weights[is_positive], 0.5)
    sizes = np.log1p(steps.wait / median)
    overall = quantile(sizes, weights, HIGH)
    [own] = np.nan_to_num(grouped_quantiles(sizes, steps.target, n_states, weights, [HIGH]))
    counts = np.bincount(steps.target, weights, n_states)
    limits = (counts * own + _STEPS_OF_THE_PRIOR * overall) / (counts + _STEPS_OF_THE_PRIOR)
    return UsualWaits(sequences.timeline.unit.in_seconds, median, np.append(limits, overall))


def measure_terms(terms: Terms, usual: UsualTerms, labels: Ints) -> pd.DataFrame:
    """A sequence with a label from 0 up was counted in that cluster, and is taken out again."""
    keys = terms.keys(usual.states)
    places = np.minimum(np.searchsorted(usual.keys, keys), len(usual.keys) - 1)
    is_known = usual.keys[places] == keys
    having = usual.having[places] * is_known
    centres, is_counted = usual.centres[:, places] * is_known, labels >= 0
    vectors = terms.tf_idf(having, usual.n_sequences, is_counted)
    products = vectors @ centres.T
    squares = np.tile(np.sum(usual.centres**2, axis=1), (len(labels), 1))
    if is_counted.any():
        counted = terms.tf_idf(having, usual.n_sequences, np.zeros_like(is_counted))
        own = np.flatnonzero(is_counted), labels[is_counted]
        products[own] -= np.bincount(terms.rows, vectors.data * counted.data, len(labels))[own[0]]
        squares[own] += 1 - 2 * (counted @ centres.T)[own]
    cosines = products / np.sqrt(np.where(squares > _EMPTY_CENTRE, squares, np.inf))

    rarity = -terms.shares_having(having, usual.n_sequences, is_counted)
    is_pair = terms.target != MISSING
    state_rarity, rarest_state = terms.greatest(rarity, ~is_pair)
    step_rarity, rarest_step = terms.greatest(rarity, is_pair)
    repeats, repeated = terms.greatest(terms.counts.data, is_pair & (terms.channel == 0))
    return pd.DataFrame(
        {
            "likeness": np.clip(cosines.max(axis=1), 0, 1),
            "rarest_state": rarest_state,
            "having_state": np.abs(state_rarity),
            "rarest_step": rarest_step,
            "having_step": np.abs(step_rarity),
            "repeats": np.nan_to_num(repeats),
            "repeated": repeated,
        }
    )


def measure_waits(
    sequences: Sequences, usual: UsualWaits | None, states: list[Any]
) -> pd.DataFrame:
    """Each sequence's wait that most exceeds its limit; NaN if it has none to compare."""
    timeline = sequences.timeline
    if usual is None or timeline.elapsed is None or timeline.unit.in_seconds != usual.in_seconds:
        return pd.DataFrame({"excess": np.full(len(sequences), np.nan)})
    steps = TimedSteps.of(sequences)
    limits = usual.limits[np.maximum(numbers_of(sequences.states, states), MISSING)]
    excesses = np.log1p(steps.wait / usual.median) - limits[steps.target]
    excess, places = _greatest_by_row(excesses, steps.row, len(sequences))
    target = np.append(steps.target, MISSING)[places]
    return pd.DataFrame(
        {
            "excess": excess,
            "waited": np.append(steps.wait, np.nan)[places],
            "waited_for": np.array([*map(str, sequences.states), ""], object)[target],
            "high_wait": np.append(np.expm1(limits) * usual.median, np.nan)[target],
        }
    )


def quantile(values: Floats, copies: Floats, level: float) -> float:
    # Without weights NumPy need not sort.
    weights = None if np.all(copies == 1) else copies
    return float(np.quantile(values, level, method="inverted_cdf", weights=weights))


def _greatest_by_row(values: Floats, rows: Ints, n_rows: int) -> tuple[Floats, Ints]:
    """`rows` are in order. Also says where each is; a row with none gets NaN and MISSING."""
    greatest, places = np.full(n_rows, np.nan), np.full(n_rows, MISSING)
    if len(starts := np.flatnonzero(np.diff(rows, prepend=-1))):
        greatest[rows[starts]] = np.maximum.reduceat(values, starts)
        winners = np.flatnonzero(values == greatest[rows])
        places[rows[winners]] = winners
    return greatest, places


@dataclass(frozen=True)
class OddnessBaseline:
    """The usual sequences, each scored as if it had not been among them."""

    terms: UsualTerms
    waits: UsualWaits | None
    medians: Floats  # of each reason's score
    highs: Floats
    # Some of their values of oddness, in order, and how many were at least as odd. Both are empty
    # if their surprise was not left out, which would make `p` too small.
    levels: Floats
    n_as_odd: Floats
