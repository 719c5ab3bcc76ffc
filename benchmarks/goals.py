"""Brier scores for reaching each page of msnbc, forecast after 20 pages of held-out visits."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from chainmix import MarkovMixture, read_sequences

SEEN, LEAST_REACHING, LEAST_OPEN = 20, 3, 30


def brier_scores(file: Path, seed: int = 0) -> pd.DataFrame:
    """A row for each goal that some training visits reach, and that enough others have not yet."""
    visits = list(read_sequences(file))
    training, rest = visits[::2], visits[1::2]
    names = {"one chain": 1, "four clusters": 4}
    models = {
        name: MarkovMixture(K, ends=True, random_state=seed).fit(training)
        for name, K in names.items()
    }
    rows = {}
    for goal in sorted({page for visit in training for page in visit}, key=int):
        earlier, later = (
            [visit for visit in half if len(visit) > SEEN and goal not in visit[:SEEN]]
            for half in (training, rest)
        )
        if sum(goal in visit for visit in training) < LEAST_REACHING or len(later) < LEAST_OPEN:
            continue
        reached, starts = (
            np.array([goal in visit for visit in later]),
            [visit[:SEEN] for visit in later],
        )
        chances = {"usual rate": np.mean([goal in visit for visit in earlier])}
        chances |= {name: model.chance_of_reaching(goal, starts) for name, model in models.items()}
        rows[goal] = {"reached": reached.mean()}
        rows[goal] |= {name: np.mean((chance - reached) ** 2) for name, chance in chances.items()}
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    table = sum(brier_scores(Path(sys.argv[1]), seed) for seed in range(5)) / 5
    print(pd.concat([table, table.mean().to_frame("Mean").T]).round(3))
