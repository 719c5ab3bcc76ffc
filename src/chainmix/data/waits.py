"""The time since the last event, cut into a few bands that serve as the states of a channel."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chainmix.data.arrays import MISSING, Floats
from chainmix.data.sequences import Channel, Sequences, in_sorted_order
from chainmix.errors import InputError

WAITS, FIRST, TIED = "waits", "first event", "no wait"
_N_BANDS = 6
_DIGITS = 2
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
        waits, in_seconds = waits_of(sequences), sequences.timeline.in_seconds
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
        edges = {rounded(cut, in_seconds) for cut in cuts if np.isfinite(cut)}
        return cls(tuple(sorted(edges)), in_seconds)

    @property
    def names(self) -> list[str]:
        edges = [in_words(edge, self.in_seconds) for edge in self.edges]
        if not edges:
            return ["a wait"]
        between = [f"{low} to {high}" for low, high in pairwise(edges)]
        return [f"under {edges[0]}", *between, f"{edges[-1]} or more"]

    def added_to(self, sequences: Sequences) -> Sequences:
        """With the waits as one more channel."""
        waits, names = waits_of(sequences), [*self.names, TIED, FIRST]
        if sequences.timeline.in_seconds != self.in_seconds:
            kinds = ["plain numbers", "dates or durations"]
            raise InputError(
                f"the model's waits are from {kinds[self.in_seconds]}, and these times are "
                f"{kinds[not self.in_seconds]}. Write them as the fitted data had them",
                "other-times",
            )
        bands = np.searchsorted(np.array(self.edges, np.float32), waits, "right")
        special = [~sequences.is_event, np.isnan(waits), waits == 0]
        codes = np.select(special, [MISSING, names.index(FIRST), names.index(TIED)], bands)
        own = Channel(WAITS, *in_sorted_order(codes, names))
        return sequences.with_channels([*sequences.channels, own])


def waits_of(sequences: Sequences) -> Floats:
    """The time since the row before, whether that has a state or is a gap; NaN for a first row."""
    if sequences.timeline.elapsed is None:
        raise InputError(
            "waits need the time of each event. Read an event log with --time (time= in Python). "
            "Its times must be numbers, durations, or dates that can be read only one way, which "
            "--date-order settles",
            "no-times",
        )
    # In single precision, 0.3 − 0.1 is 0.2, and so falls on the right side of that edge.
    waits = np.diff(sequences.timeline.elapsed, prepend=0).astype(np.float32)
    return np.where(sequences.places == 0, np.nan, waits)


def rounded(length: float, in_seconds: bool) -> float:
    """To two digits, in the unit that it will be shown in."""
    unit = _unit_of(length, in_seconds)[1]
    return float(f"{length / unit:.{_DIGITS}g}") * unit


def in_words(length: float, in_seconds: bool) -> str:
    name, unit = _unit_of(length, in_seconds)
    return f"{float(f'{length / unit:.{_DIGITS}g}'):,.12g} {name}".strip()


def _unit_of(length: float, in_seconds: bool) -> tuple[str, int]:
    if not in_seconds:
        return "", 1
    return next((name, size) for name, (size, least) in _UNITS.items() if length >= least * size)


def with_learnt_waits(sequences: Sequences) -> tuple[Sequences, Bands]:
    if WAITS in sequences.channel_names:
        raise InputError(f"a column of states is already called {WAITS!r}. Rename it")
    bands = Bands.learnt_from(sequences)
    return bands.added_to(sequences), bands
