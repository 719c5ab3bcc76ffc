"""The paper's claims about Stage I when K is not given."""

from collections.abc import Iterator
from contextlib import suppress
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
)

_FAR_MORE = 3
_SUCCESS = 0.05
_THEOREM: dict[str, Any] = {"c1": 64, "c2": 32}


def unknown_k(results: Results, authors: Results) -> Iterator[Check]:
    known = results.curve("unknown_k", "em10")
    H = known.mean(axis=1).idxmax()[-1]
    worst = estimate(at(known, "H", H))
    evidence = f"{worst} at H = {H}"
    with suppress(NotRun):
        evidence += f"; the authors' data give {estimate(authors.curve('unknown_k', 'em10', H=H))}"
    yield Check(
        f"With K known, EM10's error is below {MATERIAL} at every H",
        worst.high < MATERIAL,
        evidence,
    )
    erring = levels(known, "H")[known.mean(axis=1) >= MATERIAL]
    if len(erring):
        yield Check(f"The greatest H at which it is {MATERIAL} or more", None, f"{erring.max()}")

    c1s, c2s = results.values("unknown_k", "c1"), results.values("unknown_k", "c2")
    pairs = [(c1, c2) for c1 in c1s for c2 in c2s]

    def by_pair(method: str, metric: str) -> pd.DataFrame:
        """A row for each (c1, c2), averaged over H."""
        means = [
            results.curve("unknown_k", method, metric, c1=c1, c2=c2).mean() for c1, c2 in pairs
        ]
        return pd.DataFrame(means, pd.MultiIndex.from_tuples(pairs, names=["c1", "c2"]))

    errors = by_pair("em10", "error")
    over_c1, over_c2 = estimate(_spread(errors, "c2")), estimate(_spread(errors, "c1"))
    yield Check(
        f"With K unknown, c1 moves EM10's error over {_FAR_MORE} times as far as c2 does",
        over_c1.low > _FAR_MORE * over_c2.high,
        f"c1 {over_c1}; c2 {over_c2}",
    )
    longest = {
        c1: max(
            (estimate(_at_greatest_h(results, c1, c2)) for c2 in c2s), key=lambda each: each.mean
        )
        for c1 in c1s
    }
    yield Check(
        f"At the greatest H, each c1 but the greatest has an error under {_SUCCESS} for every c2",
        all(longest[c1].high < _SUCCESS for c1 in c1s[:-1]),
        "; ".join(f"at worst {error} at c1 = {c1:g}" for c1, error in longest.items()),
    )
    found = by_pair("stage1", "found_k")
    shares = (f"{estimate(at(found, 'c1', c1))} at c1 = {c1:g}" for c1 in c1s)
    yield Check("Share of runs with K̂ = K, over all H and c2", None, "; ".join(shares))
    with suppress(NotRun):
        clusters = results.curve("parameter_free", "stage1", "clusters_found", **_THEOREM)
        error = estimate(results.curve("parameter_free", "em10", **_THEOREM))
        H = levels(clusters, "H").max()
        evidence = f"at most {clusters.max(axis=None):g} cluster(s) up to H = {H}; error {error}"
        yield Check("The theorem's own c1 = 64 and c2 = 32", None, evidence)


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
