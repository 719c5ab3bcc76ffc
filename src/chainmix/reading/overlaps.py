"""Count once the rows that several files hold, as overlapping exports do."""

import numpy as np
import pandas as pd

from chainmix.errors import warn
from chainmix.options import Options
from chainmix.reading.table import Table, factorised

# Parts of one export repeat a row across files about as often as within them, for each file.
# Files overlap if they do so this many times more.
_CLEAR_OVERLAP = 3


def without_overlaps(table: Table, options: Options) -> Table:
    """Only an id, and in a log also a time, can show that two rows are the same record."""
    is_identified = options.id and (options.time or options.begin or not options.state)
    if not table.files or not is_identified:
        return table
    cells = [table["id"]]
    cells += [own for role, group in table.columns.items() if role != "id" for own in group.columns]
    record = np.zeros(len(table.rows), np.int64)
    for column in cells:
        codes, texts = factorised(column)
        record = pd.factorize(record * len(texts) + codes)[0]
    if record.max() + 1 == len(record):
        return table
    rows = pd.DataFrame({"record": record, "file": table.file_numbers()})
    rows["copy"] = rows.groupby(["record", "file"]).cumcount()
    again = rows.duplicated(["record", "copy"]).to_numpy()
    if not again.any():
        return table
    first = table.place(int(again.argmax()))
    found = f"{again.sum():,} row(s) repeat one of another file, first {first}"
    if again.sum() <= _CLEAR_OVERLAP * len(table.files) * np.count_nonzero(rows["copy"]):
        warn(
            "repeated-rows",
            f"{found}. Rows repeat within files too, so all were kept. If the files overlap, add "
            "a column that tells events apart to the time",
            int(again.sum()),
        )
        return table
    warn(
        "overlapping-files", f"the files overlap: {found}. Each was counted once", int(again.sum())
    )
    return table.where(~again)
