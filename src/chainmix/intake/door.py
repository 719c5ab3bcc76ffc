"""Check and encode sequences, with whatever was passed beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn
from chainmix.intake import signs
from chainmix.intake.encoding import encode, with_actions
from chainmix.intake.frames import as_pandas


def admit(
    X: Any,
    y: Any = None,
    weights: Any = None,
    covariates: Any = None,
    actions: Any = None,
    known: Sequence[Any] | None = None,
) -> Sequences:
    """`known` are the states of the model that will be applied, if there is one."""
    if isinstance(X := as_pandas(X), pd.DataFrame):
        signs.require_only_states(X, known)
    sequences = X if isinstance(X, Sequences) else encode(X)
    signs.require_whole_sequences(X, y, sequences)
    if sequences is not X:
        for sign in signs.of_false_states(sequences, known or ()):
            warn(*sign)
    if weights is not None:
        sequences = replace(sequences, weights=_weights(weights, sequences.ids))
    if covariates is not None:
        sequences = replace(sequences, covariates=_covariates(covariates, sequences.ids))
    if actions is not None:
        given = encode(in_order(actions, sequences.ids, "actions"), "actions")
        sequences = with_actions(sequences, given)
    return sequences


def in_order(values: Any, ids: list[Any], name: str) -> Any:
    """Values go by position, unless they are labelled by exactly the ids.

    A pandas index labels them if it has a name or holds text, and so do a dictionary's keys.
    """
    values = pd.Series(values) if isinstance(values, Mapping) else as_pandas(values)
    if not isinstance(values, pd.Series | pd.DataFrame) or len(values) != len(ids):
        return values
    index = values.index
    if index.names == [None] and pd.api.types.is_integer_dtype(index):
        return values
    texts = [":".join(map(str, label)) if index.nlevels > 1 else str(label) for label in index]
    wanted = list(map(str, ids))
    if len(set(texts)) == len(texts) and set(texts) == set(wanted):
        return values.iloc[pd.Index(texts).get_indexer(wanted)]
    if ids != list(range(len(ids))) and texts != wanted:
        warn(
            "taken-by-position",
            f"the index of {name} does not hold the sequences' ids, such as {listing(ids, 2)}, so "
            "its rows were taken by position",
        )
    return values


def labels_of(labels: Any, sequences: Sequences) -> np.ndarray:
    """Each sequence's cluster, and MISSING if it has none."""
    if labels is None:
        return np.zeros(len(sequences), int)
    found = pd.Series(in_order(labels, sequences.ids, "labels")).fillna(MISSING).to_numpy()
    if len(found) != len(sequences):
        raise InputError(f"there are {len(found):,} labels for {len(sequences):,} sequences")
    return found


def _weights(given: Any, ids: list[Any]) -> np.ndarray:
    try:
        weights = np.asarray(in_order(given, ids, "sample_weight"), dtype=float)
    except (TypeError, ValueError):
        raise InputError("sample_weight must be numbers") from None
    weights = weights[:, 0] if weights.shape == (len(ids), 1) else weights
    if weights.shape != (len(ids),) or not np.all(np.isfinite(weights) & (weights >= 0)):
        raise InputError(f"sample_weight must be {len(ids)} finite numbers, none negative")
    return weights


def _covariates(given: Any, ids: list[Any]) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(as_pandas(given)).rename(columns=str)
    except (TypeError, ValueError):
        raise InputError("covariates must be a data frame, with a row for each sequence") from None
    if len(frame) != len(ids):
        raise InputError(
            f"covariates has {len(frame):,} rows, and there are {len(ids):,} sequences"
        )
    if frame.columns.empty or not frame.columns.is_unique:
        raise InputError("covariates must have one or more columns, each with its own name")
    return in_order(frame, ids, "covariates")
