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
    plays = plays[plays["timestamp"].dt.year == YEAR]
    plays = plays.assign(user=plays["user"].astype(str) + plays["timestamp"].dt.strftime("-%m"))
    sessions = read_sequences(
        plays, id="user", time="timestamp", state="genre", session_gap="30min"
    )
    owners = pd.factorize(pd.Series(sessions.ids).str.rpartition("#")[0])[0]
    yield "sessions", sessions, owners, None


def dealt(units: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Whether each sequence is in the second group, which gets that share of the units."""
    n_units = units.max() + 1
    return (rng.permutation(n_units) < max(share * n_units, 10))[units]


def is_found(X: Sequences, by: np.ndarray, seed: int, weights: np.ndarray | None = None) -> bool:
    found = compare(X, by, sample_weight=weights, random_state=seed)
    return bool((found["p_adjusted"] < ALPHA).any())


def uneven_alarms(X: Sequences, units: np.ndarray, seed: int) -> list[bool]:
    """A tenth with heavier weights, with more varied ones, and with one bot among them."""
    rng = np.random.default_rng([1000, seed])
    few, varied = dealt(units, 0.1, rng), rng.lognormal(0, 1, units.max() + 1)[units]
    found = [is_found(X, few, seed, np.where(few, own, 1.0)) for own in (4.5, varied)]
    if units.max() + 1 < len(X):
        return found
    rows = list(X)
    bot = [rows[0][0]] * 50 * int(np.mean(list(map(len, rows))))
    return [*found, is_found(validate_sequences([*rows, bot]), np.append(few, True), seed)]


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of reference data")
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--only", help="the name of one set")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print("Set: false alarms on halves, and on a tenth against the rest; power; uneven alarms")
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
        uneven = np.mean([uneven_alarms(X, units, seed) for seed in draws[::2]], axis=0)
        print(f"{name}: {halves:.3f}, {tenths:.3f}; {power}; {uneven.round(3)}", flush=True)
