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
# The codes of biofam in which each channel is "yes". That of divorce says nothing of the others.
FAMILY = {"left_home": [1, 3, 5, 6], "married": [2, 3, 6], "children": [4, 5, 6]}
DIVORCED = 7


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


def family_lives(file: Path) -> None:
    table, ages = pd.read_csv(file), [f"a{age}" for age in range(15, 31)]
    log = table.melt("id", ages, "age", "code")
    for channel, codes in FAMILY.items():
        log[channel] = log["code"].isin(codes).map({True: "yes", False: "no"})
    log.loc[log["code"] == DIVORCED, list(FAMILY)] = [None, "divorced", None]
    lives = read_sequences(log, id="id", state=list(FAMILY))
    pasted = read_sequences(log, id="id", state="code")
    distances = sum(
        matching_distances(read_sequences(log.fillna("unknown"), id="id", state=name))
        for name in FAMILY
    )
    found = {
        name: MarkovMixture(5, order=0, periods=len(ages)).fit(X).labels_
        for name, X in {"channels": lives, "one state": pasted}.items()
    }
    found["Ward"] = fcluster(linkage(squareform(distances), "ward"), 5, "maxclust")
    for name, labels in found.items():
        silhouette = silhouette_score(distances, labels, metric="precomputed")
        agreement = adjusted_rand_score(found["channels"], labels)
        print(f"{name}: silhouette {silhouette:.3f}, ARI with the channels {agreement:.2f}")
    by_type = log.assign(
        cluster=log["id"].map(dict(zip(table["id"], found["channels"], strict=True)))
    )
    shares = (by_type[list(FAMILY)] == "yes").groupby([by_type["age"], by_type["cluster"]]).mean()
    print(
        shares.loc[["a22", "a26", "a30"]].unstack(0).round(2),
        pd.Series(found["channels"]).value_counts(),
    )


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
    family_lives(folder / "biofam.csv")
    pauses(folder / "listening.csv.gz")
