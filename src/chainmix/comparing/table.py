"""The table of differences: its rows, the one adjustment over all of them, and their order."""

from typing import Any

import numpy as np
import pandas as pd

from chainmix.comparing import rates
from chainmix.comparing.measures import Measures
from chainmix.core.arrays import Floats
from chainmix.core.multiplicity import holm

ALPHA = 0.05
KINDS = ("overall", "goal", "cluster", "state", "step")
COLUMNS = ["kind", "what", "group", "baseline_rate", "rate", "low", "high", "p_adjusted"]
# A group needs this many units. A measure needs this many with a hit, and in each group a trial.
LEAST_UNITS, LEAST_HAVING = 10, 5


def rows_of(
    measures: Measures,
    group: Any,
    tested: np.ndarray,
    counts: tuple[Floats, Floats],
    design_effects: tuple[Floats, Floats],
) -> pd.DataFrame:
    """`counts` are the hits and the trials, each of the baseline and of the group.

    `design_effects` are the pooled one, for the test, and each group's own, for the interval.
    """
    (hits, trials), (pooled, own) = (
        [each[..., tested] for each in pair] for pair in (counts, design_effects)
    )
    low, high = rates.interval(hits, trials, np.where(np.isnan(own), pooled, own))
    table = pd.DataFrame(
        {"what": np.array(measures.names, object)[tested], "low": low, "high": high}
    )
    table[["baseline_rate", "rate"]] = (hits / trials).T
    return table.assign(
        kind=measures.kind, group=[group] * len(table), p=rates.p_values(hits, trials, pooled)
    )


def differences(parts: list[pd.DataFrame], overall_p: float) -> pd.DataFrame:
    """With the overall test first. Each kind of test gets an equal part of the level."""
    overall = pd.DataFrame([{"kind": "overall", "what": "any difference", "p": overall_p}])
    table = pd.concat(
        [overall, *(part.astype({"group": object}) for part in parts if len(part))],
        ignore_index=True,
    )
    weights = 1 / table.groupby("kind")["p"].transform("size").to_numpy()
    adjusted = holm(table["p"].to_numpy(), weights)
    # Groups that differ in any one thing do differ.
    adjusted[0] = adjusted.min()
    table = table.assign(p_adjusted=adjusted).reindex(columns=COLUMNS)
    is_clear = table["p_adjusted"] < ALPHA
    keys = [
        -(table["rate"] - table["baseline_rate"]).abs().fillna(0),
        ~is_clear,
        table["kind"].map(KINDS.index),
        ~(is_clear & is_all_or_nothing(table)),
        table["kind"] != "overall",
    ]
    return table.iloc[np.lexsort(keys)].reset_index(drop=True)


def is_all_or_nothing(table: pd.DataFrame) -> pd.Series:
    """Whether each row is of a state or a step that has vanished, or is new."""
    is_absent = (table[["baseline_rate", "rate"]] == 0).any(axis=1)
    return is_absent & table["kind"].isin(["state", "step"])
