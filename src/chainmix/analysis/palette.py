"""The colours of a channel's states, and the sequences that a picture shows in those colours."""

from collections.abc import Mapping, Sequence
from colorsys import hls_to_rgb
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np

from chainmix.data.alignment import align_labels
from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.sequences import Sequences, numbers_of
from chainmix.errors import InputError, listing

_COLOURS = [
    *("#4477AA", "#EE9944", "#55AA66", "#CC5566", "#9977BB", "#66CCEE"),
    *("#996644", "#EE99CC", "#DDCC44", "#227777", "#332288"),
]
GREY = "#CCCCCC"
_GOLDEN_RATIO = 0.618
# However many states mark the clusters, so many of the commonest keep a colour.
_ALWAYS_COLOURED = 6
# A step that less than this share of the sequences reach, or fewer than this many, is mostly noise.
_LEAST_REACH, _LEAST_LEFT = 0.05, 5


class Palette:
    """The states that were named or `marked`, and the commonest. Any others share one grey."""

    def __init__(
        self,
        sequences: Sequences,
        colours: Any = None,
        order: Sequence[Any] | None = None,
        marked: Sequence[Any] = (),
    ) -> None:
        states = sequences.states
        by_name = colours if isinstance(colours, Mapping) else {}
        first, given = (
            codes_of(list(names), states) for names in (() if order is None else order, by_name)
        )
        uses = np.bincount(sequences.codes + 1, minlength=len(states) + 1)[1:]
        commonest = np.argsort(-uses, kind="stable").tolist()
        listed = [] if colours is None or by_name else list(colours)
        wanted = {*first, *given, *codes_of(marked, states)}
        wanted |= set(commonest[:_ALWAYS_COLOURED] if marked else ())
        room = max(len(_COLOURS), len(listed), len(wanted)) - len(wanted)
        wanted |= set([code for code in commonest if code not in wanted][:room])
        self.codes = [code for code in dict.fromkeys(first + commonest) if code in wanted]
        own = dict(zip(given, by_name.values(), strict=True))
        spare = chain(listed, _COLOURS, map(_further_colour, count()))
        self.colours = [own[code] if code in own else next(spare) for code in self.codes]
        self.names = [str(states[code]) for code in self.codes]
        if rest := len(states) - len(self.codes):
            self.names.append(f"{rest:,} other{'s' * (rest > 1)}")
            self.colours.append(GREY)
        # For each state, its place in `colours`. The last is for a gap.
        self.place_of = np.append(np.full(len(states), len(self.codes)), MISSING)
        self.place_of[self.codes] = np.arange(len(self.codes))

    @cached_property
    def by_name(self) -> dict[str, Any]:
        return dict(zip(self.names, self.colours, strict=True))


def codes_of(names: Sequence[Any], states: Sequence[Any]) -> list[int]:
    codes = numbers_of(names, states).tolist()
    if unknown := [name for name, code in zip(names, codes, strict=True) if code < 0]:
        raise InputError(
            f"{listing(unknown)} is not a state. The states are {listing(states, 20)}",
            "unknown-name",
        )
    return codes


def _further_colour(number: int) -> str:
    red, green, blue = (
        round(255 * part) for part in hls_to_rgb(number * _GOLDEN_RATIO % 1, 0.6, 0.5)
    )
    return f"#{red:02X}{green:02X}{blue:02X}"


class Selection:
    """The sequences of one cluster, or all of them, in one channel."""

    def __init__(
        self, sequences: Sequences, palette: Palette, labels: Any = None, cluster: int | None = None
    ) -> None:
        if labels is None and cluster is not None:
            raise InputError(
                "give `labels` with `cluster`, as in labels=model.labels_", "bad-option"
            )
        self.sequences, self.palette, self.labels = (
            sequences,
            palette,
            align_labels(labels, sequences),
        )
        time = sequences.origin.options.get("time")
        self.time_name = ",".join(time) if isinstance(time, list) else time
        self._kept = sequences.event_counts() > 0
        if cluster is not None:
            self._kept &= self.labels == cluster
        self.rows = np.flatnonzero(self._kept)
        if not len(self.rows):
            raise InputError("no sequence with an event is in that cluster", "bad-data")
        self.weights, self._lengths = (
            sequences.case_weights()[self.rows],
            np.diff(sequences.offsets),
        )

    @property
    def reach(self) -> int:
        """How many steps enough of the sequences have. Half of a small set is enough."""
        lengths = np.sort(self.sequences.lengths[self.rows])[::-1]
        enough = max(_LEAST_REACH * len(lengths), min(_LEAST_LEFT, len(lengths) / 2))
        return int(lengths[max(int(np.ceil(enough)) - 1, 0)])

    def colours_at(self, rows: Ints, step: int) -> Ints:
        """Places in the palette, and MISSING where a sequence has no event."""
        found, reach = np.full(len(rows), MISSING), self._lengths[rows] > step
        found[reach] = self.palette.place_of[
            self.sequences.codes[self.sequences.offsets[rows[reach]] + step]
        ]
        return found

    def shares_at(self, steps: Ints) -> Floats:
        """(colours, steps), among the sequences that have an event there."""
        width = len(self.palette.colours) + 1
        statistics = np.array(
            [
                np.bincount(self.colours_at(self.rows, step) + 1, self.weights, width)[1:]
                for step in steps
            ]
        ).T
        return statistics / np.maximum(statistics.sum(axis=0), 1e-300)

    def index(self, steps: Ints, most: int) -> tuple[Ints, Ints]:
        """An even sample's colours, (sequences, steps), in sorted order; and their clusters."""
        by_cluster = self.rows[np.argsort(self.labels[self.rows], kind="stable")]
        rows = by_cluster[
            np.linspace(0, len(by_cluster) - 1, min(len(by_cluster), most)).round().astype(int)
        ]
        image = np.column_stack([self.colours_at(rows, step) for step in steps])
        return image[np.lexsort((*image.T[::-1], self.labels[rows]))], self.labels[rows]

    def mean_events(self) -> Floats:
        """By colour."""
        return self.mean_by_colour(self.uses)

    def mean_by_colour(self, by_state: Floats) -> Floats:
        """From the members' weighted totals."""
        totals = np.bincount(self.palette.place_of[:-1], by_state, len(self.palette.colours))
        return totals / self.weights.sum()

    @cached_property
    def uses(self) -> Floats:
        """The members' weighted number of events in each state."""
        codes = self.sequences.codes[np.repeat(self._kept, self._lengths)]
        weights = np.repeat(self.weights, self._lengths[self.rows])
        return np.bincount(codes + 1, weights, len(self.sequences.states) + 1)[1:].astype(float)

    def commonest(self, most: int) -> Ints:
        codes = np.argsort(-self.uses, kind="stable")[:most]
        return codes[self.uses[codes] > 0]


def evenly_spaced(length: int, most: int) -> Ints:
    return np.linspace(0, length - 1, min(length, most)).round().astype(int)
