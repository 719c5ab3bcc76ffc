"""Compare groups of sequences with a baseline."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from chainmix.analysis.differences import LEAST_HAVING, rows_of, tabulate_differences
from chainmix.analysis.groups import Groups, Trial, form_groups
from chainmix.analysis.measures import (
    Measures,
    Units,
    channel_prefixes,
    measure_states,
    measure_steps,
)
from chainmix.analysis.significance import design_effects, overall_p, sums_by_group
from chainmix.data.arrays import Ints, one_hot
from chainmix.data.sequences import Sequences
from chainmix.data.transforms import channel_index
from chainmix.data.validation import make_generator, validate_sequences
from chainmix.errors import InputError
from chainmix.model.forecast import goal_number
from chainmix.model.model import Model
from chainmix.model.predict import conform_sequences, score_sequences


def compare(
    X: Any,
    by: Any,
    model: Any = None,
    goal: Any = None,
    *,
    unit: str | Sequence[str] | None = None,
    expect: Mapping[Any, float] | str | None = None,
    baseline: Any = None,
    channel: Any = None,
    sample_weight: Any = None,
    relative_weights: bool = False,
    random_state: Any = 0,
) -> pd.DataFrame:
    """Say what differs between groups of sequences, such as the arms of an A/B test.

    Parameters
    ----------
    X : list of sequences, 2-D array or Sequences
        The sequences of all the groups.
    by : list, Series or str
        A group for each sequence; or the name of a covariate that was read with them.
    model : MarkovMixture or TwoStageClustering, optional
        A fitted one adds each cluster's share.
    goal : a state, optional
        Adds the share of the sequences that reach it.
    unit : str or list, optional
        Who was assigned to the groups: one or more of the id columns, a covariate, or "sequence".
        The default is the id's first column. Units that are in two groups are left out.
    expect : dict, optional
        Each group's planned share of the units, as in {"A": 50, "B": 50}. A mismatch is warned of.
    baseline : a group, optional
        What the others are compared with. The default is the first in sorted order.
    channel : str, optional
        The one that has the goal. The default is the first.
    sample_weight : array, optional
        Whole numbers count as copies, and any others are relative.
    relative_weights : bool
        Take whole weights as relative too.
    random_state : int or generator
        For the permutations of the overall test.

    Returns
    -------
    DataFrame
        A row for each test: `kind`, `what`, `group`, `baseline_rate`, `rate`, the 95% interval of
        their difference as `low` and `high`, and `p_adjusted`. Its `attrs` hold the `baseline`,
        the `unit`, each group's number of `units`, with `expect` its `p_of_sizes`, and with a model
        the `adjusted_rand_index`.

    Examples
    --------
    >>> from chainmix import compare
    >>> X = [["home", "cart"]] * 30 + [["home", "help"]] * 30
    >>> found = compare(X, ["old"] * 30 + ["new"] * 30, goal="cart", baseline="old")
    >>> found.query("kind == 'goal'")[["what", "group", "baseline_rate", "rate"]].values.tolist()
    [['cart', 'new', 1.0, 0.0]]
    """
    fitted = _model_of(model)
    if fitted:
        sequences = conform_sequences(fitted, X, sample_weight=sample_weight)
    else:
        sequences = validate_sequences(X, weights=sample_weight)
    groups = form_groups(sequences, by, fitted, Trial(unit, baseline, expect, relative_weights))
    return compare_groups(
        groups, fitted, goal, channel_index(sequences.channel_names, channel), random_state
    )


def compare_groups(
    groups: Groups, model: Model | None, goal: Any, channel: int, seed: Any
) -> pd.DataFrame:
    sequences, names, units = groups.sequences, groups.names, groups.units
    found = list(_of_each_channel(sequences, bool(model and model.dynamics.ends)))
    as_a_state = None
    if goal is not None:
        own = sequences.by_channel()[channel]
        number = goal_number(goal, own.states)
        as_a_state = f"{channel_prefixes(sequences.channel_names)[channel]}{own.states[number]}"
        reached = own.visited()[:, [number]]
        found.append(Measures.of_sequences("goal", [str(goal)], reached))
    p = overall_p(found, units, make_generator(seed))
    described: dict[str, Any] = {"baseline": names[0], "unit": groups.unit}
    described["units"] = dict(zip(names, units.sizes.tolist(), strict=True))
    if groups.p_of_sizes is not None:
        described["p_of_sizes"] = groups.p_of_sizes
    if model:
        # Covariates are left out, since the group may be one of them.
        labels = score_sequences(replace(model, logit=None), sequences)[0].argmax(axis=1)
        titles = list(map(model.title_of, range(len(model.shares))))
        found.append(
            Measures.of_sequences("cluster", titles, csr_array(one_hot(labels, len(titles)).T))
        )
        described["adjusted_rand_index"] = _adjusted_rand_index(groups, labels)
    parts = (rows for each in found for rows in _tested(each, units, names))
    # The goal has a row of its own, so it needs none among the states.
    once_each = [rows[(rows["kind"] != "state") | (rows["what"] != as_a_state)] for rows in parts]
    result = tabulate_differences(once_each, p)
    result.attrs = described
    return result


def _model_of(model: Any) -> Model | None:
    if model is None or isinstance(model, Model):
        return model
    if not hasattr(model, "model_"):
        raise InputError(
            "model must be a fitted estimator. Fit one, or use MarkovMixture.load", "bad-option"
        )
    return model.model_


def _of_each_channel(sequences: Sequences, ends: bool) -> Iterator[Measures]:
    prefixes = channel_prefixes(sequences.channel_names)
    for own, prefix in zip(sequences.by_channel(), prefixes, strict=True):
        if own.states:
            yield measure_states(own, prefix)
            yield measure_steps(own, sequences, prefix, ends)[0]


def _tested(measured: Measures, units: Units, names: list[Any]) -> Iterator[pd.DataFrame]:
    """Each group's rows. What is too rare to show a difference is not tested."""
    base, *others = sums_by_group(measured, units)
    for name, own in zip(names[1:], others, strict=True):
        tested = np.minimum(base.with_trials, own.with_trials) >= LEAST_HAVING
        if measured.kind in ("state", "step"):
            tested &= base.with_hits + own.with_hits >= LEAST_HAVING
        counts = np.array([base.hits, own.hits]), np.array([base.trials, own.trials])
        yield rows_of(measured, name, tested, counts, design_effects(base, own))


def _adjusted_rand_index(groups: Groups, labels: Ints) -> float:
    """With each pair of sequences counted by its weights."""
    weights = groups.sequences.case_weights()
    weights = weights if groups.units.copies.max() > 1 else weights / weights.mean()
    cells = (
        one_hot(groups.numbers, len(groups.names)) * weights @ one_hot(labels, labels.max() + 1).T
    )
    both, by_group, by_cluster, every = (
        np.sum(sizes * (sizes - 1))
        for sizes in (cells, cells.sum(axis=1), cells.sum(axis=0), cells.sum())
    )
    by_chance = by_group * by_cluster / every
    return float((both - by_chance) / ((by_group + by_cluster) / 2 - by_chance))
