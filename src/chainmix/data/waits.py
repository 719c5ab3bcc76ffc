"""The time since the last event, cut into a few bands that serve as the states of a channel."""

from dataclasses import dataclass
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.sequences import Channel, Sequences, in_sorted_order
from chainmix.errors import InputError, warn

WAITS, FIRST, TIED = "waits", "first event", "no wait"
_N_BANDS = 6
_DIGITS, _MOST_DIGITS = 2, 7
# Rounding an edge may move this share of the waits to another band.
_MOVED_BY_ROUNDING = 0.05
# New waits are doubted if this share of them, and this many, lie beyond the outer edges.
_NEARLY_ALL, _WAITS_TO_JUDGE = 0.95, 30
# Each unit, in seconds, and how many of it there must be for it to be used.
_UNITS = {"days": (86400, 2), "h": (3600, 2), "min": (60, 2), "s": (1, 0)}


@dataclass(frozen=True)
class Bands:
    """A band holds the waits from one edge up to, but not including, the next."""

    edges: tuple[float, ...]
    in_seconds: bool

    @classmethod
    def learnt_from(cls, sequences: Sequences) -> "Bands":
        """With about as many of the waits above 0 in each band."""
        waits, in_seconds = waits_of(sequences), sequences.timeline.unit.in_seconds
        weights = np.repeat(sequences.case_weights(), np.diff(sequences.offsets))
        if not (counted := (waits > 0) & (weights > 0)).any():
            raise InputError(
                "all the events of each sequence share one time, so there are no waits. Check the "
                "column of times",
                "no-waits",
            )
        shares = np.arange(1, _N_BANDS) / _N_BANDS
        waits, weights = waits[counted], weights[counted]
        quantiles = np.quantile(waits, shares, method="inverted_cdf", weights=weights)
        # Where one value fills a band, its neighbour above begins the next.
        cuts = [
            waits[waits > cut].min(initial=np.inf) if cut == waits.min() else cut
            for cut in quantiles
        ]
        edges = {_round_edge(cut, waits, in_seconds) for cut in cuts if np.isfinite(cut)}
        return cls(tuple(sorted(edges)), in_seconds)

    @property
    def names(self) -> list[str]:
        edges = [in_words(edge, self.in_seconds, _MOST_DIGITS) for edge in self.edges]
        if not edges:
            return ["a wait"]
        between = [f"{low} to {high}" for low, high in pairwise(edges)]
        return [f"under {edges[0]}", *between, f"{edges[-1]} or more"]

    def added_to(self, sequences: Sequences) -> Sequences:
        """With the waits as one more channel."""
        waits, names = self._in_own_unit(sequences), [*self.names, TIED, FIRST]
        bands = np.searchsorted(np.array(self.edges, np.float32), waits, "right")
        if not self.in_seconds and len(self.edges) > 1:
            self._warn_of_another_unit(bands[waits > 0])
        special = [~sequences.is_event, np.isnan(waits), waits == 0]
        codes = np.select(special, [MISSING, names.index(FIRST), names.index(TIED)], bands)
        own = Channel(WAITS, *in_sorted_order(codes, names))
        return sequences.with_channels([*sequences.channels, own])

    def _in_own_unit(self, sequences: Sequences) -> Floats:
        unit = sequences.timeline.unit
        if sequences.timeline.elapsed is None or unit.in_seconds == self.in_seconds:
            return waits_of(sequences)
        if unit.tick is None:
            kinds = ["plain numbers", "dates or durations"]
            raise InputError(
                f"the model's waits are from {kinds[self.in_seconds]}, and these times are "
                f"{kinds[not self.in_seconds]}. Write them as the fitted data had them",
                "other-times",
            )
        if unit.run_together:
            warn(
                "fit-again",
                "these times are dates, and the model's waits are from plain numbers. If it was "
                "fitted to such dates, an earlier release misread them: it should be fitted again",
            )
        return waits_of(sequences, unit.tick)

    def _warn_of_another_unit(self, bands: Ints) -> None:
        in_one = max(np.sum(bands == 0), np.sum(bands == len(self.edges)))
        if len(bands) >= _WAITS_TO_JUDGE and in_one >= _NEARLY_ALL * len(bands):
            warn(
                "other-times",
                "nearly all these waits lie in one of the model's outer bands. Its times were "
                "plain numbers, so check that these are in the same unit",
            )


def waits_of(sequences: Sequences, unit: float = 1) -> Floats:
    """The time since the row before, whether that has a state or is a gap; NaN for a first row."""
    # In single precision, 0.3 − 0.1 is 0.2, and so falls on the right side of that edge.
    waits = (np.diff(_elapsed(sequences), prepend=0) / unit).astype(np.float32)
    return np.where(sequences.places == 0, np.nan, waits)


def _elapsed(sequences: Sequences) -> Floats:
    if sequences.timeline.elapsed is None:
        raise InputError(
            "waits need the time of each event. Read an event log with --time (time= in Python). "
            "Its times must be numbers, durations, or dates that can be read only one way, which "
            "--date-order settles. Of several columns of times, one must hold the whole time",
            "no-times",
        )
    return sequences.timeline.elapsed


class TimedSteps(NamedTuple):
    """Every step of the first channel whose wait is known."""

    row: Ints
    source: Ints
    target: Ints
    wait: Floats

    @classmethod
    def of(cls, sequences: Sequences) -> "TimedSteps":
        waits = np.diff(_elapsed(sequences))
        at = np.flatnonzero(sequences.is_step & (waits >= 0))
        return cls(sequences.rows[at], sequences.codes[at], sequences.codes[at + 1], waits[at])


def _round_edge(cut: float, waits: Floats, in_seconds: bool) -> float:
    """To as few digits as keep nearly all waits on their side, in the unit that will be shown."""
    unit, n_below = _unit_of(cut, in_seconds)[1], int(np.sum(waits < cut))
    most_moved = _MOVED_BY_ROUNDING * len(waits)
    for digits in range(_DIGITS, _MOST_DIGITS):
        for rounding in (ROUND_HALF_EVEN, ROUND_FLOOR):
            edge = float(Context(digits, rounding).create_decimal(float(cut / unit))) * unit
            below = np.sum(waits < np.float32(edge))
            if 0 < below < len(waits) and abs(below - n_below) <= most_moved:
                return edge
    return float(cut)


def in_words(length: float, in_seconds: bool, digits: int = _DIGITS) -> str:
    name, unit = _unit_of(length, in_seconds)
    return f"{float(f'{length / unit:.{digits}g}'):,.12g} {name}".strip()


def _unit_of(length: float, in_seconds: bool) -> tuple[str, int]:
    if not in_seconds:
        return "", 1
    return next((name, size) for name, (size, least) in _UNITS.items() if length >= least * size)


def with_learnt_waits(sequences: Sequences) -> tuple[Sequences, Bands]:
    if WAITS in sequences.channel_names:
        raise InputError(f"a column of states is already called {WAITS!r}. Rename it", "bad-data")
    bands = Bands.learnt_from(sequences)
    return bands.added_to(sequences), bands
