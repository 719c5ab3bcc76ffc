"""Limits on size, and signs that a file was not read as its owner meant."""

import numpy as np

from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn
from chainmix.reading.options import Options

LIMITS = {"bytes": 2**31, "events": 50_000_000, "states": 100_000}


def require_within(kind: str, amount: int) -> None:
    if amount > LIMITS[kind]:
        cure = "Check which column holds them" if kind == "states" else "Use a sample of it"
        raise InputError(f"it holds more than the limit of {LIMITS[kind]:,} {kind}. {cure}")


def review(sequences: Sequences, options: Options) -> None:
    if not sequences.states:
        raise InputError("it holds no events. Check the file, and the options that name columns")
    require_within("states", len(sequences.states))
    if options.missing is None and "NA" in sequences.states:
        warn("'NA' was read as a state; add --missing NA if it marks a missing event")
    spellings: dict[str, str] = {}
    for state in sequences.states:
        twin = spellings.setdefault(state.casefold(), state)
        if twin != state and len(state) > 1:
            warn(f"states that differ only in case are kept apart, such as {twin!r} and {state!r}")
            break


def require_clusterable(sequences: Sequences, path: object) -> None:
    """Refuse what no model could be learnt from, though one could be applied to it."""
    events, states = np.count_nonzero(sequences.codes != MISSING), len(sequences.states)
    if sequences.event_counts().max() < 2:
        raise InputError(
            f"{path}: no sequence has two events; the states read are "
            f"{listing(sequences.states, 3)}. Check the --id column, or say how states are "
            "separated with --split or --letters"
        )
    if events == states >= 5 or states > 0.9 * events >= 45:
        raise InputError(
            f"{path}: {events:,} events hold {states:,} different states, such as "
            f"{listing(sequences.states, 3)}. These are unique values, like ids or times: "
            "choose a column whose values repeat"
        )
