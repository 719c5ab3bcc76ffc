"""New sequences from old: simplified, concatenated, lined up in time, or with channels combined."""

from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.limits import require_within
from chainmix.data.options import FLAG, Names
from chainmix.data.sequences import Channel, Sequences, Timeline, in_sorted_order, offsets_of
from chainmix.data.spelling import folded, merge_spellings, plain_value
from chainmix.errors import InputError, listing, warn

_MOST_OF_A_PANEL = 0.5


def simplify(sequences: Sequences, drop_states: Names, collapse: bool) -> Sequences:
    """States are dropped first, so a run may form where they were. A second call does nothing."""
    if not (drop_states or collapse):
        return sequences
    own_case = sequences.origin.in_own_case and simplify(
        sequences.origin.in_own_case, drop_states, collapse
    )
    if drop_states:
        unwanted = _unwanted(sequences, drop_states)
        dropped = [
            np.array([*(plain_value(state) in unwanted for state in states), False])[codes]
            for _, codes, states in sequences.channels
        ]
        sequences = _keeping(sequences, ~np.any(dropped, axis=0))
    if collapse:
        sequences = sequences.with_timeline(durations=sequences.durations())
        same = [np.diff(channel.codes, prepend=0) == 0 for channel in sequences.channels]
        repeats = np.all(same, axis=0) & sequences.is_event & (sequences.places > 0)
        if sequences.actions is not None and repeats.any():
            # A run is left by the action of its last event.
            lasts = np.flatnonzero(np.append(~repeats[1:], True))
            sequences = replace(
                sequences, actions=sequences.actions[lasts][np.cumsum(~repeats) - 1]
            )
        sequences = _keeping(sequences, ~repeats)
    return sequences.with_origin(in_own_case=own_case)


def review_dropped(sequences: Sequences, drop_states: Names) -> None:
    """Before they are dropped, since a misspelt name would otherwise pass unnoticed."""
    unwanted, states = _unwanted(sequences, drop_states), _states_of(sequences)
    if absent := sorted(unwanted - states):
        warn(
            "no-such-state",
            f"{FLAG.drop_states} names {listing(absent)}, which the data do not have. The states "
            f"are {listing(sorted(states), 20)}",
        )
    if states <= unwanted:
        raise InputError(f"{FLAG.drop_states} names every state. Keep some", "bad-option")


def _unwanted(sequences: Sequences, names: Names) -> set[str]:
    """A state whose own name has a comma wins over a list."""
    if isinstance(names, str):
        names = [names] if names in _states_of(sequences) else names.split(",")
    return {plain_value(name.strip()) for name in names or ()}


def _states_of(sequences: Sequences) -> set[str]:
    return {plain_value(state) for channel in sequences.channels for state in channel.states}


def _keeping(sequences: Sequences, kept: np.ndarray) -> Sequences:
    """Once events have moved up, their places no longer stand for a column or a period."""
    if kept.all():
        return sequences
    offsets = np.append(0, np.cumsum(kept))[sequences.offsets]
    return sequences.of_events(kept, offsets).with_timeline(
        step_names=None, begins=None, waves=None
    )


def concatenate(parts: Sequence[Sequences]) -> Sequences:
    """What any of the parts lacks, such as times, the whole lacks too."""

    def joined(pieces: Sequence[Any], **joins: Callable[[list[Any]], Any]) -> Any:
        values = {name: [getattr(piece, name) for piece in pieces] for name in joins}
        whole = {
            name: None if any(value is None for value in own) else joins[name](own)
            for name, own in values.items()
        }
        return replace(pieces[0], **whole)

    arrays, frames = np.concatenate, pd.concat
    timelines, origins = [part.timeline for part in parts], [part.origin for part in parts]
    whole = replace(
        joined(parts, weights=arrays, covariates=frames),
        channels=tuple(map(_end_to_end, zip(*(part.channels for part in parts), strict=True))),
        offsets=offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        ids=[name for part in parts for name in part.ids],
        timeline=joined(
            timelines,
            **dict.fromkeys([*Timeline.BY_ROW, *Timeline.BY_EVENT], arrays),
            wave_names=lambda each: dict(ChainMap(*each)),
        ),
        origin=joined(
            origins,
            details=frames,
            covariate_texts=frames,
            first_rows=arrays,
            keys=arrays,
            in_own_case=concatenate,
        ),
    )
    taken = [
        Channel("", part.actions, list(part.action_names))
        for part in parts
        if part.actions is not None
    ]
    _, actions, names = _end_to_end(taken) if len(taken) == len(parts) else ("", None, [])
    return replace(whole, actions=actions, action_names=names)


def _end_to_end(pieces: Sequence[Channel]) -> Channel:
    written = list(dict.fromkeys(state for piece in pieces for state in piece.states))
    meant = dict(zip(written, merge_spellings(written), strict=True))
    number = {state: at for at, state in enumerate(dict.fromkeys(meant.values()))}
    codes = [
        np.array([*(number[meant[state]] for state in states), MISSING], np.int32)[own]
        for _, own, states in pieces
    ]
    return Channel(pieces[0].name, *in_sorted_order(np.concatenate(codes), list(number)))


def align_periods(
    sequences: Sequences, first_period: int | None, waves: Sequence[float]
) -> Sequences:
    """With gaps put in, so that a place stands for the same period in every sequence."""
    if first_period is not None:
        return _align_spells(sequences, first_period)
    return _align_waves(sequences, np.array(waves)) if waves else sequences


def find_waves(sequences: Sequences) -> tuple[float, ...]:
    """The times of a log that is a panel: most ids have most of them, or stay to the last."""
    if (moments := sequences.timeline.waves) is None or len(sequences) < 2:
        return ()
    waves = np.unique(moments)
    filled = len(moments) / (len(sequences) * len(waves))
    staying = np.mean(moments[sequences.offsets[1:] - 1] == waves[-1])
    return tuple(waves.tolist()) if max(filled, staying) >= _MOST_OF_A_PANEL else ()


def _align_waves(sequences: Sequences, waves: Floats) -> Sequences:
    """A log that has none of these times is on another clock, and stays as it is."""
    timeline = sequences.timeline
    if (moments := timeline.waves) is None or not np.isin(moments, waves).any():
        return sequences
    names, rows = (
        timeline.wave_names or {},
        np.repeat(range(len(sequences)), np.diff(sequences.offsets)),
    )
    if (early := moments < waves[0]).any():
        raise InputError(
            f"{listing([sequences.ids[row] for row in np.unique(rows[early])])} begin at "
            f"{names[moments.min()]}, before the model's first period. "
            "Cut them there, or fit again",
            "bad-data",
        )
    # An event never moves up, so any that lie between the waves or beyond them follow on.
    late = pd.Series(waves.searchsorted(moments) - sequences.places).groupby(rows).cummax()
    if not late.any():
        return sequences
    places = sequences.places + late.to_numpy()
    offsets = offsets_of(places[sequences.offsets[1:] - 1] + 1)
    require_within("events", offsets[-1])

    def spread(values: Any, gap: float = MISSING) -> Any:
        if values is None:
            return None
        with_gaps = np.full(offsets[-1], gap, values.dtype)
        with_gaps[offsets[rows] + places] = values
        return with_gaps

    is_named = np.diff(offsets).max() <= len(waves) and names.keys() >= set(waves)
    return replace(
        sequences,
        channels=tuple(own._replace(codes=spread(own.codes)) for own in sequences.channels),
        offsets=offsets,
        actions=spread(sequences.actions),
    ).with_timeline(
        step_names=[names[wave] for wave in waves] if is_named else None,
        elapsed=spread(timeline.elapsed, np.nan),
        waves=None,
    )


def _align_spells(sequences: Sequences, first_period: int) -> Sequences:
    """Spells with gaps in front, so that each one's first place is that period."""
    if sequences.timeline.begins is None:
        return sequences
    late = sequences.timeline.begins - first_period
    if (late < 0).any():
        raise InputError(
            f"the spells of {listing([sequences.ids[row] for row in np.flatnonzero(late < 0)])} "
            f"begin before {sequences.timeline.period_name(first_period)}, the model's first "
            "period. Cut them there, or fit again",
            "bad-data",
        )
    offsets = offsets_of(np.diff(sequences.offsets) + late)
    require_within("events", offsets[-1])
    gaps = np.repeat(sequences.offsets[:-1], late)
    channels = [
        own._replace(codes=np.insert(own.codes, gaps, MISSING)) for own in sequences.channels
    ]
    names = [
        sequences.timeline.period_name(first_period + place)
        for place in range(np.diff(offsets).max())
    ]
    aligned = replace(sequences.with_channels(channels), offsets=offsets)
    return aligned.with_timeline(begins=sequences.timeline.begins - late, step_names=names)


def combine_channels(channels: Sequence[Channel]) -> Channel:
    """One channel whose states are the tuples that occur. It is missing wherever any of them is."""
    complete = np.flatnonzero(np.all([each.codes != MISSING for each in channels], axis=0))
    combination: Ints = np.zeros(len(complete), np.int64)
    for channel in channels:
        combination = pd.factorize(combination * len(channel.states) + channel.codes[complete])[0]
    examples = np.empty(combination.max(initial=-1) + 1, int)
    examples[combination] = complete
    values = ([each.states[code] for code in each.codes[examples].tolist()] for each in channels)
    codes = np.full(len(channels[0].codes), MISSING, np.int32)
    codes[complete] = combination
    return Channel(
        " + ".join(each.name for each in channels), codes, list(zip(*values, strict=True))
    )


def channel_index(names: Sequence[str], channel: Any) -> int:
    """Of a channel that is given by its name or its number. None is the first."""
    if channel is None:
        return 0
    if isinstance(channel, Integral) and 0 <= int(channel) < len(names):
        return int(channel)
    matches = [at for at, name in enumerate(names) if folded(name) == folded(str(channel))]
    if matches:
        return names.index(channel) if channel in names else matches[0]
    has = f"The channels are {listing(names, len(names))}" if names[1:] else "There is only one"
    raise InputError(f"there is no channel {channel!r}. {has}", "no-channel")
