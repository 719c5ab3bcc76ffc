"""The paper's claims about its method and the baseline, each as checks on the tables."""

from collections.abc import Iterator

import pandas as pd

from chainmix.replication.verdicts.evidence import (
    MATERIAL,
    Check,
    NotRun,
    Results,
    at,
    estimate,
    levels,
)

_NAMES = {"stage1": "Stage I", "em10": "EM10", "kausik": "Kausik", "kausik_em": "Kausik + EM"}
_MOST_LOSSES = 0.1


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
    stage1, em10, oracle = (
        results.curve("cyclic_bump", name) for name in ("stage1", "em10", "oracle")
    )
    gain = estimate(em10 - stage1)
    yield Check("EM10 has less error than Stage I", gain.high < 0, f"{gain:+}")
    # Where Stage I already equals the oracle, Stage II has nothing to show.
    behind = (stage1 - oracle).mean(axis=1) > MATERIAL
    if not behind.any():
        raise NotRun
    before, after = (stage1 - oracle)[behind], (em10 - oracle)[behind]
    yield Check(
        f"Where Stage I trails the oracle by over {MATERIAL}, EM10 closes over half of the gap",
        estimate(after - before / 2).high < 0,
        f"from {estimate(before)} to {estimate(after)}, over {behind.sum()} points",
    )
    longest = levels(after, "H").max()
    gap = estimate(at(after, "H", longest))
    yield Check(
        f"At the longest H of those points, EM10 is within {MATERIAL} of the oracle",
        gap.high < MATERIAL,
        f"{gap:+} at H = {longest}",
    )


def rounds_level_off(results: Results) -> Iterator[Check]:
    stage1, em1, em6, em10 = (
        results.curve("em_iterations", name) for name in ("stage1", "em1", "em6", "em10")
    )
    gain = estimate(em10 - em1)
    yield Check("EM10 has less error than EM1", gain.high < 0, f"{gain:+}")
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
