"""Read a table's states, actions and weights."""

import pyarrow as pa
import pyarrow.compute as pc

from chainmix.core.arrays import Floats, Ints
from chainmix.core.sequences import Channel
from chainmix.options import Options
from chainmix.reading import numbers
from chainmix.reading.limits import require_within
from chainmix.reading.splitting import tidied
from chainmix.reading.table import Table, factorised

_HEAVIEST = 10**12


def channels_of(table: Table, role: str, options: Options) -> list[Channel]:
    """A channel for each of the role's columns."""
    return [
        Channel(name, *coded(table, role, options, slice(place, place + 1)))
        for place, name in enumerate(table.columns[role].column_names)
    ]


def coded(table: Table, role: str, options: Options, columns: slice) -> tuple[Ints, list[str]]:
    """Those of the role's columns as numbers, one after another, and the names of the numbers."""
    chunks = [chunk for each in table.columns[role].columns[columns] for chunk in each.chunks]
    cells = pa.chunked_array(chunks, pa.string())
    if (texts := table.vocabulary.get((role, columns.start))) is None:
        codes, texts = factorised(cells)
    else:
        codes = pc.index_in(cells, texts).to_numpy()
    require_within("states", len(texts))
    return tidied(codes, texts.to_pylist(), options.missing_texts(wide=role == "columns"))


def weights_of(table: Table) -> Floats | None:
    if "weight" not in table.columns:
        return None
    weights = numbers.the_reading(table, "weight")
    if (outside := (weights < 0) | (weights > _HEAVIEST)).any():
        problem = f"is negative or above the limit of {_HEAVIEST:,}. Correct or scale the weights"
        raise table.refusal("weight", int(outside.argmax()), problem)
    return weights
