"""The paper's claims about how error and time grow with S and T."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import pandas as pd

from chainmix.replication import timing
from chainmix.replication.verdicts.evidence import (
    Check,
    Estimate,
    NotRun,
    Results,
    at,
    at_ends,
    ends,
    estimate,
    levels,
    of_means,
    remark,
    rise,
)

_SHAPES = {"S": "a quadratic", "T": "a line"}


def scales(results: Results, authors: Results) -> Iterator[Check]:
    for axis, verb, sign in (("S", "rises", 1), ("T", "falls", -1)):
        change = estimate(sign * rise(_sweep(results, "em10", "error", axis), axis))
        yield Check(
            f"EM10's error {verb} from the least {axis} to the greatest",
            change.above(0),
            f"by {change}",
            {verb: change},
        )
    shares = _shares(results, timing.DENSE, "S")
    svd = shares.pop("svd_time")
    yield Check(
        "At the greatest S, the full SVD takes longer than any other part",
        min(estimate(svd - other).above(0) for other in shares.values()),
        f"it takes {estimate(svd)} of the time",
    )
    # Times belong to an implementation and a machine, so the rest give no verdict on the paper.
    timed = {
        "ours": ("Our times with the full SVD", results, timing.DENSE),
        "theirs": ("The authors' times", authors, timing.TRUNCATED),
        "truncated": ("Our times with a truncated SVD", results, timing.TRUNCATED),
    }
    for (key, (name, source, method)), axis in product(timed.items(), _SHAPES):
        with suppress(NotRun):
            times = _times(source, method, axis)
            yield remark(f"{name}, along {axis}", str(times), **{f"{key}_by_{axis}": times})


@dataclass(frozen=True)
class Times:
    """How the time grows along one sweep, and how it is spent at the sweep's end."""

    axis: str
    r_squared: Estimate
    slope: Estimate
    upper_slope: Estimate
    seconds: float
    shares: dict[str, Estimate]

    def __str__(self) -> str:
        largest = sorted(self.shares, key=lambda part: -self.shares[part].mean)[:2]
        return (
            f"{_SHAPES[self.axis]} has R² {self.r_squared}. The log-log slope is {self.slope} over "
            f"the whole sweep, and {self.upper_slope} over its upper half. Shares of "
            f"{self.seconds:.3g} s at the greatest {self.axis}: "
            + ", ".join(f"{timing.PARTS[part]} {self.shares[part]}" for part in largest)
        )


def _times(results: Results, method: str, axis: str) -> Times:
    seconds = _sweep(results, method, "total_time", axis)
    if len(seconds) <= timing.DEGREES[axis] + 1:  # So few points would fit exactly.
        raise NotRun
    fit = of_means(seconds, lambda means: timing.r_squared(levels(seconds, axis), means, axis))
    return Times(
        axis,
        replace(fit, high=min(fit.high, 1)),
        _slope(seconds, axis),
        _slope(seconds.iloc[(len(seconds) - 1) // 2 :], axis),
        at_ends(seconds, axis)[1].mean,
        {part: estimate(share) for part, share in _shares(results, method, axis).items()},
    )


def _sweep(results: Results, method: str, metric: str, axis: str) -> pd.DataFrame:
    own = f"scaling_{axis}"
    curve = results.curve(own if own in results.tables else "scaling", method, metric)
    return curve.iloc[timing.sweep(curve.index.to_frame(index=False), axis).index]


def _slope(seconds: pd.DataFrame, axis: str) -> Estimate:
    return of_means(seconds, lambda means: timing.power(levels(seconds, axis), means))


def _shares(results: Results, method: str, axis: str) -> dict[str, pd.DataFrame]:
    """Each part's share of the time, at the axis's greatest value."""
    total = _sweep(results, method, "total_time", axis)
    last = ends(total, axis)[1]
    return {
        part: at(_sweep(results, method, part, axis) / total, axis, last) for part in timing.PARTS
    }
