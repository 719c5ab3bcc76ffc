"""Read the file that a command was given, and say what it held."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import pyarrow as pa

from chainmix.cli import say
from chainmix.cli.arguments import READING
from chainmix.core.sequences import Sequences
from chainmix.reading import read_sequences

# What a later file of the same kind shares with this one.
_LAYOUT = ("id", "state", "time", "columns", "sequence", "letters", "split", "missing")
_LARGE_FILE = 5_000_000


def reading_options(arguments: Namespace) -> dict[str, Any]:
    return {name: value for name in READING if (value := getattr(arguments, name))}


def layout_options(options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _LAYOUT if name in options}


def read(path: Path, options: dict[str, Any]) -> Sequences:
    if path.is_file() and path.stat().st_size > _LARGE_FILE:
        say(f"Reading {path.name} ({path.stat().st_size / 1e6:,.0f} MB)", error=True)
    sequences = read_sequences(path, **options)
    pa.default_memory_pool().release_unused()
    return sequences
