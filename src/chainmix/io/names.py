"""The user's own files of names: for coded states, and for known sequences."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from chainmix.data.alignment import one_name_each
from chainmix.data.arrays import MISSING
from chainmix.data.options import FLAG, Options
from chainmix.data.sequences import Channel, Sequences, in_sorted_order
from chainmix.data.spelling import plain_value
from chainmix.errors import InputError, listing, warn
from chainmix.io import header
from chainmix.io.files import PathLike
from chainmix.io.folders import files_of, name_of
from chainmix.io.sheets import sheets
from chainmix.io.sources import naming
from chainmix.io.tables import table_batches

_COLUMNS = Options(id="id", sequence="name")
# chainmix puts an apostrophe before these, so that a spreadsheet does not run them.
_GUARDED = ("'=", "'@", "'+", "'-")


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
            raise InputError(
                f"row {number:,} gives {cells[0]!r} a second name. Keep one", "bad-file"
            )
    if not mapping:
        raise InputError("it must have a code and a name on each line", "bad-file")
    return mapping


def rename_states(sequences: Sequences, mapping: dict[str, str]) -> Sequences:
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
    if sequences.origin.in_own_case:
        sequences = sequences.with_origin(
            in_own_case=_renamed(sequences.origin.in_own_case, mapping)
        )
    return sequences.with_channels([_renamed_channel(each, mapping) for each in sequences.channels])


def _renamed_channel(channel: Channel, mapping: dict[str, str]) -> Channel:
    names = [mapping.get(state, state) for state in channel.states]
    place = {name: at for at, name in enumerate(dict.fromkeys(names))}
    merged = np.array([*(place[name] for name in names), MISSING], dtype=np.int32)
    return Channel(channel.name, *in_sorted_order(merged[channel.codes], list(place)))


def read_known(paths: list[Path]) -> dict[str, str]:
    """The names by id, from all the files together. Rows with no name are passed over."""
    files, pairs, marks = files_of(paths), list[tuple[str, str]](), set[str]()
    for file in files:
        with naming(file):
            try:
                for table in table_batches(file, _COLUMNS):
                    [column] = table.columns["sequence"].column_names
                    written = table["sequence"]
                    table = table.where(~table.is_missing(column, written, "label"))
                    marks |= set(written.to_pylist()) - set(table["sequence"].to_pylist()) - {""}
                    ids, names = (
                        map(_unguarded, table[role].to_pylist()) for role in ("id", "sequence")
                    )
                    pairs += zip(ids, map(plain_value, names), strict=True)
            except InputError as error:
                if error.kind != "no-column":
                    raise
                raise InputError(
                    "--known needs a header line with the columns id and name", error.kind
                ) from None
    with naming(name_of(files)):
        known = one_name_each(pairs)
    if marks:
        warn("missing-cells", f"read the name(s) {listing(sorted(marks))} as no label")
    if not known:
        warn("no-names", f"no row of {name_of([Path(file.name) for file in files])} has a name yet")
    return known


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith(_GUARDED) else text
