"""The checks that sequences and parameters pass in every public call."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, groupby
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.alignment import align, align_covariates, align_weights
from chainmix.data.arrays import MISSING
from chainmix.data.encoding import as_pandas, encode, with_actions
from chainmix.data.sequences import Channel, Sequences
from chainmix.errors import InputError, Signs, listing, warn

# How missing events and padding tend to be spelt, in files and in arrays alike.
ABSENT = re.compile(r"N/?A|(?i:nan|null|none|<na>)")
MARK = re.compile(r"\W+|-[12]|-9+|(?i:\W?pad\W?|void)")
FILLER = re.compile(r"0|99+")
# Fewer rows than this say too little about which columns belong together, or about padding.
_ROWS_TO_JUDGE, _ROWS_JUDGED = 4, 5000
_ROWS_TO_BE_IDS = 20
_EVENTS_JUDGED = 100_000
_ROLES = {"id", "time", "timestamp", "date", "weight", "state", "sequence"}
# With fewer events than these, states may differ by chance.
_EVENTS_TO_ALL_DIFFER, _EVENTS_TO_NEARLY_ALL_DIFFER = 5, 50
_NEARLY_ALL = 0.9
MOST_CLUSTERS = 100


def validate_sequences(
    X: Any,
    y: Any = None,
    weights: Any = None,
    covariates: Any = None,
    actions: Any = None,
    known: Sequence[Any] | None = None,
) -> Sequences:
    """`known` are the states of the model that will be applied, if there is one."""
    if isinstance(X := as_pandas(X), pd.DataFrame):
        require_only_states(X, known)
    sequences = X if isinstance(X, Sequences) else encode(X)
    require_whole_sequences(X, y, sequences)
    if sequences is not X:
        for sign in find_false_states(sequences, known or ()):
            warn(*sign)
    if weights is not None:
        sequences = replace(sequences, weights=align_weights(weights, sequences.ids))
    if covariates is not None:
        sequences = replace(sequences, covariates=align_covariates(covariates, sequences.ids))
        sequences = sequences.with_origin(covariate_texts=None)
    if actions is not None:
        given = encode(align(actions, sequences.ids, "actions"), "actions")
        sequences = with_actions(sequences, given)
    return sequences


def require_only_states(frame: pd.DataFrame, known: Sequence[Any] | None) -> None:
    """Refuse a frame whose columns are not all steps over one set of states."""
    odd = [name for name in frame if str(name).strip().casefold() in _ROLES]
    if not odd and len(frame) >= _ROWS_TO_JUDGE:
        try:
            odd = [frame.columns[place] for place in _odd_columns(frame, known or ())]
        except TypeError:  # cells that hold lists
            odd = list(frame)
    if odd:
        raise InputError(
            f"X is a data frame, and {listing(odd)} do not look like steps. Say where the "
            "sequences are, with read_sequences(frame, id=…, state=…, time=…) for a row an "
            "event, columns='FIRST:LAST' for a column a step, or sequence=… for a cell a "
            "sequence. If every column is a step, pass frame.to_numpy()",
            "bad-data",
        )


def require_whole_sequences(X: Any, y: Any, sequences: Sequences) -> None:
    if not len(sequences.codes) == len(sequences) > 1:
        return
    if np.ndim(y) == 1 and len(y) != len(sequences):
        raise InputError(
            "X is one column of events, and y looks like hmmlearn's lengths. Pass a list of "
            "sequences: np.split(np.ravel(X), np.cumsum(lengths)[:-1])",
            "bad-data",
        )
    if getattr(X, "ndim", 1) == 2:
        warn(
            "one-column",
            "X has one column, so each row is a sequence of one event. A row should be a whole "
            "sequence",
        )


def find_false_states(sequences: Sequences, known: Sequence[Any]) -> Signs:
    """Padding and missing events that were taken for states."""
    cure = "If so, put None or NaN in its place, or cut it off"
    spelt = {state: str(state).removesuffix(".0") for state in set(sequences.states) - set(known)}
    for state in [state for state, text in spelt.items() if ABSENT.fullmatch(text)]:
        yield (
            "missing-as-state",
            f"the text {state!r} was read as a state, and may mark a missing event. {cure}",
        )
    lengths = np.diff(sequences.offsets)
    # A 0 is an ordinary state, unless the rows have one length. Batches are padded each to its own.
    forms = [MARK] if np.ptp(lengths) else [MARK, FILLER]
    suspects = {
        state for state, text in spelt.items() if any(form.fullmatch(text) for form in forms)
    }
    if not suspects or len(lengths) < _ROWS_TO_JUDGE:
        return
    n_rows = max(np.searchsorted(sequences.offsets[:-1], _EVENTS_JUDGED), _ROWS_TO_JUDGE)
    filled = np.flatnonzero(lengths[:n_rows])
    runs = [[state for state, _ in groupby(sequences[row])] for row in filled]
    inner = set(chain(*(row[1:-1] for row in runs)))
    outer = {row[end] for row in runs for end in (0, -1)}
    if inner and (padding := sorted(suspects & outer - inner, key=str)):
        yield (
            "padding",
            f"{listing(padding)} only begins or ends the rows, and may be padding. {cure}",
        )


def _odd_columns(frame: pd.DataFrame, known: Sequence[Any]) -> list[int]:
    # Steps that are named alike, as t1 and t2 are, need no further proof.
    if len({re.sub(r"\d+", "", str(name)) for name in frame}) == 1 and frame.shape[1] > 1:
        return []
    values = [column.dropna() for _, column in frame.head(_ROWS_JUDGED).items()]
    odd, known_texts = [], list(map(str, known))
    for place, column in enumerate(values):
        if column.astype(str).str.removesuffix(".0").isin(known_texts).any():
            continue
        neighbours = [*values[max(place - 1, 0) : place], *values[place + 1 : place + 2]]
        shared = max((column.isin(other.unique()).mean() for other in neighbours), default=0)
        if len(column) and (shared < 0.5 or (column.is_unique and len(column) >= _ROWS_TO_BE_IDS)):
            odd.append(place)
    return odd


def require_clusterable(sequences: Sequences, path: object) -> None:
    if sequences.event_counts().max() < 2:
        raise InputError(
            f"{path}: no sequence has two events; the states read are "
            f"{listing(sequences.states, 3)}. Check the --id column, or say how states are "
            "separated with --split or --letters",
            "bad-data",
        )
    for channel in sequences.channels:
        _require_repeats(channel, path)


def _require_repeats(channel: Channel, path: object) -> None:
    events, states = np.count_nonzero(channel.codes != MISSING), len(channel.states)
    none_repeats = events == states and events >= _EVENTS_TO_ALL_DIFFER
    few_repeat = states > _NEARLY_ALL * events and events >= _EVENTS_TO_NEARLY_ALL_DIFFER
    if none_repeats or few_repeat:
        raise InputError(
            f"{path}: {events:,} events hold {states:,} different states, such as "
            f"{listing(channel.states, 3)}. These are unique values, like ids or times: "
            "choose a column whose values repeat",
            "bad-data",
        )


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def check_whole_number(
    name: str, value: Any, most: float = np.inf, otherwise: str = "", least: int = 1
) -> int:
    if (
        not isinstance(value, Integral)
        or isinstance(value, bool)
        or not least <= int(value) <= most
    ):
        limit = "up" if most == np.inf else f"to {most}"
        raise InputError(
            f"{name} must be a whole number from {least} {limit}{otherwise}, not {value!r}",
            "bad-option",
        )
    return int(value)


def make_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31)
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        raise InputError(
            f"the seed must be a whole number from 0 up, not {random_state!r}", "bad-option"
        ) from None
