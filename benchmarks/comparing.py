"""How often `compare` finds a difference between random halves, and how often a real one."""

import warnings
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from labelled_sets import labelled_sets

from chainmix import compare, read_sequences
from chainmix.data.sequences import Sequences
from chainmix.data.validation import validate_sequences

ALPHA = 0.05
# For the power, this share of one class moves from the first half to the second.
MOVED = 0.75
YEAR = 2007


def cases(data: Path) -> Iterator[tuple[str, Sequences, np.ndarray, np.ndarray | None]]:
    """Each set's name, its sequences, the unit of each, and any classes."""
    for name, rows, truth in labelled_sets(data / "labelled/design"):
        yield name.partition(".")[0], validate_sequences(rows), np.arange(len(rows)), truth
    visits = read_sequences(data / "sequences/msnbc323.txt")
    yield "msnbc", visits, np.arange(len(visits)), None
    # Ten listeners are too few to halve, so an id is one listener's month, in one year of the log.
    plays = pd.read_csv(data / "sequences/listening.csv.gz", parse_dates=["timestamp"])
    plays = plays.assign(month=plays["timestamp"].dt.month)[plays["timestamp"].dt.year == YEAR]
    sessions = read_sequences(
        plays, id="user,month", time="timestamp", state="genre", session_gap="30min"
    )
    owners = pd.factorize(pd.Series(sessions.ids).str.rpartition("#")[0])[0]
    yield "sessions", sessions, owners, None


def dealt(units: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Whether each sequence is in the second group, which gets that share of the units."""
    n_units = units.max() + 1
    return (rng.permutation(n_units) < max(share * n_units, 10))[units]


def is_found(X: Sequences, by: np.ndarray, seed: int) -> bool:
    return bool((compare(X, by, random_state=seed)["p_adjusted"] < ALPHA).any())


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of reference data")
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--only", help="the name of one set")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print("Set: false alarms on halves, and on a tenth against the rest; power")
    for name, X, units, truth in cases(arguments.data):
        if arguments.only not in (None, name):
            continue
        rng, draws = np.random.default_rng(1000), range(arguments.draws)
        halves, tenths = (
            np.mean([is_found(X, dealt(units, share, rng), seed) for seed in draws])
            for share in (0.5, 0.1)
        )
        found = []
        for seed in draws[::4] if truth is not None else ():
            moves = (truth == rng.choice(truth)) & (rng.random(len(X)) < MOVED)
            found.append(is_found(X, dealt(units, 0.5, rng) | moves, seed))
        power = f"{np.mean(found):.2f}" if found else "not measured"
        print(f"{name}: {halves:.3f}, {tenths:.3f}; {power}", flush=True)
