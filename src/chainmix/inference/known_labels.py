"""Between the names that a user gives to sequences, and the numbers that the estimator takes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from chainmix.data.arrays import UNKNOWN, Floats, Ints
from chainmix.data.sequences import Sequences
from chainmix.data.validation import MOST_CLUSTERS, check_whole_number
from chainmix.data.weights import require_informative, scale_weights
from chainmix.errors import InputError, listing
from chainmix.inference.mixture.gaussian_process import MOST_QUESTIONS, most_informative
from chainmix.inference.mixture.influence import limit_influence
from chainmix.model.model import Model
from chainmix.model.predict import id_index, score_sequences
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


def left_out_table(model: Model, training: Sequences, left_out: Floats) -> pd.DataFrame:
    """For each known sequence: its cluster, and the probabilities that the other labels give."""
    assert training.known is not None
    rows = [row for row, name in enumerate(training.known) if name is not None]
    given = np.array([model.names.index(training.known[row]) for row in rows])
    own = left_out[rows, given]
    # Without its only label, a cluster cannot be predicted, which is no sign of a mistake.
    is_alone = np.bincount(given)[given] == 1
    columns = {"cluster": given, "predicted": left_out[rows].argmax(axis=1), "probability": own}
    index = id_index([training.ids[row] for row in rows])
    return pd.DataFrame(columns, index).assign(looks_mistaken=(own < _MISTAKEN) & ~is_alone)


def choose_questions(model: Model, sequences: Sequences, n: Any, rng: np.random.Generator) -> Ints:
    """The rows of n sequences that have no name, the most informative first."""
    n = check_whole_number("n", n, MOST_QUESTIONS)
    used = require_informative(sequences, model.dynamics.first_states or model.dynamics.ends)
    batch, _ = scale_weights(sequences.subset(used), None, relative=True)
    known, _ = number_labels(batch.known or [None] * len(batch), None)
    if n > (n_open := int(np.sum(known == UNKNOWN))):
        raise InputError(
            f"only {n_open:,} sequences are left to label, so ask for no more than that"
        )
    # States that the model never saw still make sequences alike, so they are counted afresh.
    counts = model.channels.tally(
        batch if model.actions else replace(batch, actions=None, action_names=()), model.dynamics
    )[0].as_evidence()
    distinct, _, examples = merge_identical_rows(counts, counts.weights, known)
    tally, _ = limit_influence(distinct, model.history.influence_limit)
    memberships = score_sequences(model, batch)[0][examples].T
    with threadpool_limits(1):
        chosen = examples[most_informative(tally, memberships, known[examples], n, rng)]
    # Copies of sequences that were chosen come last, if there are too few others.
    spare = np.setdiff1d(np.flatnonzero(known == UNKNOWN), chosen)
    return np.flatnonzero(used)[np.append(chosen, spare)[:n].astype(int)]
