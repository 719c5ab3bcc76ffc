"""Intervals and stability, from fits to random halves of the data.

An estimate from half the data strays from the whole data's about as far as that strays from the
truth. Unlike the bootstrap, halves hold no repeated sequences, which would attract each other.
"""

import warnings
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.stats import t as student

from chainmix.data.arrays import Floats, Ints, one_hot
from chainmix.data.sequences import Sequences
from chainmix.data.validation import check_whole_number, make_generator
from chainmix.data.weights import scale_weights
from chainmix.errors import DataWarning, InputError, warn
from chainmix.inference.fit import fit_mixture
from chainmix.inference.progress import Progress, ProgressBar
from chainmix.inference.result import FitResult, Training
from chainmix.inference.settings import MixtureSettings
from chainmix.model.channel_models import channel_models
from chainmix.model.model import Model
from chainmix.model.predict import id_index
from chainmix.model.tables import all_transitions, at_steps_of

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
    result: FitResult, sequences: Sequences, resamples: int, seed: Any
) -> Uncertainty:
    """`sequences` are those of the fit, as its model takes them."""
    if result.training is None or not result.was_fitted_to(sequences):
        raise InputError(
            "uncertainty needs the sequences that this estimator was just fitted to, in the same "
            "order",
            "unsupported",
        )
    if check_whole_number("resamples", resamples, _MOST_RESAMPLES) < 2:
        raise InputError("resamples must be 2 or more", "bad-option")
    settings = MixtureSettings.of(result.model)
    sequences, _ = scale_weights(result.as_fitted(sequences), None, settings.relative_weights)
    with closing(ProgressBar(settings.verbose)) as progress:
        found = _resample(
            result.model, result.training, sequences, resamples, make_generator(seed), progress
        )
    if unstable := describe_instability(found):
        warn("unstable-clusters", unstable)
    return found


def _resample(
    whole: Model,
    training: Training,
    sequences: Sequences,
    resamples: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Uncertainty:
    K, table, labels = len(whole.shares), all_transitions(whole), training.labels
    agreeing = np.zeros(len(sequences))
    kernels = table["probability"].to_numpy().reshape(K, -1)
    overlaps, share_strays = np.zeros((2, resamples, K))
    kernel_strays, times_matched = np.zeros(kernels.shape), np.zeros(K)
    for done in range(resamples):
        progress("Resampling", done / resamples)
        weights = _half(sequences, labels >= 0, rng)
        half, half_labels = _fit_half(whole, sequences, weights, training.known, rng)
        jaccard = _jaccard(one_hot(labels, K), one_hot(half_labels, len(half.shares)), weights)
        own, matched = linear_sum_assignment(jaccard, maximize=True)
        overlaps[done, own] = jaccard[own, matched]
        shares = np.zeros(K)
        shares[own] = half.shares[matched]
        share_strays[done] = (_angle(shares) - _angle(whole.shares)) ** 2
        theirs = np.hstack(list(map(at_steps_of, channel_models(whole), channel_models(half))))
        kernel_strays[own] += (_angle(theirs[matched]) - _angle(kernels[own])) ** 2
        times_matched[own] += 1
        agreeing += (one_hot(labels, K)[own] * (half_labels == matched[:, None])).sum(axis=0)

    quantile = student.ppf((1 + _LEVEL) / 2, resamples)
    low, high = _around(whole.shares, quantile * np.sqrt(share_strays.mean(axis=0)))
    columns = {"share": whole.shares, "low": low, "high": high, "stability": overlaps.mean(axis=0)}
    # A cluster that no half reproduces gets the widest interval.
    kernel_strays[times_matched == 0] = np.inf
    low, high = _around(
        kernels, quantile * np.sqrt(kernel_strays / np.maximum(times_matched, 1)[:, None])
    )
    found = Uncertainty(
        pd.DataFrame(columns).rename_axis("cluster").reset_index(),
        table.assign(low=low.ravel(), high=high.ravel()),
    )
    agreement = np.where(labels >= 0, agreeing / resamples, np.nan)
    found.agreement = pd.Series(agreement, id_index(sequences.ids), name="agreement")
    return found


def _fit_half(
    whole: Model,
    sequences: Sequences,
    weights: Floats,
    known: list[Any] | None,
    rng: np.random.Generator,
) -> tuple[Model, Ints]:
    """With the whole fit's K and periods; and each sequence's label under it."""
    settings = replace(
        MixtureSettings.of(whole),
        n_clusters=len(whole.shares),
        order=whole.dynamics.order,
        periods=whole.dynamics.periods,
        waits=False,  # The sequences already have any as a channel, in the whole fit's bands.
        random_state=rng,
        verbose=False,
    )
    # A half has the labels of its own sequences.
    names = [name if kept else None for name, kept in zip(known or (), weights, strict=False)]
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        model, training, _ = fit_mixture(
            replace(sequences, weights=weights, covariates=None),
            settings,
            names if any(name is not None for name in names) else None,
            longest=int(sequences.lengths.max()),
        )
    assert training is not None
    return model, training.labels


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
