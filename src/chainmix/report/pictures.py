"""Draw one cluster's sequences in one channel. All clusters get the same axes."""

from collections import defaultdict
from collections.abc import Callable
from itertools import groupby
from math import ceil

import numpy as np
from markupsafe import Markup

from chainmix.analysis.flows import Flows
from chainmix.analysis.palette import Palette, Selection, evenly_spaced
from chainmix.data.arrays import MISSING, Floats, normalised
from chainmix.data.description import percent, shortened
from chainmix.report.markup import LETTER_WIDTH, LINE_HEIGHT, Drawing, round_step

_CARD, _PANEL = (230, 140), (360, 250)
_TOP, _RIGHT, _BOTTOM, _BAR_HEIGHT = 8, 12, 34, 26
_MOST_STEPS, _MOST_ROWS = 100, 100
MAPPED_STATES = 15
_LONGEST_LABEL = 16
_BLUE, _RULE = "#1b4f9c", "#9aa3ad"


def over_time(chosen: Selection, length: int, title: str) -> Markup:
    """The share in each state at each step, on an axis of that length, as far as enough go."""
    (width, height), left = _CARD, 34
    drawing, steps = Drawing(width, height, title), _steps_shown(chosen, length)
    across, down = width - left - _RIGHT, height - _TOP - _BOTTOM
    edges = left + across * np.append(steps, chosen.reach) / length
    tops = np.cumsum(chosen.shares_at(steps), axis=0)
    for colour, top in reversed(list(zip(chosen.palette.colours, tops, strict=True))):
        stairs = "".join(
            f"V{_TOP + down * (1 - share):.1f}H{edge:.1f}"
            for share, edge in zip(top, edges[1:], strict=True)
        )
        drawing.add("path", d=f"M{left} {_TOP + down}{stairs}V{_TOP + down}Z", fill=colour)
    for share in (0, 0.5, 1):
        drawing.text(left - 3, _TOP + down * (1 - share), f"{share:.0%}", "end")
    _add_steps(drawing, chosen, length, left, across, _TOP + down)
    return drawing.markup


def index(chosen: Selection, length: int, title: str) -> Markup:
    """A line for each of an even sample of the sequences."""
    (width, height), left = _PANEL, 20
    drawing, steps = Drawing(width, height, title), _steps_shown(chosen, length)
    across, down = width - left - _RIGHT, height - _TOP - _BOTTOM
    image, edges = chosen.index(steps, _MOST_ROWS)[0], np.append(steps, chosen.reach).tolist()
    lines: dict[int, list[str]] = defaultdict(list)
    for row, colours in enumerate(image.tolist()):
        for colour, run in groupby(range(len(steps)), colours.__getitem__):
            places = list(run)
            lines[colour].append(f"M{edges[places[0]]} {row}H{edges[places[-1] + 1]}")
    scale = f"translate({left} {_TOP + down / len(image) / 2:.6g})"
    scale += f" scale({across / length:.6g} {down / len(image):.6g})"
    for colour in lines.keys() - {MISSING}:
        stroke = chosen.palette.colours[colour]
        drawing.add(
            "path",
            d="".join(lines[colour]),
            stroke=stroke,
            transform=scale,
            shape_rendering="crispEdges",
        )
    sampled = f"{len(image)} of " * (len(image) < len(chosen.rows))
    middle = _TOP + down / 2
    drawing.text(
        8, middle, f"{sampled}{len(chosen.rows):,} sequences", transform=f"rotate(-90 8 {middle})"
    )
    _add_steps(drawing, chosen, length, left, across, _TOP + down)
    return drawing.markup


def mix_of_states(chosen: Selection, title: str) -> Markup:
    """One bar, split by each state's share of the events."""
    width, height = _CARD[0], _BAR_HEIGHT
    drawing, palette = Drawing(width, height, title), chosen.palette
    shares = normalised(chosen.mean_events())
    edges = width * (np.cumsum(shares) - shares)
    for name, colour, share, x in zip(palette.names, palette.colours, shares, edges, strict=True):
        if share:
            hint = f"{name}: {percent(share)} of events"
            drawing.add("rect", hint, x=x, width=width * share, height=height, fill=colour)
    return drawing.markup


def bars_by_state(
    palette: Palette, means: Floats, most: float, in_words: Callable[[float], str], title: str
) -> Markup:
    """A bar for each colour's mean. `most` fills the width."""
    width, row_height = _PANEL[0], 18
    names = [shortened(name, _LONGEST_LABEL) for name in palette.names]
    left, shown = _room_for(names), np.flatnonzero(means).tolist()
    drawing, across = Drawing(width, row_height * len(shown) + _TOP, title), width - left - 56
    for row, place in enumerate(shown):
        middle, bar = row_height * (row + 0.5), across * means[place] / most
        drawing.text(left - 4, middle, names[place], "end")
        drawing.add("rect", x=left, y=middle - 7, width=bar, height=14, fill=palette.colours[place])
        drawing.text(left + bar + 3, middle, in_words(means[place]), "start")
    return drawing.markup


def heat_map(chosen: Selection, flows: Flows, changes_only: bool, title: str) -> Markup:
    """Where each of the commonest states leads."""
    codes, width = chosen.commonest(MAPPED_STATES), _PANEL[0]
    states = [chosen.sequences.states[code] for code in codes]
    names = [shortened(str(state), _LONGEST_LABEL) for state in states]
    left, top = _room_for(names), LINE_HEIGHT + _TOP
    across, down = min((width - left) / len(names), 44), max(18, min(150 / len(names), 30))
    bottom = top + down * len(names)
    drawing = Drawing(width, bottom + 0.75 * left + _TOP, title)
    counted = "changes" if changes_only else "steps"
    drawing.text(width, _TOP, f"% of {counted} from the row's state to the column's", "end")
    drawing.add(
        "rect",
        x=left,
        y=top,
        width=across * len(names),
        height=bottom - top,
        fill="none",
        stroke=_RULE,
        stroke_width=0.5,
    )
    for (row, column), share in np.ndenumerate(flows.among(codes, changes_only)[1]):
        if share > 0:
            x, y, hint = (
                left + across * column,
                top + down * row,
                f"{states[row]} → {states[column]}: {percent(float(share))}",
            )
            drawing.add(
                "rect", hint, x=x, y=y, width=across, height=down, fill=_BLUE, opacity=share**0.5
            )
            if share >= 0.005:
                ink = "#fff" if share > 0.36 else "#1d232b"
                drawing.text(
                    x + across / 2,
                    y + down / 2,
                    f"{100 * share:.0f}",
                    style=f"fill:{ink}",
                    pointer_events="none",
                )
    for place, name in enumerate(names):
        drawing.text(left - 4, top + down * (place + 0.5), name, "end")
        x, y = left + across * (place + 0.5), bottom + 6
        drawing.text(x, y, name, "end", transform=f"rotate(-45 {x:.1f} {y:.1f})")
    return drawing.markup


def _steps_shown(chosen: Selection, length: int) -> np.ndarray:
    return evenly_spaced(chosen.reach, max(ceil(_MOST_STEPS * chosen.reach / length), 2))


def _room_for(names: list[str]) -> float:
    return LETTER_WIDTH * max(map(len, names)) + 10


def _add_steps(
    drawing: Drawing, chosen: Selection, length: int, left: float, across: float, y: float
) -> None:
    """The axis below a picture: with the file's own names for the steps, or else their numbers."""
    drawing.add("path", d=f"M{left} {y}h{across}", stroke=_RULE)
    if names := chosen.sequences.step_names:
        labels, title = [shortened(name, 12) for name in names[:length]], chosen.time_name or ""
        places = range(0, len(labels), ceil(len(labels) * (_room_for(labels) + 8) / across))
        ticks = {place: labels[place] for place in places}
    else:
        stride, title = max(int(round_step(length, 5)), 1), "Event number"
        ticks = {number - 1: f"{number:,}" for number in range(stride, length + 1, stride)}
    for place, label in ticks.items():
        x = left + across * (place + 0.5) / length
        if x + LETTER_WIDTH * len(label) / 2 <= left + across + _RIGHT:
            drawing.add("path", d=f"M{x:.1f} {y}v3", stroke=_RULE)
            drawing.text(max(x, LETTER_WIDTH * len(label) / 2), y + 11, label)
    drawing.text(left + across / 2, y + 12 + LINE_HEIGHT, shortened(title, 24))
