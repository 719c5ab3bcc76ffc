"""The table of differences: its rows, the one adjustment over them all, and what it says."""

from typing import Any

import numpy as np
import pandas as pd

from chainmix.analysis.measures import Measures
from chainmix.analysis.multiplicity import holm
from chainmix.analysis.significance import interval, p_values
from chainmix.data.arrays import Floats

ALPHA = 0.05
KINDS = ("overall", "goal", "cluster", "state", "step")
COLUMNS = ["kind", "what", "group", "baseline_rate", "rate", "low", "high", "p_adjusted"]
# A group needs this many units. A measure needs this many with a hit, and in each group a trial.
LEAST_UNITS, LEAST_HAVING = 10, 5
_HEADINGS = {
    "goal": "Sequences that reach the goal",
    "cluster": "Sequences in each cluster",
    "state": "Sequences that visit a state",
    "step": "The chance of a step, from its first state",
}
_ALL_OR_NOTHING = "Vanished or new"
_MOST_DECIMALS = 6


def rows_of(
    measures: Measures,
    group: Any,
    tested: np.ndarray,
    counts: tuple[Floats, Floats],
    design_effects: tuple[Floats, Floats],
) -> pd.DataFrame:
    """`counts` are the hits and the trials, each of the baseline and of the group.

    `design_effects` are each one's for the test, and each one's for the interval.
    """
    hits, trials, for_test, for_interval = (each[:, tested] for each in (*counts, *design_effects))
    (baseline_rate, rate), (low, high) = hits / trials, interval(hits, trials, for_interval)
    columns = {
        "kind": measures.kind,
        "what": np.array(measures.names, object)[tested],
        "group": pd.Series([group] * len(rate), dtype=object),
        "baseline_rate": baseline_rate,
        "rate": rate,
        "low": low,
        "high": high,
        "p": p_values(hits, trials, for_test),
    }
    return pd.DataFrame(columns)


def tabulate_differences(parts: list[pd.DataFrame], overall_p: float) -> pd.DataFrame:
    """With the overall test first. Each kind of test gets an equal part of the level."""
    overall = pd.DataFrame([{"kind": "overall", "what": "any difference", "p": overall_p}])
    table = pd.concat(
        [overall, *filter(len, parts)],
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


def describe_verdict(table: pd.DataFrame) -> str:
    p, n_tests = table["p_adjusted"].iloc[0], len(table)
    evidence = f"{p_in_words(p)}, adjusted for {n_tests:,} test{'s' * (n_tests > 1)}"
    if p >= ALPHA:
        return f"No clear difference was found ({evidence}). A small one may still be there."
    if not clear_findings(table):
        return f"The groups differ overall ({evidence}), though no one state or step clearly does."
    return f"The groups differ ({evidence})."


def clear_findings(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The clear differences under their headings, in the table's order."""
    clear = table[(table["p_adjusted"] < ALPHA) & (table["kind"] != "overall")]
    headings = clear["kind"].map(_HEADINGS).where(~is_all_or_nothing(clear), _ALL_OR_NOTHING)
    return dict(list(clear.groupby(headings, sort=False)))


def unclear_goal(table: pd.DataFrame) -> pd.DataFrame:
    """The goal was asked about, so its figures are given even if they do not clearly differ."""
    return table[(table["kind"] == "goal") & (table["p_adjusted"] >= ALPHA)]


def describe_agreement(table: pd.DataFrame) -> str:
    if (index := table.attrs.get("adjusted_rand_index")) is None:
        return ""
    return (
        "The adjusted Rand index between the clusters and the groups is "
        f"{round(index, 3) + 0.0:.3f}, where 1 is full agreement and 0 is chance."
    )


def format_figures(row: Any) -> dict[str, str]:
    """One row's numbers, with decimals enough to tell its two rates apart."""
    difference = abs(row.rate - row.baseline_rate)
    enough = (
        digits for digits in range(1, _MOST_DECIMALS) if difference >= 2 * 10.0 ** -(digits + 2)
    )
    digits = next(enough, _MOST_DECIMALS) if difference else 1
    low, change, high = (
        f"{100 * value:+.{digits}f}" for value in (row.low, row.rate - row.baseline_rate, row.high)
    )
    return {
        "before": f"{row.baseline_rate:.{digits}%}",
        "after": f"{row.rate:.{digits}%}",
        "change": change,
        "interval": f"{low} to {high}",
        "p": p_in_words(row.p_adjusted),
        "mark": ""
        if bool(row.rate) == bool(row.baseline_rate)
        else "new"
        if row.rate
        else "vanished",
    }


def p_in_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
