"""The paper's claims about its method and the baseline, each as checks on the tables.

Signs and orderings decide. How much is "highly", "approaches" or "largely" is left to remarks.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainmix.replication.verdicts.evidence import (
    LEAST_ERROR,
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

_NAMES = {"stage1": "Stage I", "em10": "EM10", "kausik": "Kausik", "kausik_em": "Kausik + EM"}
_BASELINES = ("kausik", "kausik_em")
# The paper's grid of H is fine up to here, and coarse beyond.
_LOW_H = 100


def beats_baseline(results: Results) -> Iterator[Check]:
    spreads = {}
    for baseline in _BASELINES:
        yield from _beats(results, "cyclic_bump", "stage1", baseline)
        curves = _by_threshold(results, "cyclic_bump", baseline)
        spreads[baseline] = estimate(curves[-1][1] - curves[0][1])
    yield Check(
        "The baseline's worst threshold trails its best, with EM and without",
        min(spread.above(0) for spread in spreads.values()),
        "; ".join(f"{_NAMES[name]} by {spread}" for name, spread in spreads.items()),
        {"spreads": spreads},
    )


def stage_two_helps(results: Results) -> Iterator[Check]:
    stage1, em1, em10, oracle = (
        results.curve("cyclic_bump", name) for name in ("stage1", "em1", "em10", "oracle")
    )
    one_round, ten_rounds = estimate(stage1 - em1), estimate(stage1 - em10)
    yield Check(
        "EM1 and EM10 each have less error than Stage I",
        min(one_round.above(0), ten_rounds.above(0)),
        f"EM1 by {one_round}; EM10 by {ten_rounds}",
        {"one_round": one_round, "ten_rounds": ten_rounds},
    )
    yield _gains_most_at_low_h_and_high_t(stage1 - em10)
    is_short = levels(em10, "H") <= _LOW_H
    yield from _approaches_the_oracle((stage1 - oracle)[is_short], (em10 - oracle)[is_short])


def _gains_most_at_low_h_and_high_t(gains: pd.DataFrame) -> Check:
    T, H = levels(gains, "T"), levels(gains, "H")
    is_short, is_many = H <= _LOW_H, np.median(np.unique(T)) < T
    if not (is_short & is_many).any():
        raise NotRun
    gain = gains[is_short & is_many]
    regions = {"low T": is_short & ~is_many, "high H": ~is_short & is_many}
    others = {name: gains[rows] for name, rows in regions.items() if rows.any()}
    elsewhere = {name: estimate(other) for name, other in others.items()}
    return Check(
        "EM10 gains more at low H and high T than at low T, or at high H",
        min(estimate(gain.mean() - other.mean()).above(0) for other in others.values()),
        f"{estimate(gain)}, against "
        + " and ".join(f"{own} at {name}" for name, own in elsewhere.items()),
        {"gain": estimate(gain), "elsewhere": elsewhere, "low_h": _LOW_H},
    )


def _approaches_the_oracle(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Check]:
    """From the gaps to the oracle at low H, before Stage II and after it."""
    (least_t, most_t), (wide, narrow) = ends(after, "T"), at_ends(after, "T")
    yield Check(
        "At low H, EM10's gap to the oracle narrows as T grows",
        estimate(rise(after, "T")).below(0),
        f"from {wide} at T = {least_t} to {narrow} at T = {most_t}",
        {"wide": wide, "narrow": narrow, "least_t": least_t, "most_t": most_t},
    )

    def closed(rows: np.ndarray) -> Estimate:
        parts = pd.DataFrame([(before - after)[rows].mean(), before[rows].mean()])
        return of_means(parts, lambda means: means[0] / np.maximum(means[1], LEAST_ERROR))

    T, H = levels(after, "T"), levels(after, "H")
    shares = {size: closed(size == T) for size in np.unique(T).tolist()}
    first_gap = estimate(at(before, "T", most_t))
    yield remark(
        "The share of Stage I's gap to the oracle that EM10 closes at low H",
        "; ".join(f"{share.mean:.0%} at T = {size}" for size, share in shares.items())
        + f", where the share is {shares[most_t]} and Stage I's gap is {first_gap}",
        closed=shares,
        first_gap=first_gap,
    )
    if (longer := (most_t == T) & (H > _LOW_H / 2)).any():
        gap = estimate(after[longer])
        yield remark(
            "EM10's gap to the oracle at the greatest T, over the upper half of low H",
            f"{gap} for H from {H[longer].min()}, which closes {closed(longer)} of Stage I's gap",
            last_gap=gap,
            longer_h=H[longer].min(),
        )


def rounds_level_off(results: Results) -> Iterator[Check]:
    stage1, em1, em6, em10 = (
        results.curve("em_iterations", name) for name in ("stage1", "em1", "em6", "em10")
    )
    first, further = estimate(stage1 - em1), estimate(em1 - em10)
    yield Check(
        "EM1 has less error than Stage I, and EM10 less than EM1",
        min(first.above(0), further.above(0)),
        f"by {first}, and then by {further}",
        {"first": first, "further": further},
    )
    for axis, size, sign in (("H", "small", -1), ("T", "large", 1)):
        places, gains = ends(em10, axis), at_ends(em1 - em10, axis)
        yield Check(
            f"The rounds after the first gain more when {axis} is {size}",
            estimate(sign * rise(em1 - em10, axis)).above(0),
            f"{gains[0]} at {axis} = {places[0]}; {gains[1]} at {axis} = {places[1]}",
            {axis: places, f"gains_by_{axis}": gains},
        )
    early, late = (em1 - em6) / 5, (em6 - em10) / 4
    yield Check(
        "A round from 7 to 10 gains less than a round from 2 to 6",
        estimate(late - early).below(0),
        f"{estimate(late)} against {estimate(early)}",
    )
    last_rounds, whole = estimate(em6 - em10), estimate(stage1 - em10)
    yield remark(
        "The gain of rounds 7 to 10, beside that of all ten",
        f"{last_rounds} of {whole}",
        last_rounds=last_rounds,
        whole=whole,
    )
    shortest = at_ends(stage1, "H")[0]
    yield remark("Stage I's error at the least H", f"{shortest}", shortest=shortest)


def beats_baseline_on_lastfm(results: Results) -> Iterator[Check]:
    for stage in ("stage1", "em10"):
        for baseline in _BASELINES:
            yield from _beats(results, "lastfm", stage, baseline)


def _beats(results: Results, figure: str, stage: str, baseline: str) -> Iterator[Check]:
    threshold, theirs = _by_threshold(results, figure, baseline)[0]
    leads = theirs - results.curve(figure, stage)
    lead = estimate(leads)
    yield Check(
        f"{_NAMES[stage]} has less error than {_NAMES[baseline]} at its best threshold",
        lead.above(0),
        f"by {lead}, at a threshold of {threshold:g}",
        {f"lead_over_{baseline}": lead},
    )
    losses = sum(estimate(row).high < 0 for _, row in leads.iterrows())
    yield remark(
        f"Points at which {_NAMES[stage]} clearly has more error than {_NAMES[baseline]}",
        f"{losses} of {len(leads)}",
        **{f"losses_to_{baseline}": losses, "points": len(leads)},
    )


def _by_threshold(results: Results, figure: str, method: str) -> list[tuple[float, pd.DataFrame]]:
    """Best first."""
    thresholds = results.values(figure, "threshold")
    if not thresholds:
        raise NotRun
    curves = [(value, results.curve(figure, method, threshold=value)) for value in thresholds]
    return sorted(curves, key=lambda pair: pair[1].mean(axis=None))
