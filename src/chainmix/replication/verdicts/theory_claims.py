"""The paper's lemma, theorems and proposition, as checks on the tables of `theory`."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from chainmix import instances, theory
from chainmix.model.chains import Chains
from chainmix.replication import rates
from chainmix.replication.pairs import chains_of_pairs
from chainmix.replication.verdicts.evidence import (
    Check,
    NotRun,
    Outcome,
    Results,
    at,
    estimate,
    levels,
    log_slope,
    remark,
)

_LEMMA_DELTA = 0.05
_SLOPE_SLACK = 0.1
_INEQUALITIES = {
    "a": "(a) log(e/2)·αΔ² / p_max ≤ D_π",
    "b": "(b) Δ_W² ≤ 2·p_max·D_π / log(e/2) + 4H²(π, π′)",
    "b_relaxed": "(b) in its relaxed form, with Dobrushin's coefficient as ρ",
    "c": "(c) αΔ²/2 − (√η_π − 1)² ≤ Δ_W²",
}
_RIVAL_EMBEDDINGS = ("doublet", "symmetrised", "kernel")


def lower_bound(results: Results) -> Iterator[Check]:
    table = results.summary("bound")
    rows = table[table["lower_bound"] > 0]
    if rows.empty:
        raise NotRun
    ratios = rows["mean"] / rows["lower_bound"]
    yield Check(
        "Hypotheses: ergodic chains, and an εT of 1 or more",
        Outcome.YES,
        f"met in {len(rows)} of {len(table)} rows, and only those are checked",
        hypothesis=True,
    )
    yield Check(
        "Hypothesis: each method is stable, and does as well when the clusters' sizes shift",
        Outcome.UNDECIDED,
        "We do not test this",
        hypothesis=True,
    )
    yield Check(
        "Wherever the bound says anything, no method's quantile is below it",
        Outcome.of(ratios.min() >= 1),
        f"the errors are {ratios.min():.0f} to {ratios.max():,.0f} times the bound",
        {"least": ratios.min(), "most": ratios.max()},
    )


def concentration(results: Results) -> Iterator[Check]:
    norms, bounds, least = (
        results.curve("concentration", "concentration", metric)
        for metric in ("row_norm", "row_bound", "least_length")
    )
    met = least.max(axis=1) <= levels(least, "H")
    if not met.any():
        raise NotRun
    yield Check(
        "Hypotheses: H meets the lemma's conditions, with their constants",
        Outcome.YES,
        f"met at {met.sum()} of {len(met)} points; the rest are left out of the next check",
        hypothesis=True,
    )
    ratios = (norms / bounds)[met].to_numpy()
    yield Check(
        f"Where H meets the conditions, the largest row norm passes its bound in "
        f"at most {_LEMMA_DELTA:.0%} of draws",
        Outcome.of(np.mean(ratios > 1) <= _LEMMA_DELTA),
        f"{np.sum(ratios > 1)} of {ratios.size} draws; "
        f"the norm is {ratios.min():.3f} to {ratios.max():.3f} of the bound",
        {"draws": ratios.size, "most": ratios.max()},
    )
    slopes = [
        log_slope(rows, np.log(levels(rows, "H")))
        for _, rows in norms.groupby(norms.index.names.difference(["H"]))
    ]
    yield remark(
        "The norm's log-log slope in H, where a fall as 1/√H would give −0.5",
        f"from {min(each.mean for each in slopes):.2f} to {max(each.mean for each in slopes):.2f}",
    )


def stage_one_rate(results: Results) -> Iterator[Check]:
    errors = results.curve("stage_one_rate", "stage1")
    means = results.summary("stage_one_rate").query("method == 'stage1' and metric == 'error'")
    rate = rates.stage_one_rate(means).set_axis(means.set_index(errors.index.names).index)[
        errors.index
    ]
    yield _long_enough(means, rates.stage_one_length)
    sizes = np.unique(levels(errors, "S"))
    slopes = {
        S: log_slope(at(errors, "S", S), np.log(rate.xs(S, level="S").to_numpy())) for S in sizes
    }
    yield Check(
        "As H grows, the error falls at least as fast as the rate: the log-log slope is above 1",
        min(slope.above(1) for slope in slopes.values()),
        "; ".join(f"{slope} at S = {S}" for S, slope in slopes.items()),
    )
    yield remark(
        "The bound on the share misplaced, with the appendix's constant of 2¹³",
        f"{rates.BOUND_CONSTANT * rate.min():,.0f} at least; {rate.min():,.0f} with 1 for it",
    )


def stage_two_rate(results: Results) -> Iterator[Check]:
    means = results.summary("stage_two_rate")
    least, most = rates.exponents(means.iloc[0])
    stage1, em1, oracle = (
        results.curve("stage_two_rate", name) for name in ("stage1", "em1", "oracle")
    )
    yield _long_enough(means, rates.stage_two_length)
    gain = estimate(stage1 - em1)
    yield Check("One round of Stage II lowers Stage I's error", gain.above(0), f"by {gain}")
    hundreds = levels(em1, "H") / 100
    fall, stage1s, oracles = (log_slope(curve, -hundreds) for curve in (em1, stage1, oracle))
    yield remark(
        "The fall of log error over 100 steps",
        f"{fall} after one round, {stage1s} for Stage I alone and {oracles} for the oracle. The "
        f"proof gives {100 * least:.2g} or more, and Theorem 3.1 allows {100 * most:.3g}",
        fall=fall,
        oracles_fall=oracles,
    )


def gap_of_pairs(_: Results) -> Iterator[Check]:
    examples = {
        "independent draws": Chains(np.full((1, 2, 2), 0.5), np.full((1, 2), 0.5)),
        "the bump of Theorem 4.2's figure": instances.scaled_bump(),
        "a lazy bump": instances.lazy_bump(speed=0.1),
    }
    gaps = {
        name: [theory.pseudo_spectral_gap(each) for each in (chains, chains_of_pairs(chains))]
        for name, chains in examples.items()
    }
    yield Check(
        "The chain of pairs has the same pseudo-spectral gap as the chain",
        Outcome.of(all(np.isclose(own, of_pairs) for own, of_pairs in gaps.values())),
        "; ".join(
            f"{pairs:.3f} against {own:.3f} for {name}" for name, (own, pairs) in gaps.items()
        ),
    )


def _long_enough(means: pd.DataFrame, needed: Callable[[pd.DataFrame], pd.Series]) -> Check:
    statement = "Hypotheses: H is as long as the theorem asks, even with a constant of 1"
    try:
        lengths = needed(means)
    except KeyError as absent:
        evidence = f"the table has no column {absent}"
        return Check(statement, Outcome.UNDECIDED, evidence, hypothesis=True)
    short = lengths / means["H"]
    return Check(
        statement,
        Outcome.of(short.max() <= 1),
        f"it asks for {short.min():,.0f} to {short.max():,.0f} times our H, or at least "
        f"{float(f'{lengths.min():.2g}'):,.0f} steps",
        {"too_short_by": short.min()},
        hypothesis=True,
    )


def inequalities(results: Results) -> Iterator[Check]:
    table = results.summary("inequalities")
    for name, statement in _INEQUALITIES.items():
        by_metric = table[table["method"] == name].groupby("metric")
        totals, draws = by_metric["mean"].sum(), by_metric["repeats"].sum().max()
        evidence = (
            f"{totals['violations']:.0f} counterexamples in {draws:,} sets of chains; "
            f"the ratio of the sides reaches {by_metric['mean'].max()['largest_ratio']:.3f}"
        )
        if totals["vacuous"]:
            evidence += f"; it says nothing in {totals['vacuous'] / draws:.0%} of them"
        yield Check(statement, Outcome.of(totals["violations"] == 0), evidence, {"draws": draws})


def hierarchy(results: Results) -> Iterator[Check]:
    gaps = results.summary("gaps").pivot_table("mean", "S", "metric")
    if len(gaps) < 2:
        raise NotRun
    S = gaps.index.to_numpy()
    for name, smaller in {
        "S·Δ_W²": S * gaps["Delta_W2"],
        "S²·αΔ²": S**2 * gaps["alpha_Delta2"],
    }.items():
        ratios = gaps["D_pi"] / smaller
        slope = round(np.polyfit(np.log(S), np.log(ratios), 1)[0], 2) + 0.0
        yield Check(
            f"D_π grows as {name} does: the log-log slope of their ratio is within {_SLOPE_SLACK} "
            "of 0",
            Outcome.of(abs(slope) < _SLOPE_SLACK),
            f"the slope is {slope:.2f}, and the ratio from {ratios.min():.3f} to "
            f"{ratios.max():.3f}, for S from {S.min()} to {S.max()}",
        )


def embeddings(results: Results) -> Iterator[Check]:
    ours = results.curve("embeddings", "embedded", embedding="L")
    for rival in _RIVAL_EMBEDDINGS:
        differences = ours - results.curve("embeddings", "embedded", embedding=rival)
        by_instance = {key: estimate(rows) for key, rows in differences.groupby(["skew", "tilt"])}
        yield Check(
            f"Over the instances, the L-embedding has less error than the {rival} one",
            estimate(differences).below(0),
            f"{estimate(differences):+} in all: "
            + "; ".join(
                f"{each:+} at skew {skew:g}, tilt {tilt:g}"
                for (skew, tilt), each in by_instance.items()
            ),
        )
