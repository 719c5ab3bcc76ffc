"""MarkovMixture with actions, memory and periods, beside the oracle and the usual rivals."""

import warnings
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pandas as pd
from rapidfuzz.distance import Indel
from rapidfuzz.process import cdist
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from sklearn.metrics import adjusted_rand_score, silhouette_score

from chainmix import MarkovMixture, instances, read_sequences
from chainmix.data.sequences import Sequences
from chainmix.metrics import permutation_error
from chainmix.model.chains import sample_mixture, sample_processes

LIFE_COURSES = {"mvad.csv": ("Sep.93:Jun.99", 5), "biofam.csv": ("a15:a30", 4)}
SHRINKAGE = 20


def responses(seed: int, T: int, H: int, policies: int) -> dict[str, float]:
    processes = instances.opposite_responses(policies=policies, seed=seed)
    X, actions, truth = sample_processes(processes, T, H, np.random.default_rng(seed))
    steps = np.log(processes.kernels[:, X[:, :-1], actions[:, :-1], X[:, 1:]])
    found = {
        "oracle": steps.sum(axis=2).argmax(axis=0),
        "ours": MarkovMixture(2).fit_predict(X, actions=actions),
        "default": MarkovMixture(2).fit_predict(X),
    }
    return {name: permutation_error(truth, labels) for name, labels in found.items()}


def second_order(seed: int, T: int = 600, H: int = 40) -> tuple[np.ndarray, ...]:
    """Two chains on 4 states, whose pairs are uniform; their labels, and the oracle's."""
    rng, S = np.random.default_rng(seed), 4
    before, last, then = np.indices((S, S, S))
    lean = ((then - before - last) % S == 0) * 1.0 - ((then - before - last) % S == 1)
    kernels = (1 + 0.3 * np.array([lean, -lean])) / S
    truth, X = rng.integers(2, size=T), rng.integers(S, size=(T, H))
    for h in range(2, H):
        X[:, h] = rng.multinomial(1, kernels[truth, X[:, h - 2], X[:, h - 1]]).argmax(axis=1)
    return X, truth, np.log(kernels[:, X[:, :-2], X[:, 1:-1], X[:, 2:]]).sum(axis=2).argmax(axis=0)


def triples(seed: int) -> dict[str, float]:
    X, truth, oracle = second_order(seed)
    found = {
        "oracle": oracle,
        "ours": MarkovMixture(2, order=2).fit_predict(X),
        "default": MarkovMixture(2).fit_predict(X),
    }
    return {name: permutation_error(truth, labels) for name, labels in found.items()}


def bump(seed: int, order: int, n_actions: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    X, truth = sample_mixture(instances.cyclic_bump(), 600, 100, rng)
    actions = rng.integers(n_actions, size=X.shape) if n_actions else None
    found = {
        "ours": MarkovMixture(3, order=order).fit_predict(X, actions=actions),
        "default": MarkovMixture(3).fit_predict(X),
    }
    return {name: permutation_error(truth, labels) for name, labels in found.items()}


def matching_distances(people: Sequences) -> np.ndarray:
    """Optimal matching with indel 1 and substitution 2, which is the indel distance."""
    texts = ["".join(map(chr, row + 65)) for row in people.coded()]
    return cdist(texts, texts, scorer=Indel.distance).astype(float)


def life_course(file: Path, seeds: range) -> dict[str, float]:
    columns, K = LIFE_COURSES[file.name]
    people = read_sequences(file, id="id", columns=columns)
    distances = matching_distances(people)
    ward = fcluster(linkage(squareform(distances), "ward"), K, "maxclust")
    fits = [
        MarkovMixture(K, order=0, periods=len(people[0]), random_state=seed).fit(people)
        for seed in seeds
    ]

    def silhouette(labels: np.ndarray) -> float:
        return silhouette_score(distances, labels, metric="precomputed")

    return {
        "Ward": silhouette(ward),
        "ours": np.mean([silhouette(fit.labels_) for fit in fits]),
        "default": silhouette(MarkovMixture(K).fit_predict(people)),
        "ARI with Ward": np.mean([adjusted_rand_score(ward, fit.labels_) for fit in fits]),
        "stated": np.mean([fit.memberships_.max(axis=1).mean() for fit in fits]),
    }


def next_pages(file: Path, seed: int) -> dict[str, float]:
    """Log loss on every page but the first of every other visit."""
    visits = [row.tolist() for row in read_sequences(file).coded()]
    S = max(map(max, visits)) + 1
    counts = np.zeros((S + 1, S, S))
    for visit in visits[::2]:
        np.add.at(counts, ([S, *visit[:-2]], visit[:-1], visit[1:]), 1)
    pairs = counts.sum(axis=0) + 0.5
    first_order = pairs / pairs.sum(axis=1, keepdims=True)
    rival = (counts + SHRINKAGE * first_order) / (counts.sum(axis=2, keepdims=True) + SHRINKAGE)
    cuts = [(visit[:end], visit[end]) for visit in visits[1::2] for end in range(1, len(visit))]
    starts, following = zip(*cuts, strict=True)
    chances = {
        "one second-order chain": [rival[[S, *start][-2], start[-1], then] for start, then in cuts]
    }
    for order in (1, 2):
        table = MarkovMixture(order=order, random_state=seed).fit(visits[::2]).predict_next(starts)
        chances[f"order {order}"] = table.to_numpy()[
            range(len(cuts)), table.columns.get_indexer(following)
        ]
    return {name: -np.mean(np.log(each)) for name, each in chances.items()}


def show(name: str, rows: list[dict[str, float]]) -> None:
    print(name, pd.DataFrame(rows).mean().round(3).to_dict(), flush=True)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=Path, help="the folder of mvad, biofam and msnbc")
    parser.add_argument("--first-seed", type=int, default=500)
    parser.add_argument("--draws", type=int, default=5)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.draws)
    show("Responses, one policy", [responses(seed, 1000, 50, 1) for seed in seeds])
    show("Responses, two policies", [responses(seed, 600, 40, 2) for seed in seeds])
    show("Equal pairs", [triples(seed) for seed in seeds])
    show("Bump, useless actions", [bump(seed, 1, 4) for seed in seeds])
    show("Bump, order 2", [bump(seed, 2, 0) for seed in seeds])
    if folder := arguments.sequences:
        for name in LIFE_COURSES:
            show(f"{name}, silhouettes", [life_course(folder / name, seeds)])
        show("msnbc, log loss", [next_pages(folder / "msnbc323.txt", seed) for seed in seeds])
