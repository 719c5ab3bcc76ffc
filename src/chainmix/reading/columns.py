"""Read a table's states, actions and weights."""

import pyarrow as pa
import pyarrow.compute as pc

from chainmix.core.arrays import Floats, Ints
from chainmix.options import Options
from chainmix.reading import numbers
from chainmix.reading.limits import require_within
from chainmix.reading.splitting import tidied
from chainmix.reading.table import Table, factorised

_HEAVIEST = 10**12


def coded(table: Table, role: str, options: Options) -> tuple[Ints, list[str]]:
    """The role's cells as numbers, column after column, and the names that those stand for."""
    chunks = [chunk for each in table.columns[role].columns for chunk in each.chunks]
    cells = pa.chunked_array(chunks, pa.string())
    if (texts := table.vocabulary.get(role)) is None:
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
