"""Rename a fitted model's clusters, or join two of them, with no new search."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from chainmix.data.arrays import Ints, one_hot
from chainmix.errors import InputError, listing
from chainmix.model.model import Model
from chainmix.model.smoothing import resmooth


def rename_clusters(model: Model, changes: Mapping[Any, str | None]) -> Model:
    names = [model.name_of(cluster) for cluster in range(len(model.shares))]
    for cluster, name in changes.items():
        names[cluster_number(model, cluster)] = None if name is None else str(name).strip() or None
    if twice := [name for name, uses in Counter(names).items() if name is not None and uses > 1]:
        raise InputError(
            f"two clusters would be called {twice[0]!r}. Give each its own name, or join them",
            "bad-option",
        )
    return replace(model, names=_if_any(names))


def join_clusters(model: Model, first: Any, second: Any) -> tuple[Model, Ints]:
    """The model with the two as one, which has the lower number; and each old cluster's number."""
    if model.statistics is None or model.logit:
        raise InputError(
            "clusters can be joined only in a model of ours that has its counts and no covariates. "
            "Fit it again with fewer clusters",
            "unsupported",
        )
    one, other = cluster_number(model, first), cluster_number(model, second)
    if one == other:
        raise InputError(f"{first!r} and {second!r} are the same cluster. Name two", "bad-option")
    numbers, (kept, gone) = np.arange(len(model.shares)), sorted([one, other])
    numbers = np.where(numbers == gone, kept, numbers - (numbers > gone))
    names = [model.name_of(cluster) for cluster in range(len(numbers)) if cluster != gone]
    names[kept] = model.name_of(other if model.name_of(one) is None else one)
    finer = model.subclusters and model.subclusters._replace(
        clusters=numbers[model.subclusters.clusters]
    )
    # The number of clusters is now the user's, so no update may raise it again.
    params = model.history.params | {"n_clusters": len(names)}
    edited = replace(model, names=_if_any(names), subclusters=finer)
    edited = edited.with_history(k_scores={}, params=params)
    return resmooth(edited, model.statistics.regrouped(one_hot(numbers, len(names)))), numbers


def cluster_number(model: Model, cluster: Any) -> int:
    """Of a cluster that is given by its number, or as text by its name or else its number."""
    names = [None if name is None else str(name) for name in model.names]
    if isinstance(cluster, str) and cluster in names:
        return names.index(cluster)
    is_number = isinstance(cluster, Integral) or (isinstance(cluster, str) and cluster.isdecimal())
    if is_number and 0 <= int(cluster) < len(model.shares):
        return int(cluster)
    titles = [model.title_of(each) for each in range(len(model.shares))]
    raise InputError(
        f"there is no cluster {cluster!r}. The clusters are {listing(titles, 20)}", "unknown-name"
    )


def _if_any(names: list[Any]) -> list[Any]:
    return names if any(name is not None for name in names) else []
