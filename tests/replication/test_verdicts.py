import re

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, draw

from chainmix.instances import cyclic_bump
from chainmix.metrics import permutation_error
from chainmix.model.counts import count_trajectories
from chainmix.replication import timing
from chainmix.replication.method import Sample
from chainmix.replication.methods.two_stage import two_stage
from chainmix.replication.verdicts import agreement, claims
from chainmix.replication.verdicts.departures import effects
from chainmix.replication.verdicts.evidence import Check, Estimate, Outcome, Results
from chainmix.replication.verdicts.judging import judge, verdict
from chainmix.replication.verdicts.mixing_claims import slow_mixing_hurts
from chainmix.replication.verdicts.published import chains_scored, read_published


@pytest.fixture(scope="module")
def authors(data):
    return Results(read_published({path.name: path for path in (data / "published").iterdir()}))


def repeats(curves, noise=0.0, seed=0):
    """Errors by method at H = 10 and 100, with noise that all methods of a repeat share."""
    shared = np.random.default_rng(seed).normal(0, noise, (2, 30))
    return pd.DataFrame(
        {
            "method": method,
            "H": H,
            "metric": "error",
            "repeat": repeat,
            "value": errors[at] + shared[at, repeat],
        }
        for method, errors in curves.items()
        for at, H in enumerate([10, 100])
        for repeat in range(30)
    )


def compared(ours, theirs):
    return agreement.compare(agreement.means(ours), agreement.means(theirs))


@pytest.mark.slow
@pytest.mark.parametrize(("rounds", "agrees"), [(10, True), (1, False)])
def test_a_method_that_stops_early_is_flagged_against_the_published_numbers(
    authors, rounds, agrees
):
    rows = []
    for H in (50, 70, 100):
        for repeat in range(30):
            X, truth = draw(cyclic_bump(first_shift=0), 400, H, seed=[H, repeat], shuffle=False)
            sample = Sample(count_trajectories(X, 10), 3, 0, None)
            labels = two_stage(sample, rounds, 0, False, 1, 0)[f"em{rounds}"].labels
            rows.append(("em10", 400, H, "error", repeat, permutation_error(truth, labels)))
    ours = pd.DataFrame(rows, columns=["method", "T", "H", "metric", "repeat", "value"])
    points = compared(ours, authors.table("cyclic_bump"))
    assert (len(points), agreement.agrees(points)) == (3, agrees)


def test_a_point_is_apart_beyond_both_the_noise_and_the_floor():
    def apart(shift, noise):
        ours, theirs = (repeats({"em10": [0.3, 0.3 + each]}, noise) for each in (shift, 0))
        return compared(ours, theirs)["apart"].tolist()

    assert apart(0.011, 0) == [False, True]
    assert apart(0.009, 0) == apart(0.05, 0.1) == [False, False]


@pytest.mark.parametrize(("method", "agrees"), [("em10", False), ("kausik_em", False)])
def test_a_steady_bias_is_flagged_though_no_point_is_apart(method, agrees):
    points = compared(*(repeats({method: [error, error]}, 0.1) for error in (0.325, 0.3)))
    assert not points["apart"].any()
    assert agreement.agrees(points) == agrees


@pytest.mark.parametrize(
    ("em10", "expected"),
    [([0.25, 0.0], "holds"), ([0.39, 0.04], "holds in part"), ([0.5, 0.1], "does not hold")],
)
def test_a_verdict_follows_paired_differences(em10, expected):
    at_high_t = {"oracle": [0.2, 0], "stage1": [0.4, 0.05], "em1": em10, "em10": em10}
    at_low_t = dict.fromkeys(at_high_t, (0.4, 0.05)) | {"oracle": (0.3, 0)}
    table = pd.concat(
        repeats(errors, noise=0.2).assign(T=T)
        for T, errors in {100: at_low_t, 600: at_high_t}.items()
    )
    assert verdict(list(claims.stage_two_helps(Results({"cyclic_bump": table})))) == expected


@pytest.mark.parametrize(("slow_rate", "expected"), [(1.0, "holds"), (3.0, "does not hold")])
def test_rates_of_decay_are_recovered(slow_rate, expected):
    curves = {
        q: {name: 0.4 * np.exp(-rate * np.array([0.01, 0.1])) for name in ("em10", "oracle")}
        for q, rate in {0.01: slow_rate, 0.2: 2.0}.items()
    }
    table = pd.concat(repeats(errors).assign(q=q) for q, errors in curves.items())
    checks = list(slow_mixing_hurts(Results({"spectral_gap": table}), Results({})))
    assert checks[0].evidence.startswith(f"{slow_rate:.3f} against 2.000")
    assert verdict(checks) == expected


def test_claims_without_tables_are_not_run():
    assert [verdict(checks) for checks in judge(Results({}), Results({})).values()] == [
        "not run"
    ] * 7


def test_a_departure_matters_only_where_it_moves_a_curve():
    before = repeats({"oracle": [0.2, 0.1], "kausik": [0.4, 0.4]}, 0.1)
    after = repeats({"oracle": [0.2, 0.105], "kausik": [0.5, 0.5]}, 0.1)
    assert [(each.curve, each.matters) for each in effects(before, after)] == [
        ("kausik", True),
        ("oracle", False),
    ]


def test_the_authors_own_tables_give_the_numbers_in_their_paper(authors):
    assert authors.curve("unknown_k", "em10", H=100).mean(axis=None) == pytest.approx(
        0.136, abs=5e-4
    )
    assert authors.curve("lastfm", "em10").mean(axis=None) == pytest.approx(0.227, abs=5e-4)
    assert verdict(list(claims.beats_baseline_on_lastfm(authors))) == "holds"


def test_the_authors_raw_times_fit_a_line_in_t(authors):
    seconds = authors.curve("scaling_T", timing.TRUNCATED, "total_time").mean(axis=1)
    fit = timing.r_squared(seconds.index.get_level_values("T").to_numpy(), seconds.to_numpy(), "T")
    assert fit == pytest.approx(0.985, abs=5e-4)


def test_an_interval_that_spans_a_boundary_decides_nothing():
    share = Estimate(0.484, 0.452, 0.516)
    assert [share.above(limit).name for limit in (0.4, 0.5, 0.6)] == ["YES", "UNDECIDED", "NO"]
    assert [share.below(limit).name for limit in (0.4, 0.5, 0.6)] == ["NO", "UNDECIDED", "YES"]
    verdicts = [verdict([Check("", share.above(0.5), ""), Check("", each, "")]) for each in Outcome]
    assert verdicts == ["does not hold", "undecided", "undecided in part"]


def test_agreement_at_zero_or_at_chance_is_counted_apart():
    errors = {"em10": [0.62, 0.002], "em1": [0.48, 0.05], "kausik": [0.48, 0.3]}
    points = compared(repeats(errors), repeats(errors | {"em1": [0.48, 0.2]}))
    trivial = agreement.is_trivial(points, chains_scored("cyclic_bump", points["method"]))
    assert sorted(points.loc[trivial, "ours"].round(3)) == [0.002, 0.48, 0.62]
    tally = agreement.tally(points.assign(trivial=trivial))
    assert (tally["telling"], tally["telling_agreeing"]) == (3, 2)


def test_the_committed_article_argues_every_claim():
    article = (ROOT / "figures/reference/article.typ").read_text("utf-8")
    assert "We would suggest three small changes" in article
    assert not re.search(r"^- |cluster\(s\)", article, re.MULTILINE)
