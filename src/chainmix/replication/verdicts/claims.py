"""The paper's claims about its method and the baseline, each as checks on the tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainmix.replication.verdicts.evidence import (
    LEAST_ERROR,
    MATERIAL,
    Check,
    Estimate,
    NotRun,
    Results,
    estimate,
    levels,
    of_means,
    rise,
)

_NAMES = {"stage1": "Stage I", "em10": "EM10", "kausik": "Kausik", "kausik_em": "Kausik + EM"}
_MOST_LOSSES = 0.1
_LOW_H = 100


def beats_baseline(results: Results) -> Iterator[Check]:
    for baseline in ("kausik", "kausik_em"):
        yield _beats(results, "cyclic_bump", "stage1", baseline)
    spreads = {}
    for baseline in ("kausik", "kausik_em"):
        curves = _by_threshold(results, "cyclic_bump", baseline)
        spreads[baseline] = estimate(curves[-1][1] - curves[0][1])
    yield Check(
        f"Its worst threshold trails its best by over {MATERIAL}, with or without EM",
        any(spread.low > MATERIAL for spread in spreads.values()),
        "; ".join(f"{_NAMES[name]} {spread:+}" for name, spread in spreads.items()),
    )


def stage_two_helps(results: Results) -> Iterator[Check]:
    stage1, em1, em10, oracle = (
        results.curve("cyclic_bump", name) for name in ("stage1", "em1", "em10", "oracle")
    )
    gains = estimate(em1 - stage1), estimate(em10 - stage1)
    yield Check(
        "EM1 and EM10 each have less error than Stage I",
        all(gain.high < 0 for gain in gains),
        "EM1 {:+}; EM10 {:+}".format(*gains),
    )
    T, H = levels(em10, "T"), levels(em10, "H")
    is_low, is_high = H <= _LOW_H, np.median(np.unique(T)) < T
    if not (is_low & is_high).any():
        raise NotRun
    gain, rest = (
        (stage1 - em10)[is_low & is_high],
        {"low T": is_low & ~is_high, "high H": ~is_low & is_high},
    )
    others = {name: (stage1 - em10)[rows] for name, rows in rest.items() if rows.any()}
    yield Check(
        "EM10 gains more at low H and high T than at low T, or at high H",
        all(estimate(gain.mean() - other.mean()).low > 0 for other in others.values()),
        f"{estimate(gain)}, against "
        + " and ".join(f"{estimate(own)} at {name}" for name, own in others.items()),
    )

    def closed(rows: np.ndarray) -> Estimate:
        """The share of Stage I's gap to the oracle that EM10 closes at those points."""
        parts = pd.DataFrame([(stage1 - em10)[rows].mean(), (stage1 - oracle)[rows].mean()])
        return of_means(parts, lambda means: means[0] / np.maximum(means[1], LEAST_ERROR))

    greatest = is_low & (T.max() == T)
    yield Check(
        "At the greatest T and low H, EM10 closes over half of Stage I's gap to the oracle",
        closed(greatest).low > 0.5,
        f"{closed(greatest)} at T = {T.max()}",
    )
    longer = greatest & (H > _LOW_H / 2)
    gap = estimate((em10 - oracle)[longer])
    yield Check(
        f"There, over H from above {_LOW_H // 2} to {_LOW_H}, it is within {MATERIAL} of the "
        "oracle",
        gap.high < MATERIAL,
        f"{gap:+} over {longer.sum()} points, which closes {closed(longer)} of the gap",
    )
    by_size = (f"{closed(is_low & (size == T)).mean:.0%} at T = {size}" for size in np.unique(T))
    yield Check("The share of the gap that it closes at low H", None, "; ".join(by_size))


def rounds_level_off(results: Results) -> Iterator[Check]:
    stage1, em1, em6, em10 = (
        results.curve("em_iterations", name) for name in ("stage1", "em1", "em6", "em10")
    )
    first, further = estimate(em1 - stage1), estimate(em10 - em1)
    yield Check(
        "EM1 has less error than Stage I, and EM10 less than EM1",
        first.high < 0 and further.high < 0,
        f"{first:+}, and then {further:+}",
    )
    by_length, by_size = (estimate(rise(em1 - em10, axis)) for axis in "HT")
    yield Check(
        "The further rounds gain more at the least H than at the greatest, or more at the greatest "
        "T than at the least",
        by_length.high < 0 or by_size.low > 0,
        f"the gain changes by {by_length:+} along H, and by {by_size:+} along T",
    )
    late, whole = estimate(em10 - em6), estimate(em10 - stage1)
    yield Check(
        "Rounds 7 to 10 add under a tenth of Stage II's gain",
        whole.high < 0 and late.mean > whole.mean / 10,
        f"{late:+} of {whole:+}",
    )


def beats_baseline_on_lastfm(results: Results) -> Iterator[Check]:
    for stage in ("stage1", "em10"):
        for baseline in ("kausik", "kausik_em"):
            yield _beats(results, "lastfm", stage, baseline)


def _beats(results: Results, figure: str, stage: str, baseline: str) -> Check:
    threshold, theirs = _by_threshold(results, figure, baseline)[0]
    differences = results.curve(figure, stage) - theirs
    mean = estimate(differences)
    losses = sum(estimate(row).low > 0 for _, row in differences.iterrows())
    return Check(
        f"{_NAMES[stage]} has less error than {_NAMES[baseline]} at its best threshold, and "
        f"clearly more at no more than {_MOST_LOSSES:.0%} of the points",
        mean.high < 0 and losses <= _MOST_LOSSES * len(differences),
        f"{mean:+} at {threshold:g}; more at {losses} of {len(differences)}",
    )


def _by_threshold(results: Results, figure: str, method: str) -> list[tuple[float, pd.DataFrame]]:
    """Best first."""
    thresholds = results.values(figure, "threshold")
    if not thresholds:
        raise NotRun
    curves = [(value, results.curve(figure, method, threshold=value)) for value in thresholds]
    return sorted(curves, key=lambda pair: pair[1].mean(axis=None))
