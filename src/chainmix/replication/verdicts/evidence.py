"""Estimates with intervals from tables of repeats, for claims to be judged on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats
from chainmix.replication.experiments.intervals import interval
from chainmix.replication.verdicts.agreement import CURVE_AXES, POINT_AXES

# The least difference in error that counts as one.
MATERIAL = 0.01
# Keeps a logarithm finite where no repeat made a mistake.
LEAST_ERROR = 1e-4


class NotRun(Exception):
    """The tables lack something that a claim needs."""


class Outcome(IntEnum):
    """They are ordered so that the least of several is their "and", and the greatest their "or"."""

    NO = 0
    UNDECIDED = 1
    YES = 2

    @classmethod
    def of(cls, is_so: bool | np.bool_) -> "Outcome":
        return cls.YES if is_so else cls.NO


@dataclass(frozen=True)
class Check:
    """One part of a claim, or one of its hypotheses. With no outcome it is a remark."""

    statement: str
    outcome: Outcome | None
    evidence: str
    # The evidence again, by name, for the article's sentences.
    numbers: dict[str, Any] = field(default_factory=dict)
    hypothesis: bool = False


def remark(statement: str, evidence: str, **numbers: Any) -> Check:
    """What a reader should know, though no sign or ordering in the paper rests on it."""
    return Check(statement, None, evidence, numbers)


@dataclass(frozen=True)
class Estimate:
    mean: float
    low: float
    high: float

    def __post_init__(self) -> None:
        if not np.isfinite([self.low, self.high]).all():  # one repeat gives no interval
            raise NotRun

    def __neg__(self) -> "Estimate":
        return Estimate(-self.mean, -self.high, -self.low)

    def above(self, boundary: float) -> Outcome:
        """An interval that spans the boundary decides nothing."""
        if self.low <= boundary < self.high:
            return Outcome.UNDECIDED
        return Outcome.of(self.low > boundary)

    def below(self, boundary: float) -> Outcome:
        return (-self).above(-boundary)

    def __format__(self, sign: str) -> str:
        mean, low, high = (round(value, 3) + 0.0 for value in (self.mean, self.low, self.high))
        return f"{mean:{sign}.3f} [{low:{sign}.3f}, {high:{sign}.3f}]"


def estimate(values: pd.DataFrame | pd.Series) -> Estimate:
    """The mean over points, with a 95% interval over repeats, which are the columns."""
    by_repeat = np.atleast_2d(values.to_numpy()).mean(axis=0, keepdims=True)
    if not np.isfinite(by_repeat).all():
        raise NotRun
    return Estimate(float(by_repeat.mean()), *interval(by_repeat).ravel().tolist())


def of_means(curve: pd.DataFrame, statistic: Callable[[Floats], Floats]) -> Estimate:
    """A statistic of the points' means, such as a slope, with its interval over repeats."""
    values = curve.to_numpy()
    if len(values) < 2 or not np.isfinite(values).all():
        raise NotRun

    def resampled(repeats: Floats, axis: int) -> Floats:
        return statistic(repeats.mean(axis=axis))

    return Estimate(
        float(resampled(values, -1)), *interval(values[None], resampled).ravel().tolist()
    )


def log_slope(curve: pd.DataFrame, x: Floats) -> Estimate:
    """Of log mean error on x, by least squares."""
    return of_means(
        curve, lambda means: np.polyfit(x, np.log(np.maximum(means, LEAST_ERROR)), 1)[0]
    )


def levels(curve: pd.DataFrame, axis: str) -> Floats:
    if axis not in curve.index.names:
        raise NotRun
    return curve.index.get_level_values(axis).to_numpy()


@dataclass(frozen=True)
class Results:
    """Tables of repeats by figure. Curves of one figure share trajectories, so they pair up."""

    tables: dict[str, pd.DataFrame]
    # The tables of means of the theory figures, which hold the instances' exact values.
    means: dict[str, pd.DataFrame] = field(default_factory=dict)

    def summary(self, figure: str) -> pd.DataFrame:
        if figure not in self.means:
            raise NotRun
        return self.means[figure]

    def table(self, figure: str) -> pd.DataFrame:
        if figure not in self.tables:
            raise NotRun
        return self.tables[figure]

    def values(self, figure: str, axis: str) -> list[Any]:
        if axis not in self.table(figure):
            raise NotRun
        return sorted(self.table(figure)[axis].dropna().unique().tolist())

    def curve(self, figure: str, method: str, metric: str = "error", **where: Any) -> pd.DataFrame:
        """A row a grid point, a column a repeat."""
        table = self.table(figure)
        rows = table[(table["method"] == method) & (table["metric"] == metric)]
        for axis in {*CURVE_AXES[1:], *where} & {*table}:
            rows = rows[rows[axis] == where[axis] if axis in where else rows[axis].isna()]
        if rows.empty or {*where} - {*table}:
            raise NotRun
        axes = [axis for axis in POINT_AXES if axis in table]
        return rows.pivot_table("value", axes, "repeat")


def ends(curve: pd.DataFrame, axis: str) -> tuple[Any, Any]:
    values = np.unique(levels(curve, axis))
    if len(values) < 2:
        raise NotRun
    return values[0], values[-1]


def at(curve: pd.DataFrame, axis: str, value: Any) -> pd.DataFrame:
    return curve[curve.index.get_level_values(axis) == value]


def at_ends(curve: pd.DataFrame, axis: str) -> tuple[Estimate, Estimate]:
    """The mean at the axis's smallest level, and at its largest."""
    first, last = ends(curve, axis)
    return estimate(at(curve, axis, first)), estimate(at(curve, axis, last))


def rise(curve: pd.DataFrame, axis: str) -> pd.Series:
    """For each repeat, the value at the axis's largest level less that at its smallest."""
    first, last = ends(curve, axis)
    return at(curve, axis, last).mean() - at(curve, axis, first).mean()
