"""How well `oddness` picks out odd sequences, as the area under the ROC curve; and its `p`.

Half of the usual sequences are fitted. The other half, and the odd ones, are then scored.
"""

import warnings
from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from channels import real_log
from labelled_sets import labelled_sets
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.metrics import roc_auc_score

from chainmix import MarkovMixture, read_sequences

CLASSES_LEFT_OUT, PLANTED, ALPHA = 2, 20, 0.05
# A planted wait is so many times the longest, and a planted loop so many times the median length.
STUCK, LOOPING = 3, 5

Figures = dict[str, float]


def words(row: list[str]) -> list[str]:
    return [*row, *map(" ".join, pairwise(row))]


def class_left_out(rows: list[list[str]], truth: np.ndarray, odd: int, seed: int) -> Figures:
    fitted = (truth != odd) & (np.random.default_rng([seed, odd]).random(len(rows)) < 0.5)
    old, new = ([rows[at] for at in np.flatnonzero(each)] for each in (fitted, ~fitted))
    K, weigher = int(truth.max()), TfidfVectorizer(analyzer=words, sublinear_tf=True)
    centres = KMeans(K, n_init=10, random_state=seed).fit(weigher.fit_transform(old))
    model, is_odd = MarkovMixture(K, random_state=seed).fit(old), truth[~fitted] == odd
    found = model.oddness(new)
    scores = {
        "oddness": found["oddness"],
        "surprise": model.surprise(new),
        "tf-idf centre": centres.transform(weigher.transform(new)).min(axis=1),
    }
    areas = {name: roc_auc_score(is_odd, each) for name, each in scores.items()}
    return areas | {"usual with p < 0.05": np.mean(found["p"][~is_odd] < ALPHA)}


def with_planted(log: pd.DataFrame, ids: np.ndarray, kind: str) -> pd.DataFrame:
    """Those sequences get one long wait, or repeat their first step many times."""
    by_id = log.groupby("id")
    waits, n_repeats = by_id["time"].diff(), int(LOOPING * by_id.size().median())
    parts = [log[~log["id"].isin(ids)]]
    for _, own in log[log["id"].isin(ids)].groupby("id"):
        gaps = own["time"].diff().fillna(0).to_numpy(float, copy=True)
        rows = np.arange(len(own))
        if kind == "stuck":
            gaps[len(own) // 2] = STUCK * waits.max()
        else:
            rows = np.concatenate([[0], np.ones(n_repeats, int), rows[1:]])
        parts.append(own.iloc[rows].assign(time=np.cumsum(gaps[rows])))
    return pd.concat(parts)


def planted(path: Path, seed: int) -> Figures:
    log, channels, truth = real_log(path)
    rng, lengths = np.random.default_rng(seed), log.groupby("id").size()
    is_old = log["id"].isin(lengths.index[rng.random(len(lengths)) < 0.5])
    reading = {"id": "id", "time": "time", "state": channels[0]}
    old, new = read_sequences(log[is_old], **reading), log[~is_old]
    model = MarkovMixture(len(set(truth)), random_state=seed).fit(old)
    ids = rng.choice(np.intersect1d(new["id"], lengths.index[lengths > 2]), PLANTED, replace=False)
    figures = {}
    for kind in ("stuck", "looping"):
        sequences = read_sequences(with_planted(new, ids, kind), **reading)
        is_odd, found = np.isin(sequences.ids, ids), model.oddness(sequences)
        figures[f"{kind}: oddness"] = roc_auc_score(is_odd, found["oddness"])
        figures[f"{kind}: surprise"] = roc_auc_score(is_odd, model.surprise(sequences))
    return figures | {"usual with p < 0.05": np.mean(found["p"][~is_odd] < ALPHA)}


def by_set(folder: Path, is_planted: bool, seed: int) -> Iterator[tuple[str, pd.Series]]:
    if is_planted:
        for path in sorted(folder.glob("*.csv.gz")):
            if "waits" in pd.read_csv(path, nrows=0):
                yield path.name, pd.Series(planted(path, seed))
        return
    for name, rows, truth in labelled_sets(folder):
        if truth.max() > 1:
            each = (class_left_out(rows, truth, odd, seed) for odd in range(CLASSES_LEFT_OUT))
            yield name, pd.DataFrame(each).mean()


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--planted", action="store_true", help="in place of a class left out")
    parser.add_argument("--seeds", type=int, default=5, help="from 1, since 0 served in the design")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    seeds = range(1, arguments.seeds + 1)
    tables = [pd.DataFrame(dict(by_set(arguments.folder, arguments.planted, n))) for n in seeds]
    table = sum(tables) / len(tables)
    print(table.assign(Mean=table.mean(axis=1)).T.round(3).to_string())
