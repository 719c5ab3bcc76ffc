"""Sort sequences into the groups that are to be compared, and refuse those that are too small."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainmix.analysis.differences import LEAST_UNITS
from chainmix.analysis.measures import Units
from chainmix.data.alignment import align
from chainmix.data.arrays import MISSING, Ints
from chainmix.data.sequences import Sequences, in_sorted_order
from chainmix.data.spelling import folded, numbers_of
from chainmix.data.weights import require_informative, warn_of_whole_weights
from chainmix.errors import InputError, listing, warn
from chainmix.model.model import Model

MOST_GROUPS = 50


class Groups(NamedTuple):
    sequences: Sequences
    numbers: Ints  # each sequence's place in `names`
    names: list[Any]  # the baseline's is the first
    units: Units


def form_groups(
    sequences: Sequences, by: Any, model: Model | None, baseline: Any, relative_weights: bool
) -> Groups:
    """Without the sequences that have no group, no event or no weight."""
    relative_weights = relative_weights or bool(
        model and model.history.params.get("relative_weights")
    )
    codes, names = _groups_of(sequences, by)
    if not 2 <= len(names) <= MOST_GROUPS:
        raise InputError(
            f"a comparison needs from 2 to {MOST_GROUPS} groups, and there are {len(names):,}: "
            f"{listing(names)}. Choose another column, or give a file for each group",
            "too-few-groups" if len(names) < 2 else "too-many-groups",
        )
    [first] = [0] if baseline is None else numbers_of([baseline], names)
    if first < 0:
        raise InputError(
            f"the baseline {baseline!r} is no group. The groups are {listing(names, 20)}"
        )
    if lacking := [sequences.ids[row] for row in np.flatnonzero(codes == MISSING)]:
        message = f"left out {len(lacking):,} sequence(s) with no group: {listing(lacking)}"
        warn("no-group", message, len(lacking))
    codes = np.where(require_informative(sequences, one_event_counts=True), codes, MISSING)

    def of(order: list[int]) -> Groups:
        numbers = pd.Index(order).get_indexer(codes)
        own, numbers = sequences.subset(numbers >= 0), numbers[numbers >= 0]
        return Groups(
            own, numbers, [names[at] for at in order], Units.of(own, numbers, relative_weights)
        )

    order = sorted(range(len(names)), key=lambda group: group != first)
    groups = of(order)
    if not (large := _large_enough(groups)).all():
        groups = of(np.array(order)[large].tolist())
    if groups.units.copies.max() > 1:
        warn_of_whole_weights(groups.sequences)
    return groups


def _large_enough(groups: Groups) -> np.ndarray:
    sizes = np.bincount(groups.units.groups, groups.units.copies, len(groups.names))
    if (large := sizes >= LEAST_UNITS).all():
        return large
    small = [f"{groups.names[at]!r} has {sizes[at]:,.0f}" for at in np.flatnonzero(~large)[:5]]
    problem = (
        f"a group needs {LEAST_UNITS} units, which are sequences or the ids that sessions were "
        f"cut from, and {', '.join(small)}"
    )
    if not large[0] or large.sum() < 2:
        raise InputError(f"{problem}. Add data, or merge groups", "too-few-units")
    warn("too-few-units", f"{problem}. Such groups were left out")
    return large


def _groups_of(sequences: Sequences, by: Any) -> tuple[Ints, list[Any]]:
    if isinstance(by, str):
        columns = {} if sequences.covariates is None else dict(sequences.covariates.items())
        columns = {folded(name): column for name, column in columns.items()} | columns
        if (column := columns.get(by, columns.get(folded(by)))) is None:
            raise InputError(
                f"by is a group for each sequence. To name a column, read it with covariates={by!r}"
            )
        by = column.to_numpy()
    values = align(by, sequences.ids, "by")
    values = values.squeeze(axis=1) if isinstance(values, pd.DataFrame) else values
    if (
        not hasattr(values, "__len__")
        or getattr(values, "ndim", 1) != 1
        or len(values) != len(sequences)
    ):
        raise InputError(f"by must hold one group for each of the {len(sequences):,} sequences")
    codes, names = pd.factorize(pd.Series(values).convert_dtypes())
    return in_sorted_order(codes, names.tolist())
