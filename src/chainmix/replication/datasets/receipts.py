"""Fetch a bundle of files, and write a receipt that lists them.

A download rule's output is a receipt and not the files, because Snakemake deletes a rule's
outputs before it runs and would never check a file that was placed by hand.
"""

import json
from pathlib import Path

from chainmix.errors import InputError
from chainmix.io.files import write_text
from chainmix.replication.datasets.downloads import Fetcher, Unavailable
from chainmix.replication.experiments.cache import reading_cached

# Each need is met by any one of its lists of files.
Needs = list[list[list[str]]]


def download(fetcher: Fetcher, needs: Needs, receipt: str) -> None:
    files, missing = [], []
    for alternatives in needs:
        try:
            files += _first_available(fetcher, alternatives)
        except InputError as error:
            missing.append(str(error))
    if missing:
        raise InputError(
            f"Put these files in {fetcher.folder}/, or in the folder that the config key `mirror` "
            "names, and run again. They could not be downloaded:\n  " + "\n  ".join(missing)
        )
    write_receipt(receipt, files)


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
            raise InputError(f"{file} has gone. Run again to fetch it")
    return files


def _first_available(fetcher: Fetcher, alternatives: list[list[str]]) -> list[str]:
    for names in alternatives:
        if all(map(fetcher.find, names)):
            return names
    failures = []
    for names in alternatives:
        try:
            for name in names:
                fetcher.fetch(name)
        except Unavailable as error:
            pair = f" (one of {' and '.join(names)})" if len(names) > 1 else ""
            failures.append(name + pair + error.reasons)
        else:
            return names
    raise InputError("\n  or else ".join(failures))
