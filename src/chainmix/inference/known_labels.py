"""Between the names that a user gives to sequences, and the numbers that the estimator takes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from chainmix.data.alignment import labels_by_id
from chainmix.data.arrays import UNKNOWN, Ints
from chainmix.data.sequences import Sequences
from chainmix.data.validation import MOST_CLUSTERS, check_whole_number
from chainmix.data.weights import scale_weights
from chainmix.errors import InputError, listing
from chainmix.inference.mixture.estimation import Assignment, DistinctRows
from chainmix.inference.mixture.gaussian_process import MOST_QUESTIONS, most_informative
from chainmix.inference.mixture.influence import limit_influence
from chainmix.inference.result import FitResult
from chainmix.model.model import Model
from chainmix.model.predict import id_index, score_sequences
from chainmix.model.steps import require_informative
from chainmix.model.transition_counts import merge_identical_rows

# A label looks mistaken if the other labels give it less than this probability.
_MISTAKEN = 0.05


def number_labels(known: list[Any], K: int | None) -> tuple[Ints, list[Any]]:
    """The number of each sequence's name, or UNKNOWN; and the names, sorted."""
    names = sorted({name for name in known if name is not None}, key=str)
    if len(names) > (K or MOST_CLUSTERS):
        cure = "Raise the number of clusters, or merge names" if K else "Merge some"
        raise InputError(
            f"there are {len(names):,} names, {listing(names)}, for at most "
            f"{K or MOST_CLUSTERS} clusters. {cure}",
            "too-many-names",
        )
    number = {name: at for at, name in enumerate(names)}
    return np.array([number.get(name, UNKNOWN) for name in known]), names


def number_training_labels(
    known: list[Any] | None, ids: list[Any], used: np.ndarray, K: int | None
) -> tuple[Ints | None, list[Any]]:
    """As `number_labels`, for the sequences that a fit uses; or None if no label is known."""
    if not known:
        return None, []
    if idle := [ids[row] for row in np.flatnonzero(~used) if known[row] is not None]:
        raise InputError(
            f"the known sequence(s) {listing(idle)} have no steps or no weight, so they cannot "
            "shape a cluster. Take their names away",
            "bad-data",
        )
    labels, names = number_labels(known, K)
    return labels[used], names


def name_clusters(
    model: Model, assignment: Assignment, rows: DistinctRows, names: list[Any], ids: list[Any]
) -> tuple[Model, pd.DataFrame]:
    """The model with names; and each known sequence's cluster, as the other labels predict it."""
    assert rows.known is not None
    assert assignment.names is not None
    assert assignment.left_out is not None
    labelled = np.flatnonzero(rows.known[rows.row_of] != UNKNOWN)
    given = np.argmax(assignment.names[:, None] == rows.known[rows.row_of[labelled]], axis=0)
    left_out = assignment.left_out[:, rows.row_of[labelled]]
    own = left_out[given, np.arange(len(given))]
    # Without its only label, a cluster cannot be predicted, which is no sign of a mistake.
    is_alone = np.bincount(given)[given] == 1
    table = pd.DataFrame(
        {"cluster": given, "predicted": left_out.argmax(axis=0), "probability": own},
        id_index([ids[row] for row in labelled]),
    )
    model = replace(model, names=[[*names, None][number] for number in assignment.names])
    return model, table.assign(looks_mistaken=(own < _MISTAKEN) & ~is_alone)


def labels_of_the_fit(result: FitResult, sequences: Sequences) -> list[Any] | None:
    """The cluster of each of these sequences that the fit was told."""
    # Positions name the same sequences only in the same data.
    has_ids = sequences.ids != list(range(len(sequences)))
    if result.left_out is None or not (has_ids or result.was_fitted_to(sequences)):
        return None
    return labels_by_id(result.left_out["cluster"].to_dict(), sequences.ids)


def choose_questions(
    model: Model, sequences: Sequences, names: list[Any] | None, n: Any, rng: np.random.Generator
) -> Ints:
    """The rows of n sequences that have no name, the most informative first."""
    n = check_whole_number("n", n, MOST_QUESTIONS)
    used = require_informative(sequences, model.dynamics)
    batch, _ = scale_weights(sequences.subset(used), None, relative=True)
    known = number_labels(names or [None] * len(sequences), None)[0][used]
    if n > (n_open := int(np.sum(known == UNKNOWN))):
        raise InputError(
            f"only {n_open:,} sequences are left to label, so ask for no more than that",
            "bad-option",
        )
    # States that the model never saw still make sequences alike, so they are counted afresh.
    counts = model.channels.count(
        batch if model.actions else replace(batch, actions=None, action_names=()), model.dynamics
    )[0].as_evidence()
    distinct, _, examples = merge_identical_rows(counts, counts.weights, known)
    transitions, _ = limit_influence(distinct, model.history.influence_limit)
    memberships = score_sequences(model, batch)[0][examples].T
    with threadpool_limits(1):
        chosen = examples[most_informative(transitions, memberships, known[examples], n, rng)]
    # Copies of sequences that were chosen come last, if there are too few others.
    spare = np.setdiff1d(np.flatnonzero(known == UNKNOWN), chosen)
    return np.flatnonzero(used)[np.append(chosen, spare)[:n].astype(int)]
