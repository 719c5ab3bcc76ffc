"""How well `surprise` picks out a class that was left out of the fit, as the area under the ROC.

Half of each other class is fitted. The rest, and the class that was left out, are then scored.
"""

import warnings
from argparse import ArgumentParser
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from labelled_sets import labelled_sets
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.metrics import roc_auc_score

from chainmix import MarkovMixture

CLASSES_LEFT_OUT = 2


def words(row: list[str]) -> list[str]:
    return [*row, *map(" ".join, pairwise(row))]


def areas(rows: list[list[str]], truth: np.ndarray, odd: int) -> dict[str, float]:
    fitted = (truth != odd) & (np.random.default_rng(odd).random(len(rows)) < 0.5)
    old, new = ([rows[at] for at in np.flatnonzero(each)] for each in (fitted, ~fitted))
    K, weigher = int(truth.max()), TfidfVectorizer(analyzer=words, sublinear_tf=True)
    centres = KMeans(K, n_init=10, random_state=0).fit(weigher.fit_transform(old))
    scores = {
        "ours": MarkovMixture(K).fit(old).surprise(new),
        "one chain": MarkovMixture(1).fit(old).surprise(new),
        "tf-idf centre": centres.transform(weigher.transform(new)).min(axis=1),
    }
    return {name: roc_auc_score(truth[~fitted] == odd, each) for name, each in scores.items()}


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore")
    table = pd.DataFrame(
        {
            name: pd.DataFrame(areas(rows, truth, odd) for odd in range(CLASSES_LEFT_OUT)).mean()
            for name, rows, truth in labelled_sets(parser.parse_args().folder)
            if truth.max() > 1
        }
    )
    print(table.assign(Mean=table.mean(axis=1)).T.round(3))
