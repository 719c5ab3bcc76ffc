"""Read the file that a command was given, and say what it held."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from chainmix.cli import say
from chainmix.cli.arguments import READING
from chainmix.reading import read_sequences
from chainmix.sequences import Sequences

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


def describe(sequences: Sequences) -> str:
    lengths = sequences.event_counts()
    span = " to ".join(f"{length:,}" for length in sorted({lengths.min(), lengths.max()}))
    text = (
        f"{sequences.layout}: {len(sequences):,} sequences, {len(sequences.states):,} states, "
        f"{lengths.sum():,} events ({span} a sequence)"
    )
    if sequences.weights is not None:
        text += f", total weight {np.sum(sequences.weights):,.10g}"
    return text
