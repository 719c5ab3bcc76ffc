"""Read the file that a command was given, and say what it held."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import pyarrow as pa

from chainmix.cli import say
from chainmix.cli.arguments import READING
from chainmix.core.sequences import Sequences
from chainmix.reading import read_sequences
from chainmix.report.description import describe, preview

_LARGE_FILE = 5_000_000


def reading_options(arguments: Namespace) -> dict[str, Any]:
    return {name: value for name in READING if (value := getattr(arguments, name))}


def read(path: Path, options: dict[str, Any]) -> Sequences:
    if path.is_file() and path.stat().st_size > _LARGE_FILE:
        say(f"Reading {path.name} ({path.stat().st_size / 1e6:,.0f} MB)", error=True)
    sequences = read_sequences(path, **options)
    pa.default_memory_pool().release_unused()
    return sequences


def show(path: Path, sequences: Sequences) -> None:
    say(f"Read {path.name} as {describe(sequences)}")
    for line in preview(sequences):
        say("  " + line.replace("\n", "\\n"))
