"""MarkovMixture's error on each whole labelled set in a folder, with K given, over five seeds."""

import warnings
from argparse import ArgumentParser
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from chainmix import MarkovMixture, read_sequences
from chainmix.metrics import permutation_error
from chainmix.replication.experiments.samples import skewed

SEEDS = range(100, 105)
Rows = list[list[str]]


def labelled_sets(folder: Path) -> Iterator[tuple[str, Rows, np.ndarray]]:
    for file in sorted([*folder.glob("*.txt"), *folder.glob("*.csv.gz")]):
        if file.suffix == ".txt":
            X = read_sequences(file, leading_id=True, split=" ", covariates=["id"])
        else:
            X = read_sequences(file, sequence="sequence", split=" ", covariates=["label"])
        yield file.name, list(X), pd.factorize(X.covariates.iloc[:, 0])[0]


def whole(rows: Rows, truth: np.ndarray, skew: float, seeds: int) -> dict[str, float]:
    errors = []
    for seed in range(SEEDS.start, SEEDS.start + seeds):
        kept = np.random.default_rng(seed).permutation(len(rows))
        kept = kept[skewed(truth[kept], skew)]
        model = MarkovMixture(int(truth.max()) + 1, random_state=seed)
        errors.append(permutation_error(truth[kept], model.fit_predict([rows[at] for at in kept])))
    return {"error": np.mean(errors)}


def held_out(rows: Rows, truth: np.ndarray, batches: int) -> dict[str, float]:
    draws = [_held_out_once(rows, truth, batches, seed) for seed in SEEDS[:3]]
    return pd.DataFrame(draws).mean().to_dict()


def _held_out_once(rows: Rows, truth: np.ndarray, batches: int, seed: int) -> dict[str, float]:
    """Fit three quarters, at once and in batches, and place the rest."""
    order, K = np.random.default_rng(seed).permutation(len(rows)), int(truth.max()) + 1
    old, new = np.split(order, [3 * len(rows) // 4])
    at_once, in_batches = (MarkovMixture(K, random_state=seed) for _ in range(2))
    at_once.fit([rows[at] for at in old])
    for batch in np.array_split(old, batches):
        in_batches.partial_fit([rows[at] for at in batch])
    unseen = [rows[at] for at in new]
    return {
        "fitted": permutation_error(truth[old], at_once.labels_),
        "new": permutation_error(truth[new], at_once.predict(unseen)),
        "new, in batches": permutation_error(truth[new], in_batches.predict(unseen)),
    }


def refitted(rows: Rows, truth: np.ndarray, share: float) -> dict[str, float]:
    """The mean probability that a fit states, and how far a fit to part of the rows agrees."""
    K, found = int(truth.max()) + 1, []
    for seed in SEEDS[:3]:
        part = np.random.default_rng(seed).permutation(len(rows))[: int(share * len(rows))]
        model = MarkovMixture(K, random_state=seed).fit(rows)
        again = MarkovMixture(K, random_state=seed + 1).fit_predict([rows[at] for at in part])
        stated = model.memberships_.max(axis=1).mean()
        found.append((stated, 1 - permutation_error(model.labels_[part], again)))
    return dict(zip(("stated", "agreement"), np.mean(found, axis=0), strict=True))


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=len(SEEDS))
    parser.add_argument("--skew", type=float, default=1, help="largest group over smallest")
    parser.add_argument("--batches", type=int, help="instead, hold out a quarter; three seeds")
    parser.add_argument("--refit", type=float, help="instead, fit this share again; three seeds")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    measure, setting = (
        (held_out, arguments.batches)
        if arguments.batches
        else (partial(whole, seeds=arguments.seeds), arguments.skew)
    )
    if arguments.refit:
        measure, setting = refitted, arguments.refit
    sets = labelled_sets(arguments.folder)
    table = pd.DataFrame({name: measure(rows, truth, setting) for name, rows, truth in sets})
    print(table.assign(Mean=table.mean(axis=1)).T.round(3))
