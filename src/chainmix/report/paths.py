"""Draw the main paths: the common states, and the chance of each next step between them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from chainmix.analysis.flows import Flows
from chainmix.analysis.palette import GREY, Selection, codes_of
from chainmix.data.arrays import Floats, Ints
from chainmix.data.description import percent, shortened
from chainmix.report.markup import Drawing

_MOST_STATES, _MOST_ARROWS, _LEAST_CHANCE = 7, 12, 0.05
_LEFT, _BOX_WIDTH, _BOX_HEIGHT, _ROW = 116, 150, 22, 48
# The longest arc reaches this far from the boxes. Shorter ones reach less, by a step for each stop.
_WIDEST_ARC, _WIDEST_STEP, _INDENT = 96, 21, 16
_THICKEST, _HEAD, _LABEL_LINE = 6, 6, 11
_CHARACTER, _ALONG_AN_ARC = 6.5, (0.5, 0.42, 0.58, 0.34, 0.66)
_FORWARD, _BACK, _SLOW, _INK = "#2f65a2", "#6b7580", "#c0391b", "#1d232b"

# By the codes of a step's two states, its median wait in words.
SlowSteps = Mapping[tuple[int, int], str]
_Spot = tuple[float, float, str]  # x, y and the anchor of a label
_Box = tuple[float, float, float, float]  # left, right, top and bottom


class Paths(NamedTuple):
    """Stops are the start, common states by their usual first visit, any goal, and any end."""

    codes: list[int]  # the start and the end have the number after the states'
    names: list[str]
    visiting: Floats  # the share of the sequences at each stop
    counts: Floats  # (stops, stops)
    chances: Floats  # of the next step, as in transitions.csv


def paths_of(chosen: Selection, flows: Flows, goal: Any, slow: SlowSteps) -> Paths:
    states, outside = chosen.sequences.states, flows.n_states
    goals = codes_of([] if goal is None else [goal], states)
    wanted = dict.fromkeys(code for step in slow for code in step)
    wanted |= dict.fromkeys(chosen.commonest(_MOST_STATES + 1).tolist())
    common = [code for code in wanted if code not in goals][:_MOST_STATES]
    # Without the commonest first state, no arrow need leave the start.
    shown = np.array([*dict.fromkeys([*common, _commonest_first(chosen), *goals])], int)
    visiting, first_places = _visits(chosen, shown)
    order = np.lexsort((first_places, np.isin(shown, goals)))
    codes, n_stops = [outside, *shown[order].tolist()], 1 + len(shown) + flows.ends
    # In `among`, the start's row and the end's column share the first place.
    counts, chances = (
        np.pad(np.roll(table, -1, axis=1), [(0, 1), (1, 0)])[:n_stops, :n_stops]
        for table in flows.among(np.array(codes))
    )
    names = ["Start", *(str(states[code]) for code in codes[1:]), "End"]
    shares = np.array([1, *visiting[order], 1])
    return Paths([*codes, outside][:n_stops], names[:n_stops], shares[:n_stops], counts, chances)


def _commonest_first(chosen: Selection) -> int:
    sequences = chosen.sequences
    present = np.flatnonzero(sequences.codes >= 0)
    firsts = present[np.searchsorted(present, sequences.offsets[chosen.rows]) % len(present)]
    return int(np.bincount(sequences.codes[firsts], chosen.weights).argmax())


def _visits(chosen: Selection, codes: Ints) -> tuple[Floats, Floats]:
    """For each of those states, the share of the members that visit it, and their mean place."""
    sequences = chosen.sequences
    starts, ends = sequences.offsets[chosen.rows], sequences.offsets[chosen.rows + 1]
    shares, places = np.zeros((2, len(codes)))
    for at, code in enumerate(codes):
        events = np.append(np.flatnonzero(sequences.codes == code), len(sequences.codes))
        firsts = events[np.searchsorted(events, starts)]
        weights = chosen.weights * (firsts < ends)
        shares[at] = weights.sum() / chosen.weights.sum()
        places[at] = weights @ (firsts - starts) / max(weights.sum(), 1e-300)
    return shares, places


def main_paths(chosen: Selection, flows: Flows, goal: Any, slow: SlowSteps, title: str) -> Markup:
    paths = paths_of(chosen, flows, goal, slow)
    stop_of = {code: stop for stop, code in enumerate(paths.codes)}
    waits = {(stop_of[a], stop_of[b]): wait for (a, b), wait in slow.items()}
    last = len(paths.names) - 1
    drawing = Drawing(2 * _LEFT + _BOX_WIDTH, _middle_of(last) + _ROW / 2 + _LABEL_LINE, title)
    arrows = sorted(_main_arrows(paths) | waits.keys())
    spans = [abs(target - source) for source, target in arrows]
    step = min(_WIDEST_STEP, _WIDEST_ARC / max([1, *spans]))
    # Labels come after all the lines, so that no line crosses one.
    spots = [_add_arrow(drawing, paths, *arrow, step, arrow in waits) for arrow in arrows]
    for stop, (code, name) in enumerate(zip(paths.codes, paths.names, strict=True)):
        is_state = code != flows.n_states
        colour = chosen.palette.by_name.get(name, GREY) if is_state else "#fff"
        is_goal = goal is not None and stop == last - flows.ends
        _add_box(drawing, stop, name, colour, 2 if is_goal else 0.5)
        if is_state:
            share = percent(round(paths.visiting[stop], 9))
            drawing.text(_LEFT + _BOX_WIDTH - 4, _middle_of(stop), share, "end", font_weight=600)
    taken: list[_Box] = []
    # Slow steps choose first, and then those with the fewest places to choose from.
    for (source, target), choices in sorted(
        zip(arrows, spots, strict=True), key=lambda each: (each[0] not in waits, len(each[1]))
    ):
        lines = ["↻ " * (source == target) + _briefly(paths.chances[source, target])]
        lines += [waits[source, target]] if (source, target) in waits else []
        x, y, anchor = _freest(choices, lines, taken)
        for row, line in enumerate(lines):
            height = y + _LABEL_LINE * (row - (len(lines) - 1) / 2)
            drawing.text(x, height, line, anchor, **{"class": "slow" if lines[1:] else "chance"})
    return drawing.markup


def _freest(choices: list[_Spot], lines: list[str], taken: list[_Box]) -> _Spot:
    """The first spot where a label covers least of the others. It is then taken."""
    width, height = _CHARACTER * max(map(len, lines)), _LABEL_LINE * len(lines)

    def box(spot: _Spot) -> _Box:
        x, y, anchor = spot
        left = x if anchor == "start" else x - width / 2
        return left, left + width, y - height / 2, y + height / 2

    def covered(spot: _Spot) -> float:
        left, right, top, bottom = box(spot)
        return sum(
            max(min(right, other[1]) - max(left, other[0]), 0)
            * max(min(bottom, other[3]) - max(top, other[2]), 0)
            for other in taken
        )

    chosen = min(choices, key=covered)
    taken.append(box(chosen))
    return chosen


def _main_arrows(paths: Paths) -> set[tuple[int, int]]:
    """Likely repeats, the busiest moves, and the busiest into and out of each stop."""
    moves = paths.counts * (1 - np.eye(len(paths.counts)))
    busiest = np.unravel_index(np.argsort(-moves, axis=None)[:_MOST_ARROWS], moves.shape)
    stops = range(len(moves))
    candidates = [*zip(*busiest, strict=True), *zip(stops, stops, strict=True)]
    arrows = {arrow for arrow in candidates if paths.chances[arrow] >= _LEAST_CHANCE}
    connecting = [*enumerate(moves.argmax(axis=1)), *zip(moves.argmax(axis=0), stops, strict=True)]
    arrows |= {arrow for arrow in connecting if moves[arrow]}
    return {(int(source), int(target)) for source, target in arrows}


def _add_box(drawing: Drawing, stop: int, name: str, colour: str, border: float) -> None:
    y = _middle_of(stop)
    shape = {"x": _LEFT, "y": y - _BOX_HEIGHT / 2, "width": _BOX_WIDTH, "height": _BOX_HEIGHT}
    look = {"fill": colour, "fill_opacity": 0.35, "stroke": _INK, "stroke_width": border}
    drawing.add("rect", name, rx=4, **shape, **look)
    drawing.text(_LEFT + 5, y, shortened(name, 18), "start", style=f"fill:{_INK}")


def _add_arrow(
    drawing: Drawing, paths: Paths, source: int, target: int, step: float, is_slow: bool
) -> list[_Spot]:
    """To the next stop it goes straight down; further down, on the right; and back, on the left.

    A repeat has only a label. It returns where the label may go, from the best place.
    """
    leaving, arriving = _middle_of(source), _middle_of(target)
    if source == target:
        return [(_LEFT + _INDENT, leaving + _ROW / 2, "start")]
    chance, middle = paths.chances[source, target], (leaving + arriving) / 2
    width = 0.8 + _THICKEST * chance
    head = width / 2 + 3
    if target == source + 1:
        x, tip = _LEFT + _BOX_WIDTH / 2, arriving - _BOX_HEIGHT / 2
        line = f"M{x} {leaving + _BOX_HEIGHT / 2}V{tip - _HEAD}"
        point = f"M{x} {tip}l{head:.1f} {-_HEAD}h{-2 * head:.1f}Z"
        spots = [(x + head + 4, middle, "start")]
    else:
        edge, outwards = (_LEFT + _BOX_WIDTH, 1) if target > source else (_LEFT, -1)
        reach = outwards * max(step * abs(target - source), _WIDEST_STEP)
        # A cubic curve goes three quarters of the way to its control points.
        control = edge + reach * 4 / 3
        leaving, arriving = leaving + 5 * outwards, arriving - 4 * outwards
        line = f"M{edge} {leaving}C{control:.0f} {leaving} {control:.0f} {arriving}"
        line += f" {edge + outwards * _HEAD} {arriving}"
        point = f"M{edge} {arriving}l{outwards * _HEAD} {head:.1f}v{-2 * head:.1f}Z"
        spots = [
            (
                edge + reach * 4 * t * (1 - t),
                leaving + (arriving - leaving) * t * t * (3 - 2 * t),
                "middle",
            )
            for t in _ALONG_AN_ARC
            if t == 0.5 or abs(target - source) > 1
        ]
    colour = _SLOW if is_slow else _FORWARD if target > source else _BACK
    hint = f"{paths.names[source]} → {paths.names[target]}: {percent(round(chance, 9))}"
    drawing.add("path", hint, d=line, fill="none", stroke=colour, stroke_width=width, opacity=0.5)
    drawing.add("path", d=point, fill=colour)
    return spots


def _briefly(chance: float) -> str:
    """Labels lie close together, so they have a decimal only near 0 and 100%."""
    return f"{chance:.0%}" if 0.01 <= chance <= 0.99 else percent(round(chance, 9))


def _middle_of(stop: int) -> float:
    return 2 + _BOX_HEIGHT / 2 + _ROW * stop
