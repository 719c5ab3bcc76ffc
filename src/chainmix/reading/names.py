"""Give coded states the names in a user's mapping."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Channel, Sequences, in_sorted_order
from chainmix.errors import InputError, listing, warn
from chainmix.files import PathLike
from chainmix.options import FLAG, Options
from chainmix.reading import header
from chainmix.reading.sheets import sheets
from chainmix.text import plain_value


def mapping_of(names: Mapping[Any, Any] | PathLike) -> dict[str, str]:
    """A file has a code and then a name on each line. A header does no harm."""
    if hasattr(names, "items"):
        return {str(code): str(name) for code, name in names.items()}
    sheet = header.likeliest(sheets(Path(names), Options()))
    mapping: dict[str, str] = {}
    for number, row in enumerate(sheet.rows(), 1):
        cells = [cell.strip() for cell in row if cell.strip()]
        name = " ".join(cells[1:] if sheet.separator == " " else cells[1:2])
        if name and mapping.setdefault(cells[0], name) != name:
            raise InputError(f"row {number:,} gives {cells[0]!r} a second name. Keep one")
    if not mapping:
        raise InputError("it must have a code and a name on each line")
    return mapping


def renamed(sequences: Sequences, mapping: dict[str, str]) -> Sequences:
    """Codes that get one name become one state."""
    by_value = {plain_value(code): name for code, name in mapping.items()}
    states = dict.fromkeys(state for channel in sequences.channels for state in channel.states)
    found = {state: by_value.get(plain_value(state)) for state in states}
    mapping = {state: name for state, name in found.items() if name is not None} | mapping
    if unnamed := [state for state in states if state not in mapping]:
        warn(
            "unnamed-codes",
            f"{FLAG.state_names} has no name for {listing(unnamed)}, which keep their codes",
        )
    return _renamed(sequences, mapping)


def _renamed(sequences: Sequences, mapping: dict[str, str]) -> Sequences:
    if sequences.in_own_case:
        sequences = replace(sequences, in_own_case=_renamed(sequences.in_own_case, mapping))
    return sequences.with_channels([_renamed_channel(each, mapping) for each in sequences.channels])


def _renamed_channel(channel: Channel, mapping: dict[str, str]) -> Channel:
    names = [mapping.get(state, state) for state in channel.states]
    place = {name: at for at, name in enumerate(dict.fromkeys(names))}
    merged = np.array([*(place[name] for name in names), MISSING], dtype=np.int32)
    return Channel(channel.name, *in_sorted_order(merged[channel.codes], list(place)))
