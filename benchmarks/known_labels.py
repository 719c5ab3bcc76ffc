"""MarkovMixture with a few known labels, on each labelled set in a folder; or on the bump."""

import warnings
from argparse import ArgumentParser
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
from labelled_sets import Rows, labelled_sets

from chainmix import MarkovMixture, instances
from chainmix.metrics import permutation_error
from chainmix.model.chains import sample_mixture
from chainmix.replication.experiments.labeller import label_budget

MOST_ROWS, LABELS, ROUNDS, OF_ONE_GROUP = 1000, 30, 3, 5


def error_by_name(model: MarkovMixture, labels: np.ndarray, truth: np.ndarray) -> float:
    return float(np.mean(np.array(model.cluster_names_, object)[labels] != truth))


def one_draw(rows: Rows, truth: np.ndarray, seed: int, what: str) -> dict[str, float]:
    order, K = np.random.default_rng(seed).permutation(len(rows)), int(truth.max()) + 1
    n_rows = min(3 * len(rows) // 4 if what == "new" else len(rows), MOST_ROWS)
    X, labels = [rows[at] for at in order[:n_rows]], truth[order[:n_rows]]
    budget = label_budget(LABELS, K, n_rows)

    def fitted(known: list[int]) -> tuple[MarkovMixture, np.ndarray, float]:
        """The model, the rows with no label, and the CPU seconds."""
        started = process_time()
        model = MarkovMixture(K, random_state=seed).fit(X, known={at: labels[at] for at in known})
        return model, np.setdiff1d(range(n_rows), known), process_time() - started

    model, rest, seconds = fitted(list(range(budget)))
    found = {"random": error_by_name(model, model.labels_[rest], labels[rest])}
    if what == "new":
        new = order[n_rows:][:MOST_ROWS]
        placed = model.predict([rows[at] for at in new])
        return found | {"new": error_by_name(model, placed, truth[new])}
    plain, _, plain_seconds = fitted([])
    found |= {"stated": model.memberships_[rest].max(axis=1).mean()}
    found |= {
        "none": permutation_error(labels, plain.labels_),
        "CPU": seconds,
        "CPU, none": plain_seconds,
    }
    if what == "one-group":
        model, rest, _ = fitted(np.flatnonzero(labels == labels[0])[:OF_ONE_GROUP].tolist())
        found["one group"] = permutation_error(labels[rest], model.labels_[rest])
    if what == "asked":
        asked: list[int] = []
        for part in np.array_split(range(budget), ROUNDS):
            asked += plain.ask(X, len(part), known={at: labels[at] for at in asked})
        model, rest, _ = fitted(asked)
        found["asked"] = error_by_name(model, model.labels_[rest], labels[rest])
    return found


def bumps(seed: int) -> list[tuple[str, Rows, np.ndarray]]:
    sizes, rng = [(10, 300, 30), (10, 600, 60), (40, 400, 500)], np.random.default_rng(seed)
    draws = [sample_mixture(instances.cyclic_bump(S), T, H, rng) for S, T, H in sizes]
    return [(f"S, T, H = {size}", X.tolist(), z) for size, (X, z) in zip(sizes, draws, strict=True)]


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["asked", "one-group", "new"], help="beside random labels")
    parser.add_argument("folder", type=Path, nargs="?", help="without it, three bumps")
    parser.add_argument("--first-seed", type=int, default=300)
    parser.add_argument("--draws", type=int, default=5)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    MarkovMixture(2).fit(bumps(0)[0][1])  # Compile first, so that it is in none of the times.
    results = [
        one_draw(rows, truth, seed, arguments.what) | {"set": name}
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.draws)
        for name, rows, truth in (
            labelled_sets(arguments.folder) if arguments.folder else bumps(seed)
        )
    ]
    table = pd.DataFrame(results).groupby("set").mean().T
    print(table.assign(Mean=table.mean(axis=1)).T.round(3).to_string())
