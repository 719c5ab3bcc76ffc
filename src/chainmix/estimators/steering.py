"""Between the names that a user gives to sequences, and the numbers that the estimator takes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from chainmix.algorithms.mixture.influence import with_influence_limited
from chainmix.algorithms.mixture.steering.asking import MOST_QUESTIONS, most_informative
from chainmix.core.arrays import UNKNOWN, Floats, Ints
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.core.tally import distinct_rows
from chainmix.errors import InputError, listing
from chainmix.estimators import arguments, placing

# A label looks mistaken if the other labels give it less than this probability.
_MISTAKEN = 0.05


def numbered(known: list[Any], K: int | None) -> tuple[Ints, list[Any]]:
    """The number of each sequence's name, or UNKNOWN; and the names, sorted."""
    names = sorted({name for name in known if name is not None}, key=str)
    if len(names) > (K or arguments.MOST_CLUSTERS):
        cure = "Raise the number of clusters, or merge names" if K else "Merge some"
        raise InputError(
            f"there are {len(names):,} names, {listing(names)}, for at most "
            f"{K or arguments.MOST_CLUSTERS} clusters. {cure}",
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
    index = placing.id_index([training.ids[row] for row in rows])
    return pd.DataFrame(columns, index).assign(looks_mistaken=(own < _MISTAKEN) & ~is_alone)


def asked(model: Model, sequences: Sequences, n: Any, rng: np.random.Generator) -> Ints:
    """The rows of n sequences that have no name, the most informative first."""
    n = arguments.whole_number("n", n, MOST_QUESTIONS)
    used = arguments.usable(sequences, model.dynamics.first_states or model.dynamics.ends)
    batch, _ = arguments.in_units(sequences.subset(used), None, relative=True)
    known, _ = numbered(batch.known or [None] * len(batch), None)
    if n > (n_open := int(np.sum(known == UNKNOWN))):
        raise InputError(
            f"only {n_open:,} sequences are left to label, so ask for no more than that"
        )
    # States that the model never saw still make sequences alike, so they are counted afresh.
    counts = model.channels.tally(
        batch if model.actions else replace(batch, actions=None, action_names=()), model.dynamics
    )[0].as_evidence()
    distinct, _, examples = distinct_rows(counts, counts.weights, known)
    tally, _ = with_influence_limited(distinct, model.history.influence_limit)
    memberships = placing.placed(model, batch)[0][examples].T
    with threadpool_limits(1):
        chosen = examples[most_informative(tally, memberships, known[examples], n, rng)]
    # Copies of sequences that were chosen come last, if there are too few others.
    spare = np.setdiff1d(np.flatnonzero(known == UNKNOWN), chosen)
    return np.flatnonzero(used)[np.append(chosen, spare)[:n].astype(int)]
