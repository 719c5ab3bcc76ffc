"""The receipt that lists a bundle of downloaded files.

A download rule's output is a receipt and not the files, because Snakemake deletes a rule's
outputs before it runs and would never check a file that was placed by hand.
"""

import json
from pathlib import Path

from chainmix.errors import InputError
from chainmix.io.files import write_text
from chainmix.replication.experiments.cache import reading_cached

# Each need is met by any one of its lists of files.
Needs = list[list[list[str]]]


def write_receipt(receipt: str, names: list[str]) -> None:
    write_text(receipt, json.dumps(names))


def received(receipt: str) -> dict[str, Path]:
    """The files of a receipt, by name. If one has gone, so does the receipt."""
    with reading_cached(receipt):
        files = {
            name: Path(receipt).with_name(name) for name in json.loads(Path(receipt).read_bytes())
        }
    for file in files.values():
        if not file.exists():
            Path(receipt).unlink()
            raise InputError(f"{file} has gone. Run again to fetch it", "no-file")
    return files
