"""Read files of known labels, which have the columns id and name."""

from pathlib import Path

from chainmix.errors import InputError, warn
from chainmix.intake.known import one_name_each
from chainmix.options import Options
from chainmix.reading.folders import files_of, name_of
from chainmix.reading.sources import naming
from chainmix.reading.tables import table_batches

_COLUMNS = Options(id="id", sequence="name")
# chainmix puts an apostrophe before these, so that a spreadsheet does not run them.
_GUARDED = ("'=", "'@", "'+", "'-")


def read_known(paths: list[Path]) -> dict[str, str]:
    """The names by id, from all the files together. Rows with no name are passed over."""
    files, pairs = files_of(paths), list[tuple[str, str]]()
    for file in files:
        with naming(file):
            try:
                for table in table_batches(file, _COLUMNS):
                    ids, names = (
                        map(_unguarded, table[role].to_pylist()) for role in ("id", "sequence")
                    )
                    pairs += zip(ids, names, strict=True)
            except InputError as error:
                if error.kind != "no-column":
                    raise
                raise InputError(
                    "--known needs a header line with the columns id and name", error.kind
                ) from None
    with naming(name_of(files)):
        known = one_name_each(pairs)
    if not known:
        warn("no-names", f"no row of {name_of([Path(file.name) for file in files])} has a name yet")
    return known


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith(_GUARDED) else text
