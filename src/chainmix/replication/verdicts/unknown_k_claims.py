"""The paper's claims about Stage I when K is not given."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from operator import attrgetter
from typing import Any

import pandas as pd

from chainmix.replication.verdicts.evidence import (
    MATERIAL,
    Check,
    NotRun,
    Results,
    at,
    estimate,
    levels,
    remark,
)

_MEAN = attrgetter("mean")
_THEOREM: dict[str, Any] = {"c1": 64, "c2": 32}


def unknown_k(results: Results, authors: Results) -> Iterator[Check]:
    c1s, c2s = results.values("unknown_k", "c1"), results.values("unknown_k", "c2")
    if len(c1s) < 2:
        raise NotRun
    pairs = pd.MultiIndex.from_product([c1s, c2s], names=["c1", "c2"])

    def by_pair(method: str, metric: str) -> pd.DataFrame:
        """A row for each (c1, c2), averaged over H."""
        curves = (results.curve("unknown_k", method, metric, c1=c1, c2=c2) for c1, c2 in pairs)
        return pd.DataFrame([curve.mean() for curve in curves], pairs)

    errors = by_pair("em10", "error")
    over_c1, over_c2 = _spread(errors, "c2"), _spread(errors, "c1")
    yield Check(
        "c1 moves EM10's error further than c2 does",
        estimate(over_c1.mean() - over_c2.mean()).above(0),
        f"c1 by {estimate(over_c1)}; c2 by {estimate(over_c2)}",
        {"over_c1": estimate(over_c1), "over_c2": estimate(over_c2)},
    )
    longest = {(c1, c2): _at_greatest_h(results, c1, c2) for c1, c2 in pairs}
    leads = [longest[c1s[-1], c2] - longest[c1, c2] for c1, c2 in product(c1s[:-1], c2s)]
    worst = {c1: max((estimate(longest[c1, c2]) for c2 in c2s), key=_MEAN) for c1 in c1s}
    yield Check(
        "At the greatest H, each smaller c1 has less error than the greatest, for every c2",
        min(estimate(lead).above(0) for lead in leads),
        "; ".join(f"at worst {error} at c1 = {c1:g}" for c1, error in worst.items()),
        {"c1": c1s, "failing": worst[c1s[-1]], "rest": max([*worst.values()][:-1], key=_MEAN)},
    )
    found = by_pair("stage1", "found_k")
    shares = (f"{estimate(at(found, 'c1', c1))} at c1 = {c1:g}" for c1 in c1s)
    yield remark("The share of runs that find K, over all H and c2", "; ".join(shares))
    yield from _with_k_known(results, authors)
    with suppress(NotRun):
        clusters = results.curve("parameter_free", "stage1", "clusters_found", **_THEOREM)
        error = estimate(results.curve("parameter_free", "em10", **_THEOREM))
        H, most = levels(clusters, "H").max(), int(clusters.max(axis=None))
        yield remark(
            "The theorem's own c1 = 64 and c2 = 32",
            f"the number of clusters is at most {most}, up to H = {H:,}; the error is {error}",
            most_clusters=most,
            theorems_h=H,
        )


def _with_k_known(results: Results, authors: Results) -> Iterator[Check]:
    """The paper calls this perfect, in passing, as its reason to leave the curve out."""
    known = results.curve("unknown_k", "em10")
    lengths, means = levels(known, "H"), known.mean(axis=1).to_numpy()
    H = lengths[means.argmax()]
    with suppress(NotRun):
        ours, theirs = estimate(at(known, "H", H)), authors.curve("unknown_k", "em10", H=H)
        yield remark(
            "With K known, EM10's greatest error",
            f"{ours} at H = {H}; the authors' data give {estimate(theirs)}",
            known=ours,
            their_known=estimate(theirs),
            known_h=H,
        )
    if len(erring := lengths[means >= MATERIAL]):
        yield remark(
            f"The greatest H at which it is {MATERIAL} or more",
            f"{erring.max()}",
            last_erring_h=erring.max(),
        )


def _at_greatest_h(results: Results, c1: float, c2: float) -> pd.DataFrame:
    errors = results.curve("unknown_k", "em10", c1=c1, c2=c2)
    return at(errors, "H", levels(errors, "H").max())


def _spread(errors: pd.DataFrame, fixed: str) -> pd.DataFrame:
    """For each value of one constant, the other's worst error less its best."""
    spreads = []
    for _, rows in errors.groupby(fixed):
        means = rows.mean(axis=1)
        spreads.append(rows.loc[means.idxmax()] - rows.loc[means.idxmin()])
    return pd.DataFrame(spreads)
