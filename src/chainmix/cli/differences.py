"""Print a table of differences, for `compare` and for `update`."""

from typing import Any

import pandas as pd

from chainmix.cli import say
from chainmix.comparing import words
from chainmix.text import shortened

_MOST_LISTED = 5


def say_differences(table: pd.DataFrame) -> None:
    say(words.verdict(table))
    several = len(table.attrs["units"]) > 2
    for heading, rows in words.findings(table).items():
        say(f"{heading}:")
        for row in rows[:_MOST_LISTED].itertuples():
            say(f"  {_in_words(row, several)}")
        if n_more := len(rows[_MOST_LISTED:]):
            say(f"  and {n_more:,} more")
    for row in words.unclear_goal(table).itertuples():
        say(f"No clear difference in the goal, {_in_words(row, several)}")
    if agreement := words.agreement(table):
        say(agreement)


def _in_words(row: Any, with_group: bool) -> str:
    figures = words.figures(row)
    what = shortened(row.what, 70).replace("→", "->") + f", in {row.group}" * with_group
    mark = f" ({figures['mark']})" * bool(figures["mark"])
    return "{}{}: from {before} to {after}, by {change} points ({interval}; {p})".format(
        what, mark, **figures
    )
