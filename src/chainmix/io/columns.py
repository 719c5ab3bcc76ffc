"""Read a table's states, actions, weights and covariates."""

import pyarrow as pa
import pyarrow.compute as pc

from chainmix.data.arrays import Floats, Ints
from chainmix.data.limits import require_within
from chainmix.data.options import Options
from chainmix.data.sequences import Channel
from chainmix.io import numbers
from chainmix.io.splitting import tidied
from chainmix.io.table import Table, factorised

_HEAVIEST = 10**12


def channels_of(table: Table, role: str, options: Options) -> list[Channel]:
    """A channel for each of the role's columns."""
    return [
        Channel(name, *coded(table, role, options, slice(place, place + 1), name))
        for place, name in enumerate(table.columns[role].column_names)
    ]


def coded(
    table: Table, role: str, options: Options, columns: slice, channel: str
) -> tuple[Ints, list[str]]:
    """Those of the role's columns as numbers, one after another, and the names of the numbers."""
    chunks = [chunk for each in table.columns[role].columns[columns] for chunk in each.chunks]
    cells = pa.chunked_array(chunks, pa.string())
    if (texts := table.vocabulary.get((role, columns.start))) is None:
        codes, texts = factorised(cells)
    else:
        codes = pc.index_in(cells, texts).to_numpy()
    require_within("states", len(texts))
    return tidied(codes, texts.to_pylist(), options.missing_texts(role == "columns", channel))


def weights_of(table: Table) -> Floats | None:
    if "weight" not in table.columns:
        return None
    weights = numbers.the_reading(table, "weight")
    if (outside := (weights < 0) | (weights > _HEAVIEST)).any():
        problem = f"is negative or above the limit of {_HEAVIEST:,}. Correct or scale the weights"
        raise table.refusal("weight", int(outside.argmax()), problem)
    return weights
