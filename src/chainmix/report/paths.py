"""Draw the main paths of an event log, from the start to the goal or the end."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from chainmix.analysis.palette import GREY, Selection
from chainmix.data.arrays import Floats
from chainmix.data.description import percent, shortened
from chainmix.data.sequences import numbers_of
from chainmix.report.markup import Drawing

_MOST_STATES, _MOST_ARROWS, _LEAST_SHARE = 7, 14, 0.03
_WIDTH, _LEFT, _RIGHT, _BOX_HEIGHT, _ROW = 360, 95, 255, 22, 44
_THICKEST, _WIDEST_ARC, _HEAD = 8, 90, 6
_FORWARD, _BACK = "#2f65a2", "#b0682a"


class Paths(NamedTuple):
    """Stops are the start, common states by their usual first visit, any goal, and the end."""

    names: list[str]
    visiting: Floats  # the share of the sequences at each stop
    flows: Floats  # (stops, stops): the share that ever go straight from one to the other


def paths_of(chosen: Selection, goal: Any) -> Paths:
    """Rarer states are skipped, and a sequence is followed until it first reaches the goal."""
    own, goals = chosen.members, [] if goal is None else [goal]
    common = [
        state for state in chosen.commonest(_MOST_STATES + 1) if numbers_of([state], goals)[0] < 0
    ]
    shown = common[:_MOST_STATES] + goals
    start, end = len(shown), len(shown) + 1
    stops = np.append(numbers_of(own.states, shown), -1)[own.codes]
    stops = np.insert(
        stops, np.column_stack([own.offsets[:-1], own.offsets[1:]]).ravel(), [start, end] * len(own)
    )
    stops = stops[stops >= 0]
    events = pd.DataFrame({"row": np.cumsum(stops == start) - 1, "stop": stops})
    if goals:
        is_goal = events["stop"] == start - 1
        events = events[is_goal.groupby(events["row"]).cumsum() == is_goal]
    by_row = events.groupby("row")
    weights = chosen.weights / chosen.weights.sum()
    events = events.assign(
        next=by_row["stop"].shift(-1), weight=weights[events["row"]], place=by_row.cumcount()
    )
    visits, moves = (
        events.drop_duplicates(["row", "stop"]),
        events.drop_duplicates(["row", "stop", "next"]).dropna(),
    )
    flows = np.zeros((end + 1, end + 1))
    np.add.at(flows, (moves["stop"], moves["next"].astype(int)), moves["weight"])
    np.fill_diagonal(flows, 0)
    usual = (
        visits[visits["stop"] < start - len(goals)]
        .groupby("stop")["place"]
        .mean()
        .sort_values(kind="stable")
    )
    order = [start, *usual.index, *[start - 1] * len(goals), end]
    names = [*map(str, shown), "Start", "End, without the goal" if goals else "End"]
    visiting = np.bincount(visits["stop"], visits["weight"], end + 1).astype(float)
    return Paths([names[stop] for stop in order], visiting[order], flows[np.ix_(order, order)])


def main_paths(chosen: Selection, goal: Any, title: str) -> Markup:
    """An arrow is as wide as the share of the sequences that go that way."""
    paths = paths_of(chosen, goal)
    last = len(paths.names) - 1
    drawing = Drawing(_WIDTH, _middle_of(last) + _BOX_HEIGHT / 2 + 2, title)
    for source, target in _main_arrows(paths.flows):
        _add_arrow(drawing, paths, source, target)
    for stop, name in enumerate(paths.names):
        colour = chosen.palette.by_name.get(name, GREY) if 0 < stop < last else "#fff"
        weight = 2 if goal is not None and stop == last - 1 else 0.5
        y = _middle_of(stop)
        drawing.add(
            "rect",
            name,
            x=_LEFT,
            y=y - _BOX_HEIGHT / 2,
            width=_RIGHT - _LEFT,
            height=_BOX_HEIGHT,
            rx=4,
            fill=colour,
            fill_opacity=0.35,
            stroke="#1d232b",
            stroke_width=weight,
        )
        drawing.text(
            _LEFT + 5,
            y,
            name if stop == last else shortened(name, 18),
            "start",
            style="fill:#1d232b",
        )
        drawing.text(_RIGHT - 4, y, percent(round(paths.visiting[stop], 9)), "end", font_weight=600)
    return drawing.markup


def _main_arrows(flows: Floats) -> list[tuple[int, int]]:
    """The widest, and the widest into and out of each stop, so that none is left unconnected."""
    widest = zip(
        *np.unravel_index(np.argsort(-flows, axis=None)[:_MOST_ARROWS], flows.shape), strict=True
    )
    arrows = {arrow for arrow in widest if flows[arrow] >= _LEAST_SHARE}
    arrows |= {
        *enumerate(flows.argmax(axis=1)),
        *((source, target) for target, source in enumerate(flows.argmax(axis=0))),
    }
    return sorted((int(source), int(target)) for source, target in arrows if flows[source, target])


def _add_arrow(drawing: Drawing, paths: Paths, source: int, target: int) -> None:
    """To the next stop it goes straight down; further down, on the right; and back, on the left."""
    share, colour = paths.flows[source, target], _FORWARD if target > source else _BACK
    width, leaving, arriving = 0.6 + _THICKEST * share, _middle_of(source), _middle_of(target)
    head = width / 2 + 3
    if target == source + 1:
        x, tip = (_LEFT + _RIGHT) / 2, arriving - _BOX_HEIGHT / 2
        line = f"M{x} {leaving + _BOX_HEIGHT / 2}V{tip - _HEAD}"
        point = f"M{x} {tip}l{head:.1f} {-_HEAD}h{-2 * head:.1f}Z"
        drawing.text(x + head + 4, (leaving + arriving) / 2, percent(round(share, 9)), "start")
    else:
        edge, outwards = (_RIGHT, 1) if target > source else (_LEFT, -1)
        bulge = edge + outwards * (
            20 + _WIDEST_ARC * (abs(target - source) / len(paths.names)) ** 0.7
        )
        leaving, arriving = leaving + 5 * outwards, arriving - 4 * outwards
        line = f"M{edge} {leaving}C{bulge:.0f} {leaving} {bulge:.0f} {arriving}"
        line += f" {edge + outwards * _HEAD} {arriving}"
        point = f"M{edge} {arriving}l{outwards * _HEAD} {head:.1f}v{-2 * head:.1f}Z"
    hint = f"{paths.names[source]} → {paths.names[target]}: {percent(round(share, 9))}"
    drawing.add("path", hint, d=line, fill="none", stroke=colour, stroke_width=width, opacity=0.55)
    drawing.add("path", d=point, fill=colour)


def _middle_of(stop: int) -> float:
    return 2 + _BOX_HEIGHT / 2 + _ROW * stop
