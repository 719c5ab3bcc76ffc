"""MarkovMixture's error on each whole labelled set in a folder, with K given, over five seeds.

With --halves, it is also fitted to the first half of each set, and places the second.
"""

import warnings
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pandas as pd

from chainmix import MarkovMixture, read_sequences
from chainmix.metrics import permutation_error

SEEDS = range(100, 105)


def errors(file: Path, halves: bool) -> dict[str, float]:
    if file.suffix == ".txt":
        X = read_sequences(file, leading_id=True, split=" ", covariates=["id"])
    else:
        X = read_sequences(file, sequence="sequence", split=" ", covariates=["label"])
    truth, rows = pd.factorize(X.covariates.iloc[:, 0])[0], list(X)
    K, half = int(truth.max()) + 1, len(rows) // 2
    fits = [MarkovMixture(K, random_state=seed).fit_predict(rows) for seed in SEEDS]
    found = {"error": np.mean([permutation_error(truth, labels) for labels in fits])}
    if halves:
        model = MarkovMixture(K, random_state=SEEDS[0]).fit(rows[:half])
        found["own half"] = permutation_error(truth[:half], model.labels_)
        found["other half"] = permutation_error(truth[half:], model.predict(rows[half:]))
    return found


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--halves", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    files = sorted([*arguments.folder.glob("*.txt"), *arguments.folder.glob("*.csv.gz")])
    table = pd.DataFrame({file.name: errors(file, arguments.halves) for file in files}).T
    print(pd.concat([table, table.mean().to_frame("Mean").T]).round(3))
