"""Put sets of sequences that were read in the same way one after another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Channel, Sequences, in_sorted_order, offsets_of

_ARRAYS = ("weights", "times", "keys", "first_rows", "begins")


def concatenated(parts: Sequence[Sequences]) -> Sequences:
    """What any of the parts lacks, such as times, the whole lacks too."""

    def of_all(name: str, join: Any) -> Any:
        values = [getattr(part, name) for part in parts]
        return None if any(value is None for value in values) else join(values)

    channels = list(map(_end_to_end, zip(*(part.channels for part in parts), strict=True)))
    whole = replace(
        parts[0].with_channels(channels),
        offsets=offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        ids=[name for part in parts for name in part.ids],
        details=of_all("details", pd.concat),
        covariates=of_all("covariates", pd.concat),
        in_own_case=of_all("in_own_case", concatenated),
        **{name: of_all(name, np.concatenate) for name in _ARRAYS},
    )
    taken = [
        Channel("", part.actions, list(part.action_names))
        for part in parts
        if part.actions is not None
    ]
    _, actions, names = _end_to_end(taken) if len(taken) == len(parts) else ("", None, [])
    return replace(whole, actions=actions, action_names=names)


def _end_to_end(pieces: Sequence[Channel]) -> Channel:
    number: dict[Any, int] = {}
    codes = []
    for _, own, states in pieces:
        numbers = [number.setdefault(state, len(number)) for state in states]
        codes.append(np.array([*numbers, MISSING], np.int32)[own])
    return Channel(pieces[0].name, *in_sorted_order(np.concatenate(codes), list(number)))
