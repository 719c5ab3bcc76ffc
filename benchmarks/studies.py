"""The checks of docs/studies.md: each study beside its simplest rival."""

import warnings
from argparse import ArgumentParser
from pathlib import Path

import pandas as pd
from dynamics import matching_distances
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from sklearn.metrics import adjusted_rand_score, silhouette_score

from chainmix import MarkovMixture, read_sequences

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
    pauses(folder / "listening.csv.gz")
