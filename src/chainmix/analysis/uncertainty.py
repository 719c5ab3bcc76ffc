"""Intervals and stability, from fits to random halves of the data.

An estimate from half the data strays from the whole data's about as far as that strays from the
truth. Unlike the bootstrap, halves hold no repeated sequences, which would attract each other.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.stats import t as student
from sklearn.base import clone

from chainmix.analysis.changes import at_steps_of
from chainmix.data.arrays import Floats, one_hot
from chainmix.data.sequences import Sequences
from chainmix.data.validation import check_whole_number
from chainmix.errors import DataWarning, InputError
from chainmix.model.channel_models import channel_models
from chainmix.model.predict import id_index

if TYPE_CHECKING:
    from chainmix.estimators.base import SequenceClusterer

_LEVEL = 0.95
_MOST_RESAMPLES = 10_000
UNSTABLE = 0.6


class _Intervals(NamedTuple):
    shares: pd.DataFrame
    transitions: pd.DataFrame


class Uncertainty(_Intervals):
    """It unpacks as those two, and also has each sequence's `agreement`."""

    agreement: pd.Series | None = None


def estimate_uncertainty(
    model: "SequenceClusterer",
    sequences: Sequences,
    resamples: int,
    rng: np.random.Generator,
    progress: Callable[[str, float], None],
) -> Uncertainty:
    if check_whole_number("resamples", resamples, _MOST_RESAMPLES) < 2:
        raise InputError("resamples must be 2 or more")
    K, table = model.n_clusters_, model.transitions_
    whole, agreeing = model.model_, np.zeros(len(sequences))
    longest = int(sequences.lengths.max())  # so that a half has the same periods
    kernels = table["probability"].to_numpy().reshape(K, -1)
    overlaps, share_strays = np.zeros((2, resamples, K))
    kernel_strays, times_matched = np.zeros(kernels.shape), np.zeros(K)
    for done in range(resamples):
        progress("Resampling", done / resamples)
        weights = _half(sequences, model.labels_ >= 0, rng)
        half = clone(model).set_params(n_clusters=K, random_state=rng, verbose=False)
        half.set_params(order=whole.dynamics.order, periods=whole.dynamics.periods)
        # The sequences already have any waits as a channel, in the whole fit's bands.
        half.set_params(waits=False)
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            # A half has the labels of its own sequences.
            names = sequences.known and [
                name if kept else None for name, kept in zip(sequences.known, weights, strict=True)
            ]
            half.fit(
                replace(sequences, weights=weights, covariates=None, longest=longest), known=names
            )
        jaccard = _jaccard(
            one_hot(model.labels_, K), one_hot(half.labels_, half.n_clusters_), weights
        )
        own, matched = linear_sum_assignment(jaccard, maximize=True)
        overlaps[done, own] = jaccard[own, matched]
        shares = np.zeros(K)
        shares[own] = half.shares_[matched]
        share_strays[done] = (_angle(shares) - _angle(model.shares_)) ** 2
        theirs = np.hstack(
            list(map(at_steps_of, channel_models(whole), channel_models(half.model_)))
        )
        kernel_strays[own] += (_angle(theirs[matched]) - _angle(kernels[own])) ** 2
        times_matched[own] += 1
        agreeing += (one_hot(model.labels_, K)[own] * (half.labels_ == matched[:, None])).sum(
            axis=0
        )

    quantile = student.ppf((1 + _LEVEL) / 2, resamples)
    low, high = _around(model.shares_, quantile * np.sqrt(share_strays.mean(axis=0)))
    columns = {"share": model.shares_, "low": low, "high": high, "stability": overlaps.mean(axis=0)}
    # A cluster that no half reproduces gets the widest interval.
    kernel_strays[times_matched == 0] = np.inf
    low, high = _around(
        kernels, quantile * np.sqrt(kernel_strays / np.maximum(times_matched, 1)[:, None])
    )
    found = Uncertainty(
        pd.DataFrame(columns).rename_axis("cluster").reset_index(),
        table.assign(low=low.ravel(), high=high.ravel()),
    )
    agreement = np.where(model.labels_ >= 0, agreeing / resamples, np.nan)
    found.agreement = pd.Series(agreement, id_index(sequences.ids), name="agreement")
    return found


def describe_instability(found: Uncertainty) -> str | None:
    """In words, if any cluster is unstable."""
    shaky = found.shares[found.shares["stability"] < UNSTABLE]
    if shaky.empty:
        return None
    named = ", ".join(f"{row.cluster} ({row.stability:.2f})" for row in shaky.itertuples())
    return (
        f"the cluster(s) {named} are unstable: with a stability under {UNSTABLE}, fits to halves "
        "of the data mostly find other groups. Do not report them as types; try fewer clusters"
    )


def _half(sequences: Sequences, filled: np.ndarray, rng: np.random.Generator) -> Floats:
    """Weights that keep each sequence, or each of its copies, with a chance of a half."""
    weights = filled * sequences.case_weights()
    while True:
        if np.any(weights % 1):
            kept = weights * rng.integers(2, size=len(weights))
        else:
            kept = rng.binomial(weights.astype(int), 0.5).astype(float)
        if kept.any():
            return kept


def _jaccard(ours: Floats, theirs: Floats, weights: Floats) -> Floats:
    both = (ours * weights) @ theirs.T
    either = (ours @ weights)[:, None] + theirs @ weights - both
    return np.divide(both, either, out=np.zeros(both.shape), where=either > 0)


def _angle(chances: Floats) -> Floats:
    """On this scale the variance of a proportion does not depend on its size."""
    return np.arcsin(np.sqrt(np.clip(chances, 0, 1)))


def _around(chances: Floats, reach: Floats) -> list[Floats]:
    return [np.sin(np.clip(_angle(chances) + side * reach, 0, np.pi / 2)) ** 2 for side in (-1, 1)]
