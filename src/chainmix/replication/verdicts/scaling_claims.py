"""The paper's claims about how error and time grow with S and T."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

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

_SHAPES = {"S": "a quadratic", "T": "a line"}
_DOMINANT = {"S": "svd_time", "T": "refinement_time"}
_GOOD_FIT = 0.95


def scales(results: Results, authors: Results) -> Iterator[Check]:
    with_s, with_t = (estimate(rise(_sweep(results, "em10", "error", axis), axis)) for axis in "ST")
    yield Check(
        "EM10's error rises from the least S to the greatest", with_s.low > 0, f"{with_s:+}"
    )
    yield Check("It falls from the least T to the greatest", with_t.high < 0, f"{with_t:+}")
    for axis, shape in _SHAPES.items():
        fit = _r_squared(results, timing.DENSE, axis)
        yield Check(
            f"With the dense full SVD, {shape} in {axis} fits our times with an R² over "
            f"{_GOOD_FIT}",
            fit.mean > _GOOD_FIT,
            f"R² {fit}; log-log slope {_power(results, timing.DENSE, axis)}",
        )
    for axis, part in _DOMINANT.items():
        largest, shares = _shares(results, timing.DENSE, axis)
        statement = f"At the greatest {axis}, its largest part is: {timing.PARTS[part]}"
        yield Check(statement, largest == part, shares)
    others = {"The authors' own times": authors, "Our times with a truncated SVD": results}
    for name, source in others.items():
        for axis in "ST":
            with suppress(NotRun):
                fit, power = (each(source, timing.TRUNCATED, axis) for each in (_r_squared, _power))
                _, shares = _shares(source, timing.TRUNCATED, axis)
                yield Check(f"{name}, along {axis}", None, f"R² {fit}; slope {power}; {shares}")


def _sweep(results: Results, method: str, metric: str, axis: str) -> pd.DataFrame:
    own = f"scaling_{axis}"
    curve = results.curve(own if own in results.tables else "scaling", method, metric)
    return curve.iloc[timing.sweep(curve.index.to_frame(index=False), axis).index]


def _r_squared(results: Results, method: str, axis: str) -> Estimate:
    seconds = _sweep(results, method, "total_time", axis)
    if len(seconds) <= timing.DEGREES[axis] + 1:  # so few points would fit exactly
        raise NotRun
    fit = of_means(seconds, lambda means: timing.r_squared(levels(seconds, axis), means, axis))
    return replace(fit, high=min(fit.high, 1))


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
