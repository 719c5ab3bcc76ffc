"""The paper's claims about how error and time grow with S and T."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainmix.replication import timing
from chainmix.replication.verdicts.evidence import Check, NotRun, Results, at, ends, estimate, rise

_PARTS = {
    "embedding_time": "embedding",
    "svd_time": "the SVD",
    "kmeans_time": "k-means",
    "refinement_time": "refinement",
}
_LEAST_R_SQUARED = 0.95


def scales(results: Results, authors: Results) -> Iterator[Check]:
    with_s, with_t = (estimate(rise(_sweep(results, "error", axis), axis)) for axis in "ST")
    yield Check(
        "EM10's error rises from the least S to the greatest", with_s.low > 0, f"{with_s:+}"
    )
    yield Check("It falls from the least T to the greatest", with_t.high < 0, f"{with_t:+}")
    for axis, shape in (("S", "quadratic"), ("T", "linear")):
        r_squared, growth = _growth(authors, axis)
        statement = f"The authors' time is {shape} in {axis}: R² is at least {_LEAST_R_SQUARED}"
        yield Check(statement, r_squared >= _LEAST_R_SQUARED, growth)
    for axis, part in (("S", "svd_time"), ("T", "refinement_time")):
        largest, shares = _shares(authors, axis)
        statement = f"At the authors' greatest {axis}, {_PARTS[part]} takes the most time"
        yield Check(statement, largest == part, shares)
    for axis in "ST":
        ours = f"{_growth(results, axis)[1]}; {_shares(results, axis)[1]}"
        yield Check(f"With a truncated SVD on sparse counts, our time along {axis}", None, ours)


def _sweep(results: Results, metric: str, axis: str) -> pd.DataFrame:
    own = f"scaling_{axis}"
    curve = results.curve(own if own in results.tables else "scaling", "em10", metric)
    return curve.iloc[timing.sweep(curve.index.to_frame(index=False), axis).index]


def _growth(results: Results, axis: str) -> tuple[float, str]:
    seconds = _sweep(results, "total_time", axis).mean(axis=1)
    x = pd.Series(seconds.index.get_level_values(axis), seconds.index)
    if len(x) <= timing.FIT_DEGREES[axis]:
        raise NotRun
    _, r_squared = timing.fit(x, seconds, timing.FIT_DEGREES[axis])
    half = (len(x) - 1) // 2
    power = np.polyfit(np.log(x.iloc[half:]), np.log(seconds.iloc[half:]), 1)[0]
    return (
        r_squared,
        f"R² = {r_squared:.3f}, growing as {axis}^{power:.1f} from {axis} = {x.iloc[half]}",
    )


def _shares(results: Results, axis: str) -> tuple[str, str]:
    total = _sweep(results, "total_time", axis)
    last = ends(total, axis)[1]
    seconds = {part: at(_sweep(results, part, axis), axis, last) for part in _PARTS}
    order = sorted(seconds, key=lambda part: -seconds[part].mean(axis=None))
    whole = at(total, axis, last)
    shares = ", ".join(f"{_PARTS[part]} {estimate(seconds[part] / whole)}" for part in order[:2])
    return order[0], f"shares of {whole.mean(axis=None):.3g} s at {axis} = {last}: {shares}"
