"""Render comparison.html, the page of `chainmix compare`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from markupsafe import Markup

from chainmix.analysis.differences import (
    clear_findings,
    describe_verdict,
    format_figures,
    unclear_goal,
)
from chainmix.analysis.flows import count_flows
from chainmix.analysis.groups import Groups
from chainmix.analysis.palette import Palette, Selection
from chainmix.data.arrays import one_hot
from chainmix.data.description import describe
from chainmix.report.markup import Drawing, render_template
from chainmix.report.paths import main_paths

_MOST_LISTED, _MOST_GROUPS_DRAWN = 15, 6
_WIDTH, _HEIGHT = 140, 16


def render_comparison(
    name: str,
    table: pd.DataFrame,
    groups: Groups,
    goal: Any,
    channel: int,
    ends: bool,
    notes: Sequence[str],
) -> str:
    sequences = groups.sequences
    own, paths = sequences.by_channel()[channel], {}
    if not sequences.has_common_clock:
        palette = Palette(own, marked=[] if goal is None else [goal])
        drawn = groups.names[:_MOST_GROUPS_DRAWN]
        members = one_hot(groups.numbers, len(drawn)) * own.case_weights()
        for number, flows in enumerate(count_flows(own, sequences, members, ends)):
            if members[number] @ own.event_counts():
                chosen, group = Selection(own, palette, groups.numbers, number), drawn[number]
                paths[group] = main_paths(chosen, flows, goal, {}, f"Main paths in {group}")
    findings = clear_findings(table)

    return render_template(
        "comparison.html.jinja",
        name=name,
        description=describe(sequences),
        mismatch=groups.mismatch,
        notes=[note for note in notes if note != groups.mismatch],
        verdict=describe_verdict(table),
        sections=[
            (heading, _rows(rows[:_MOST_LISTED]), len(rows[_MOST_LISTED:]))
            for heading, rows in findings.items()
        ],
        unclear_goal=_rows(unclear_goal(table)),
        paths=paths,
        **table.attrs,
    )


def _rows(table: pd.DataFrame) -> list[tuple[Any, dict[str, str], Markup]]:
    """Each with its figures, and its interval on a scale that they share."""
    reach = table[["low", "high"]].abs().max(axis=None)
    return [(row, format_figures(row), _interval(row, reach)) for row in table.itertuples()]


def _interval(row: Any, reach: float) -> Markup:
    drawing, middle = Drawing(_WIDTH, _HEIGHT, "The difference and its interval"), _HEIGHT / 2
    low, point, high = (
        _WIDTH / 2 + (_WIDTH / 2 - 4) * value / reach
        for value in (row.low, row.rate - row.baseline_rate, row.high)
    )
    colour = "#2f65a2" if row.rate > row.baseline_rate else "#b0682a"
    drawing.add("path", d=f"M{_WIDTH / 2} 0v{_HEIGHT}", stroke="#9aa3ad")
    drawing.add("path", d=f"M{low:.1f} {middle}H{high:.1f}", stroke=colour, stroke_width=2)
    drawing.add("circle", cx=point, cy=middle, r=3.5, fill=colour)
    return drawing.markup
