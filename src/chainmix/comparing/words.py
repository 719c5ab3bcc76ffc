"""A table of differences in words, for the console and for the page."""

from typing import Any

import pandas as pd

from chainmix.comparing.table import ALPHA, is_all_or_nothing

_HEADINGS = {
    "goal": "Sequences that reach the goal",
    "cluster": "Sequences in each cluster",
    "state": "Sequences that visit a state",
    "step": "The chance of a step, from its first state",
}
_ALL_OR_NOTHING = "Vanished or new"
_MOST_DECIMALS = 6


def verdict(table: pd.DataFrame) -> str:
    p, n_tests = table["p_adjusted"].iloc[0], len(table)
    evidence = f"{p_in_words(p)}, adjusted for {n_tests:,} test{'s' * (n_tests > 1)}"
    if p >= ALPHA:
        return f"No clear difference was found ({evidence}). A small one may still be there."
    if not findings(table):
        return f"The groups differ overall ({evidence}), though no one state or step clearly does."
    return f"The groups differ ({evidence})."


def findings(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The clear differences under their headings, in the table's order."""
    clear = table[(table["p_adjusted"] < ALPHA) & (table["kind"] != "overall")]
    headings = clear["kind"].map(_HEADINGS).where(~is_all_or_nothing(clear), _ALL_OR_NOTHING)
    return dict(list(clear.groupby(headings, sort=False)))


def unclear_goal(table: pd.DataFrame) -> pd.DataFrame:
    """The goal was asked about, so its figures are given even if they do not clearly differ."""
    return table[(table["kind"] == "goal") & (table["p_adjusted"] >= ALPHA)]


def agreement(table: pd.DataFrame) -> str:
    if (index := table.attrs.get("adjusted_rand_index")) is None:
        return ""
    return (
        "The adjusted Rand index between the clusters and the groups is "
        f"{round(index, 3) + 0.0:.3f}, where 1 is full agreement and 0 is chance."
    )


def figures(row: Any) -> dict[str, str]:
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
