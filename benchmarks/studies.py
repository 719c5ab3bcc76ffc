"""The checks of docs/studies.md: each study beside its simplest rival."""

import warnings
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pandas as pd
from dynamics import matching_distances
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from sklearn.metrics import adjusted_rand_score, brier_score_loss, silhouette_score

from chainmix import MarkovMixture, read_sequences

PAGES_SEEN, GOALS = 20, ["8", "12", "9", "13"]
COVARIATES = ["male", "Grammar", "funemp", "gcse5eq"]


def typologies(file: Path) -> None:
    people = read_sequences(
        file, id="id", columns="Sep.93:Jun.99", weight="weight", covariates=COVARIATES
    )
    model = MarkovMixture(4, order=0, periods=70, fixed_chains=True).fit(people)
    distances = matching_distances(people)
    ward = fcluster(linkage(squareform(distances), "ward"), 4, "maxclust")
    print(pd.crosstab(model.labels_, ward), model.coefficients_.round(1), sep="\n")
    for name, labels in {"ours": model.labels_, "Ward": ward}.items():
        print(name, "silhouette", silhouette_score(distances, labels, metric="precomputed"))
    print("ARI", adjusted_rand_score(ward, model.labels_))


def conversion(file: Path) -> None:
    visits = list(read_sequences(file))
    known, new = visits[::2], visits[1::2]
    models = {f"K={K}": MarkovMixture(K, ends=True).fit(known) for K in (1, 4)}
    for goal in GOALS:
        undecided = [visit for visit in new if goal not in visit[:PAGES_SEEN]]
        reached = [goal in visit for visit in undecided]
        usual = np.mean([goal in visit for visit in known if goal not in visit[:PAGES_SEEN]])
        so_far = [visit[:PAGES_SEEN] for visit in undecided]
        chances = {name: model.chance_of_reaching(goal, so_far) for name, model in models.items()}
        chances["constant"] = pd.Series([usual] * len(reached))
        scores = {name: round(brier_score_loss(reached, each), 3) for name, each in chances.items()}
        print(f"Page {goal}, reached by {np.mean(reached):.0%}: Brier scores {scores}")


def pauses(file: Path) -> None:
    plays = pd.read_csv(file, parse_dates=["timestamp"]).sort_values("timestamp", kind="stable")
    wait = -plays.groupby("user")["timestamp"].diff(-1)
    plays["then"] = (wait > pd.Timedelta("30min")).map({True: "pause", False: "go on"})
    plays["week"] = plays["timestamp"].dt.strftime("%G-%V")
    for action in (None, "then"):
        weeks = read_sequences(plays, id="user,week", state="genre", action=action)
        held_out = weeks[1::2]
        score = MarkovMixture(3).fit(weeks[::2]).score(held_out) / sum(map(len, held_out))
        print(f"{len(weeks)} weeks, action {action}: {score:.4f} nats a play")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of the studies' files")
    folder = parser.parse_args().folder
    warnings.simplefilter("ignore")
    typologies(folder / "mvad.csv")
    conversion(folder / "msnbc323.txt")
    pauses(folder / "listening.csv.gz")
