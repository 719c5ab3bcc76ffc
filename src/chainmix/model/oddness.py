"""How odd each sequence is, and why. docs/report.md gives the method."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from chainmix.data.arrays import MISSING, Floats, Ints
from chainmix.data.description import percent
from chainmix.data.sequences import Sequences
from chainmix.data.waits import in_words
from chainmix.model.model import Model
from chainmix.model.predict import id_index
from chainmix.model.usual import (
    HIGH,
    OddnessBaseline,
    Terms,
    UsualTerms,
    UsualWaits,
    learn_terms,
    learn_waits,
    measure_terms,
    measure_waits,
    quantile,
)

# Each reason, and the least unit of its score, for when the usual sequences are nearly all alike.
# That of the steps also covers the small gap between left-out surprise and that of new sequences.
_LEAST_UNITS = {
    "steps": 0.1,
    "states": 0.01,
    "length": np.log(2),
    "repeats": np.log(2),
    "wait": np.log(2),
}
REASONS = list(_LEAST_UNITS)
# A model keeps the highest values of the usual sequences, and an even spread of the rest.
_HIGHEST_KEPT, _OTHERS_KEPT = 300, 700
_DECIMALS, _DIGITS_OF_A_WAIT = 6, 3
_MOST = f"{HIGH:.0%}"


def learn_oddness(
    model: Model, sequences: Sequences, surprise: Floats, labels: Ints, copies: Floats
) -> tuple[OddnessBaseline, pd.DataFrame]:
    """The baseline of the sequences that have `copies`, and the measures of them all."""
    observed, is_usual = without_waits(model, sequences), copies > 0
    terms = Terms(observed)
    usual = learn_terms(observed, terms, labels, copies), learn_waits(observed, copies)
    measures = _measure(observed, surprise, terms, *usual, np.where(is_usual, labels, MISSING))
    scores, copies = _scores(measures)[is_usual], copies[is_usual]
    medians, highs = np.transpose([_median_and_high(column, copies) for column in scores.T])
    baseline = OddnessBaseline(*usual, medians, highs, np.zeros(0), np.zeros(0))
    if model.transitions_only:
        return baseline, measures
    levels, level_of = np.unique(_oddness(_standardised(scores, baseline)), return_inverse=True)
    n_as_odd = np.cumsum(np.bincount(level_of, copies)[::-1], dtype=float)[::-1]
    spread = np.searchsorted(-n_as_odd, -np.linspace(n_as_odd[0], n_as_odd[-1], _OTHERS_KEPT))
    kept = np.union1d(spread, np.arange(len(levels))[-_HIGHEST_KEPT:])
    return replace(baseline, levels=levels[kept], n_as_odd=n_as_odd[kept]), measures


def score_oddness(model: Model, sequences: Sequences, surprise: Floats) -> pd.DataFrame:
    """The table of `oddness`, for sequences that are new to the model."""
    return oddness_table(model, sequences.ids, measure_oddness(model, sequences, surprise))


def measure_oddness(model: Model, sequences: Sequences, surprise: Floats) -> pd.DataFrame:
    if (usual := model.oddness) is None:
        return pd.DataFrame({"surprise": surprise})
    observed, labels = without_waits(model, sequences), np.full(len(sequences), MISSING)
    return _measure(observed, surprise, Terms(observed), usual.terms, usual.waits, labels)


def oddness_table(model: Model, ids: list[Any], measures: pd.DataFrame) -> pd.DataFrame:
    """A sequence with no events has no entries."""
    p, usual = np.full(len(ids), np.nan), model.oddness
    if usual is None:
        standardised, details = _by_surprise_alone(model, measures["surprise"].to_numpy())
        is_scored = measures["surprise"].notna().to_numpy()
    else:
        standardised = _standardised(_scores(measures), usual)
        details = _details(measures, standardised.argmax(axis=1), usual)
        is_scored = measures["length"].to_numpy() > 0
    oddness = _oddness(standardised)
    if usual is not None and len(usual.levels):
        n_as_odd = np.append(usual.n_as_odd, 0)[np.searchsorted(usual.levels, oddness)]
        # The sequence counts among them itself, so that no share is 0.
        p = (1 + n_as_odd) / (1 + usual.terms.n_sequences)
    reasons = np.array(REASONS, object)[standardised.argmax(axis=1)]
    table = pd.DataFrame({"oddness": oddness, "p": p, "reason": reasons, "detail": details})
    return table.where(pd.Series(is_scored), axis=0).set_axis(id_index(ids))


def without_waits(model: Model, sequences: Sequences) -> Sequences:
    return sequences.with_channels(sequences.channels[:-1]) if model.channels.bands else sequences


def _measure(
    sequences: Sequences,
    surprise: Floats,
    terms: Terms,
    usual_terms: UsualTerms,
    usual_waits: UsualWaits | None,
    labels: Ints,
) -> pd.DataFrame:
    of_waits = measure_waits(sequences, usual_waits, usual_terms.states[0])
    measures = measure_terms(terms, usual_terms, labels).join(of_waits)
    return measures.assign(surprise=surprise, length=sequences.event_counts())


def _scores(measures: pd.DataFrame) -> Floats:
    """(sequences, reasons). Higher is odder."""
    return np.column_stack(
        [
            measures["surprise"],
            -measures["likeness"],
            np.log(np.maximum(measures["length"], 1)),
            np.log1p(measures["repeats"]),
            measures["excess"],
        ]
    )


def _median_and_high(scores: Floats, copies: Floats) -> tuple[float, float]:
    if not (known := ~np.isnan(scores)).any():
        return 0.0, 0.0
    return quantile(scores[known], copies[known], 0.5), quantile(scores[known], copies[known], HIGH)


def _standardised(scores: Floats, usual: OddnessBaseline) -> Floats:
    """A score that is missing is never the reason."""
    units = np.maximum(usual.highs - usual.medians, list(_LEAST_UNITS.values()))
    return np.where(np.isnan(scores), -np.inf, (scores - usual.medians) / units)


def _oddness(standardised: Floats) -> Floats:
    # Rounding lets equal sequences tie, whatever the order of their sums.
    return np.linalg.norm(np.maximum(standardised, 0), axis=1).round(_DECIMALS)


def _by_surprise_alone(model: Model, surprise: Floats) -> tuple[Floats, np.ndarray]:
    """An older model has at most the mean and the spread of its training data's surprise."""
    if model.baseline is None:
        middle, high = _median_and_high(surprise, np.ones(len(surprise)))
        usual = f"the median of these sequences is {middle:.2f}"
    else:
        middle = model.baseline.mean
        high = middle + ndtri(HIGH) * model.baseline.spread
        usual = f"the training data's mean is {middle:.2f}"
    standardised = (surprise - middle) / max(high - middle, _LEAST_UNITS["steps"])
    details = [f"its surprise is {each:.2f} nats a step; {usual}" for each in surprise.tolist()]
    return standardised[:, None], np.array(details, object)


def _details(measures: pd.DataFrame, reasons: Ints, usual: OddnessBaseline) -> np.ndarray:
    details = np.empty(len(measures), object)
    for place in np.unique(reasons).tolist():
        rows = reasons == place
        details[rows] = list(_in_words(REASONS[place], measures[rows], usual.highs[place], usual))
    return details


def _in_words(
    reason: str, measures: pd.DataFrame, high: float, usual: OddnessBaseline
) -> Iterator[str]:
    """Each sentence sets the sequence beside the usual ones, and so is true of an ordinary one."""

    def rows(*names: str) -> Iterator[tuple[Any, ...]]:
        return zip(*(measures[name].tolist() for name in names), strict=True)

    share = cache(percent)
    if reason == "steps":
        for surprise, step, having in rows("surprise", "rarest_step", "having_step"):
            cost = f"costs {surprise:.2f} nats a step; {_MOST} cost up to {high:.2f}"
            rarest = f". Its rarest step is {step}, which {share(having)} of others take"
            yield cost + rarest * bool(step)
    elif reason == "states":
        for likeness, state, having in rows("likeness", "rarest_state", "having_state"):
            yield (
                f"has a likeness of {likeness:.2f} to the nearest cluster; {_MOST} have at least "
                f"{abs(high):.2f}. Its rarest state is {state}, which {share(having)} of others "
                "have"
            )
    elif reason == "length":
        for (length,) in rows("length"):
            yield f"has {_counted(length, 'event')}; {_MOST} have up to {np.exp(high):,.0f}"
    elif reason == "repeats":
        most = f"{_MOST} take no step more than {_counted(round(np.expm1(high)), 'time')}"
        for count, step in rows("repeats", "repeated"):
            taken = f"{step} {_counted(round(count), 'time')}" if step else "no step"
            yield f"takes {taken}; {most}"
    else:
        assert usual.waits is not None
        in_seconds, limit_in_words = usual.waits.in_seconds, cache(in_words)
        for waited, state, limit in rows("waited", "waited_for", "high_wait"):
            yield (
                f"waited {in_words(waited, in_seconds, _DIGITS_OF_A_WAIT)} before {state}; "
                f"{_MOST} take under about {limit_in_words(limit, in_seconds)}"
            )


def _counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
