"""Sort sequences into the groups that are to be compared, and into the units that were assigned."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from chainmix.analysis.differences import LEAST_UNITS
from chainmix.analysis.measures import Units
from chainmix.data.alignment import align
from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.sequences import Sequences, in_sorted_order, numbers_of
from chainmix.data.spelling import SEVERAL_VALUES, folded, plain_value
from chainmix.data.weights import warn_of_whole_weights
from chainmix.errors import InputError, listing, warn
from chainmix.model.model import Model
from chainmix.model.steps import require_informative

MOST_GROUPS = 50
SEQUENCE = "sequence"
# If a larger share of the presumed units is in two groups, they are not what was assigned.
_MOST_IN_TWO_GROUPS = 0.2
_MISMATCH = 0.001


class Trial(NamedTuple):
    """What the user says of how the groups came about."""

    unit: str | Sequence[str] | None = None
    baseline: Any = None
    expect: Mapping[Any, float] | str | None = None
    relative_weights: bool = False
    shares_units: bool = False  # as files from before and after a release may


class Groups(NamedTuple):
    sequences: Sequences
    numbers: Ints  # each sequence's place in `names`
    names: list[Any]  # the baseline's is the first
    units: Units
    unit: str  # what a unit is
    p_of_sizes: float | None = None  # against the planned shares, if there are any
    mismatch: str = ""  # in words, if that p is low


def form_groups(sequences: Sequences, by: Any, model: Model | None, trial: Trial) -> Groups:
    """Without the sequences that have no group or two, no event or no weight."""
    relative = trial.relative_weights or bool(
        model and model.history.params.get("relative_weights")
    )
    codes, names, has_several = _groups_of(sequences, by)
    if not 2 <= len(names) <= MOST_GROUPS:
        raise InputError(
            f"a comparison needs from 2 to {MOST_GROUPS} groups, and there are {len(names):,}: "
            f"{listing(names)}. Choose another column, or give a file for each group",
            "too-few-groups" if len(names) < 2 else "too-many-groups",
        )
    first = 0 if trial.baseline is None else _number_of(trial.baseline, names, "the baseline")
    owners, unit = find_owners(sequences, trial.unit)
    if not trial.shares_units:
        codes = _one_group_each(sequences, codes, has_several, owners, unit, trial.unit is None)
    codes = np.where(require_informative(sequences), codes, MISSING)

    def of(order: list[int]) -> Groups:
        numbers = pd.Index(order).get_indexer(codes)
        kept = numbers >= 0
        own, numbers = sequences.subset(kept), numbers[kept]
        units = Units.of(own.case_weights(), owners[kept], numbers, len(order), relative)
        return Groups(own, numbers, [names[at] for at in order], units, unit)

    order = sorted(range(len(names)), key=lambda group: group != first)
    groups = of(order)
    p_of_sizes, mismatch = (None, "") if trial.expect is None else _test_sizes(groups, trial.expect)
    if not (large := _large_enough(groups)).all():
        groups = of(np.array(order)[large].tolist())
    if groups.units.copies.max() > 1:
        warn_of_whole_weights(groups.sequences)
    return groups._replace(p_of_sizes=p_of_sizes, mismatch=mismatch)


def find_owners(sequences: Sequences, unit: str | Sequence[str] | None = None) -> tuple[Ints, str]:
    """A number for each sequence's unit, and what a unit is: by default, the id's first column."""
    id_columns, details = list(sequences.origin.id_columns), sequences.details
    columns = {SEQUENCE: pd.Series(range(len(sequences)))} | _covariates(sequences)
    for place, name in enumerate(id_columns):
        columns[name] = pd.Series(sequences.ids) if details is None else details.iloc[:, place]
    if unit is None:
        unit = id_columns[:1] or [SEQUENCE]
    elif isinstance(unit, str):
        unit = [unit] if _named(columns, unit) else unit.split(",")
    chosen, cure = {}, f"It may be {listing(list(columns), 20)}"
    for given in unit:
        if not (name := _named(columns, str(given))):
            raise InputError(
                f"the unit {given!r} is no id column or covariate. {cure}", "no-column"
            )
        values = columns[name].reset_index(drop=True)
        if (wrong := np.flatnonzero(values.isna() | values.isin([SEVERAL_VALUES]))).size:
            raise InputError(
                f"{listing([sequences.ids[row] for row in wrong])} must have exactly one {name!r}, "
                "since that is the unit. Fill it in, or add it to the id",
                "bad-data",
            )
        chosen[name] = values
    if not chosen:
        raise InputError(f"unit names nothing. {cure}", "bad-option")
    owners = pd.DataFrame(chosen).groupby(list(chosen), sort=False, observed=True).ngroup()
    return owners.to_numpy(), ", ".join(chosen)


def _one_group_each(
    sequences: Sequences,
    codes: Ints,
    has_several: np.ndarray,
    owners: Ints,
    unit: str,
    is_presumed: bool,
) -> Ints:
    """Each sequence is in its unit's one group, or is left out if that has none or several."""
    given = pd.Series(codes).where(codes != MISSING).groupby(owners)
    in_two = (given.nunique().to_numpy() > 1) | (np.bincount(owners, has_several) > 0)
    of_unit = given.max().fillna(MISSING).to_numpy(int)
    n_in_two, n_assigned = int(in_two.sum()), int(np.sum(in_two | (of_unit != MISSING)))
    found = f"{n_in_two:,} of {n_assigned:,} units ({unit}) are in more than one group"
    if is_presumed and n_in_two > _MOST_IN_TWO_GROUPS * n_assigned:
        raise InputError(
            f"{found}, so they do not look like what was assigned. Say what was, with --unit "
            f"(unit= in Python): some of the id columns, another column, or {SEQUENCE}",
            "no-unit",
        )
    if n_in_two:
        warn("in-two-groups", f"{found}, and were left out", n_in_two)
    rows = np.flatnonzero(((of_unit == MISSING) & ~in_two)[owners])
    if lacking := [sequences.ids[row] for row in rows]:
        message = f"left out {len(lacking):,} sequence(s) with no group: {listing(lacking)}"
        warn("no-group", message, len(lacking))
    return np.where(in_two, MISSING, of_unit)[owners]


def _test_sizes(groups: Groups, expect: Mapping[Any, float] | str) -> tuple[float, str]:
    """Pearson's test of the groups' numbers of units against the shares that were planned."""
    planned, sizes = _planned_shares(expect, groups.names), groups.units.sizes
    expected = planned * sizes.sum()
    p = float(chdtrc(len(sizes) - 1, np.sum((sizes - expected) ** 2 / expected)))
    if p >= _MISMATCH:
        return p, ""
    rows = zip(groups.names, sizes, expected, strict=True)
    found = ", ".join(f"{name!r} has {size:,.0f} for {due:,.0f}" for name, size, due in rows)
    mismatch = (
        f"the groups' sizes do not match the expected shares (p < {_MISMATCH}): {found}. Units may "
        "have been lost or misassigned, so find the cause before trusting any difference"
    )
    warn("sample-ratio-mismatch", mismatch)
    return p, mismatch


def _planned_shares(expect: Mapping[Any, float] | str, names: list[Any]) -> Floats:
    form = f"expect takes a share above 0 for each of {listing(names, 20)}, as in A=50,B=50"
    try:
        if isinstance(expect, str):
            pairs = (part.rpartition("=") for part in expect.split(","))
            expect = {name.strip(): float(share.rstrip("% ")) for name, _, share in pairs}
        given = {name: float(share) for name, share in expect.items()}
    except (ValueError, TypeError, AttributeError):
        raise InputError(form, "bad-option") from None
    shares = np.zeros(len(names))
    for name, share in given.items():
        shares[_number_of(name, names, "in expect,")] = share
    if not np.all(np.isfinite(shares) & (shares > 0)):
        raise InputError(form, "bad-option")
    return shares / shares.sum()


def _number_of(group: Any, names: list[Any], role: str) -> int:
    if (number := int(numbers_of([group], names)[0])) < 0:
        raise InputError(
            f"{role} {group!r} is no group. The groups are {listing(names, 20)}", "unknown-name"
        )
    return number


def _large_enough(groups: Groups) -> np.ndarray:
    sizes = groups.units.sizes
    if (large := sizes >= LEAST_UNITS).all():
        return large
    small = [f"{groups.names[at]!r} has {sizes[at]:,.0f}" for at in np.flatnonzero(~large)[:5]]
    problem = f"a group needs {LEAST_UNITS} units ({groups.unit}), and {', '.join(small)}"
    if not large[0] or large.sum() < 2:
        raise InputError(f"{problem}. Add data, merge groups, or check --unit", "too-few-units")
    warn("too-few-units", f"{problem}. Such groups were left out")
    return large


def _groups_of(sequences: Sequences, by: Any) -> tuple[Ints, list[Any], np.ndarray]:
    """Each sequence's group or MISSING; the groups; and which sequences are in several."""
    if isinstance(by, str):
        columns = _covariates(sequences)
        if not (name := _named(columns, by)):
            raise InputError(
                f"by is a group for each sequence. To name a column, read with covariates={by!r}",
                "bad-option",
            )
        by = columns[name].to_numpy()
    values = align(by, sequences.ids, "by")
    values = values.squeeze(axis=1) if isinstance(values, pd.DataFrame) else values
    is_list = hasattr(values, "__len__") and getattr(values, "ndim", 1) == 1
    if not is_list or len(values) != len(sequences):
        raise InputError(
            f"by must hold one group for each of the {len(sequences):,} sequences", "bad-data"
        )
    values = pd.Series(values)
    has_several = values.isin([SEVERAL_VALUES]).to_numpy()
    codes, names = pd.factorize(values.mask(has_several).convert_dtypes())
    return *in_sorted_order(codes, names.tolist()), has_several


def _covariates(sequences: Sequences) -> dict[str, pd.Series]:
    """As names of groups. A number that would lose its spelling, as 2.10 would, stays text."""
    columns = {} if sequences.covariates is None else dict(sequences.covariates.items())
    if (texts := sequences.origin.covariate_texts) is None:
        return columns
    for name, written in texts.items():
        is_several = written.isin([SEVERAL_VALUES]).to_numpy()
        spelt = written.map(plain_value, na_action="ignore")
        pairs = pd.DataFrame({"text": spelt.to_numpy(), "value": columns[name].to_numpy()})
        distinct = pairs[~is_several].dropna().drop_duplicates().itertuples()
        own = columns[name] if all(plain_value(p.value) == p.text for p in distinct) else spelt
        columns[name] = own.astype(object).mask(is_several, SEVERAL_VALUES)
    return columns


def _named(columns: Mapping[str, Any], given: str) -> str:
    """The column of that name, in any letter case; or else empty."""
    matches = (name for name in columns if folded(name) == folded(given).strip())
    return given if given in columns else next(matches, "")
