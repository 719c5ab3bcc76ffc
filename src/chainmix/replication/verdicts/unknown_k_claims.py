"""The paper's claims about Stage I when K is not given."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from chainmix.replication.verdicts.evidence import MATERIAL, Check, NotRun, Results, at, estimate

_FAR_MORE = 3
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
    found = by_pair("stage1", "found_k")
    shares = (f"{estimate(at(found, 'c1', c1))} at c1 = {c1:g}" for c1 in c1s)
    yield Check("Share of runs with K̂ = K, over all H and c2", None, "; ".join(shares))
    with suppress(NotRun):
        clusters = results.curve("parameter_free", "stage1", "clusters_found", **_THEOREM)
        error = estimate(results.curve("parameter_free", "em10", **_THEOREM))
        longest = clusters.index.get_level_values("H").max()
        evidence = (
            f"at most {clusters.max(axis=None):g} cluster(s) up to H = {longest}; error {error}"
        )
        yield Check("The theorem's own c1 = 64 and c2 = 32", None, evidence)


def _spread(errors: pd.DataFrame, fixed: str) -> pd.DataFrame:
    """For each value of one constant, the other's worst error less its best."""
    spreads = []
    for _, rows in errors.groupby(fixed):
        means = rows.mean(axis=1)
        spreads.append(rows.loc[means.idxmax()] - rows.loc[means.idxmin()])
    return pd.DataFrame(spreads)
