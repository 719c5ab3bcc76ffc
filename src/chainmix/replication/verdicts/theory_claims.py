"""The paper's lemma, theorems and proposition, as checks on the tables of `theory`."""

from collections.abc import Iterator

import numpy as np

from chainmix.replication import rates
from chainmix.replication.verdicts.evidence import (
    MATERIAL,
    Check,
    NotRun,
    Results,
    at,
    estimate,
    levels,
    log_slope,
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
        "Wherever the bound says anything, no method's quantile is below it",
        bool(ratios.min() >= 1),
        f"the errors are {ratios.min():.0f} to {ratios.max():.0f} times the bound",
    )


def concentration(results: Results) -> Iterator[Check]:
    norms, bounds, least = (
        results.curve("concentration", "concentration", metric)
        for metric in ("row_norm", "row_bound", "least_length")
    )
    met = least.max(axis=1) <= levels(least, "H")
    if not met.any():
        raise NotRun
    ratios = (norms / bounds)[met].to_numpy()
    yield Check(
        f"Where H meets the conditions, the largest row norm passes its bound in "
        f"at most {_LEMMA_DELTA:.0%} of draws",
        bool(np.mean(ratios > 1) <= _LEMMA_DELTA),
        f"{np.sum(ratios > 1)} of {ratios.size} draws, at {met.sum()} points; "
        f"the norm is {ratios.min():.3f} to {ratios.max():.3f} of the bound",
    )
    slopes = [
        log_slope(rows, np.log(levels(rows, "H")))
        for _, rows in norms.groupby(norms.index.names.difference(["H"]))
    ]
    yield Check(
        f"It falls at least as fast as H^-0.5, within {_SLOPE_SLACK}, for every S and γ_ps",
        all(slope.high < _SLOPE_SLACK - 0.5 for slope in slopes),
        f"slopes from {min(each.mean for each in slopes):.2f} "
        f"to {max(each.mean for each in slopes):.2f}",
    )


def stage_one_rate(results: Results) -> Iterator[Check]:
    errors = results.curve("stage_one_rate", "stage1")
    means = results.summary("stage_one_rate").query("method == 'stage1' and metric == 'error'")
    rate = rates.stage_one_rate(means).set_axis(means.set_index(errors.index.names).index)[
        errors.index
    ]
    sizes = np.unique(levels(errors, "S"))
    slopes = {
        S: log_slope(at(errors, "S", S), np.log(rate.xs(S, level="S").to_numpy())) for S in sizes
    }
    yield Check(
        "As H grows, the error falls at least as fast as the rate: the log-log slope is 1 or more",
        all(slope.low >= 1 for slope in slopes.values()),
        "; ".join(f"{slope} at S = {S}" for S, slope in slopes.items()),
    )
    constants = (errors.mean(axis=1) / rate).groupby("S").max()
    yield Check(
        "The constant that the bound would need does not grow with S",
        bool(constants.iloc[-1] <= constants.iloc[0]),
        "; ".join(f"{constant:.1e} at S = {S}" for S, constant in constants.items()),
    )
    yield Check("The least value of the rate itself", None, f"{rate.min():.0f}")


def stage_two_rate(results: Results) -> Iterator[Check]:
    least, most = rates.exponents(results.summary("stage_two_rate").iloc[0])
    em1, oracle = (results.curve("stage_two_rate", name) for name in ("em1", "oracle"))
    hundreds = levels(em1, "H") / 100
    fall, oracles = (log_slope(curve, -hundreds) for curve in (em1, oracle))
    yield Check(
        "After one round, log error falls over 100 steps by at least the exponent in the proof",
        fall.low >= 100 * least,
        f"{fall} against {100 * least:.2g}",
    )
    yield Check(
        "It falls no faster than Theorem 3.1 allows",
        fall.high <= 100 * most,
        f"the limit is {100 * most:.3g}",
    )
    yield Check("The oracle's fall", None, f"{oracles}")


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
        yield Check(statement, bool(totals["violations"] == 0), evidence)


def embeddings(results: Results) -> Iterator[Check]:
    ours = results.curve("embeddings", "embedded", embedding="L")
    for rival in _RIVAL_EMBEDDINGS:
        differences = ours - results.curve("embeddings", "embedded", embedding=rival)
        by_instance = {key: estimate(rows) for key, rows in differences.groupby(["skew", "tilt"])}
        yield Check(
            f"On no instance does the L-embedding clearly err over {MATERIAL} more than `{rival}`",
            all(each.low <= MATERIAL for each in by_instance.values()),
            "; ".join(
                f"{each:+} at skew {skew:g}, tilt {tilt:g}"
                for (skew, tilt), each in by_instance.items()
            ),
        )
