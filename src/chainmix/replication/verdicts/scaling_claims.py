"""The paper's claims about how error and time grow with S and T."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from chainmix.replication import timing
from chainmix.replication.verdicts.evidence import (
    Check,
    Estimate,
    NotRun,
    Results,
    at,
    ends,
    estimate,
    levels,
    of_means,
    rise,
)

_POWERS = {"S": ("quadratic", 2), "T": ("linear", 1)}
_DOMINANT = {"S": "svd_time", "T": "refinement_time"}
# A power agrees if its whole interval is nearer to the one claimed than to half a power off.
_POWER_SLACK = 0.25


def scales(results: Results, authors: Results) -> Iterator[Check]:
    with_s, with_t = (estimate(rise(_sweep(results, "em10", "error", axis), axis)) for axis in "ST")
    yield Check(
        "EM10's error rises from the least S to the greatest", with_s.low > 0, f"{with_s:+}"
    )
    yield Check("It falls from the least T to the greatest", with_t.high < 0, f"{with_t:+}")
    for axis, (shape, claimed) in _POWERS.items():
        power = _power(results, timing.DENSE, axis)
        yield Check(
            f"With the dense full SVD, our time is {shape} in {axis}: over the upper half of the "
            f"sweep, its log-log slope is within {_POWER_SLACK} of {claimed}",
            claimed - _POWER_SLACK <= power.low and power.high <= claimed + _POWER_SLACK,
            f"{power}",
        )
    for axis, part in _DOMINANT.items():
        largest, shares = _shares(results, timing.DENSE, axis)
        statement = f"At the greatest {axis}, its largest part is: {timing.PARTS[part]}"
        yield Check(statement, largest == part, shares)
    others = {"The authors' own times": authors, "Our times with a truncated SVD": results}
    for name, source in others.items():
        for axis in "ST":
            with suppress(NotRun):
                power = _power(source, timing.TRUNCATED, axis)
                _, shares = _shares(source, timing.TRUNCATED, axis)
                yield Check(f"{name}, along {axis}", None, f"slope {power}; {shares}")


def _sweep(results: Results, method: str, metric: str, axis: str) -> pd.DataFrame:
    own = f"scaling_{axis}"
    curve = results.curve(own if own in results.tables else "scaling", method, metric)
    return curve.iloc[timing.sweep(curve.index.to_frame(index=False), axis).index]


def _power(results: Results, method: str, axis: str) -> Estimate:
    seconds = _sweep(results, method, "total_time", axis)
    return of_means(seconds, lambda means: timing.power(levels(seconds, axis), means))


def _shares(results: Results, method: str, axis: str) -> tuple[str, str]:
    total = _sweep(results, method, "total_time", axis)
    last = ends(total, axis)[1]
    seconds = {part: at(_sweep(results, method, part, axis), axis, last) for part in timing.PARTS}
    order = sorted(seconds, key=lambda part: -seconds[part].mean(axis=None))
    whole = at(total, axis, last)
    shares = ", ".join(
        f"{timing.PARTS[part]} {estimate(seconds[part] / whole)}" for part in order[:2]
    )
    return order[0], f"shares of {whole.mean(axis=None):.3g} s at {axis} = {last}: {shares}"
