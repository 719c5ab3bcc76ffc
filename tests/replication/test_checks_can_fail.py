"""Results built to pass every check, and for each check a doctoring that must fail it."""

from copy import deepcopy
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

from chainmix.replication.verdicts.evidence import Outcome, Results
from chainmix.replication.verdicts.judging import judge, judge_theory, verdict


def rows(method, value, metric="error", **axes):
    """`value` is a number, or a function of the axes. It has no noise."""
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return pd.DataFrame(
        {"method": method, **point, "metric": metric, "repeat": repeat}
        | {"value": value(**point) if callable(value) else value}
        for point in points
        for repeat in range(2)
    )


def against_baseline():
    H, thresholds = [10, 100], [1e-5, 1e-3]
    return [
        *(
            rows(name, error, H=H)
            for name, error in {"oracle": 0.1, "stage1": 0.2, "em10": 0.1}.items()
        ),
        *(
            rows(name, lambda H, threshold: 0.4 + 100 * threshold, H=H, threshold=thresholds)
            for name in ("kausik", "kausik_em")
        ),
    ]


def cyclic_bump():
    """Stage II reaches the oracle, and has the most to gain at low H and high T."""
    grid, thresholds = {"T": [100, 600], "H": [20, 80, 200]}, [1e-5, 1e-3]
    errors = {
        "oracle": 0.1,
        "stage1": lambda T, H: 0.3 if T == 600 and H <= 100 else 0.15,
        "em1": 0.12,
        "em10": lambda T, H: 0.1 if T == 600 else 0.11,
    }
    return [rows(name, error, **grid) for name, error in errors.items()] + [
        rows(name, lambda T, H, threshold: 0.4 + 100 * threshold, **grid, threshold=thresholds)
        for name in ("kausik", "kausik_em")
    ]


def rounds():
    errors = {"stage1": 0.4, "em1": lambda T, H: 0.2 + T / H / 200, "em6": 0.2, "em10": 0.2}
    return [rows(name, error, T=[100, 200], H=[10, 20]) for name, error in errors.items()]


def scaling():
    parts = []
    for grid in ({"T": [400], "S": [10, 20, 30, 40, 50]}, {"T": [100, 300, 800], "S": [20]}):
        times = {
            "total_time": lambda T, S: S**2 * T,
            "svd_time": lambda T, S: S**2,
            "refinement_time": lambda T, S: T,
            "embedding_time": 1,
            "kmeans_time": 1,
        }
        parts += [rows("dense", value, metric, **grid) for metric, value in times.items()]
        parts.append(rows("em10", lambda T, S: S / T, **grid))
    return parts


@cache
def _passing():
    constants = {"T": [100], "H": [100, 1000], "c1": [0.001, 0.1], "c2": [0.01, 0.1]}
    maze, long = {"H": [100, 1000], "q": [0.01, 0.2]}, {"S": [5], "H": [10**4, 10**5]}
    sizes, skews = {"T": [100], "S": [5, 10], "H": [20, 40]}, {"H": [10], "skew": [1], "tilt": [0]}
    parts = {
        "cyclic_bump": cyclic_bump(),
        "lastfm": against_baseline(),
        "em_iterations": rounds(),
        "scaling": scaling(),
        "unknown_k": [
            rows("em10", 0.0, T=[100], H=constants["H"]),
            rows("em10", lambda T, H, c1, c2: c1 + c2 / 100, **constants),
            rows("stage1", 1.0, "found_k", **constants),
        ],
        "spectral_gap": [
            rows("em10", lambda H, q: np.exp(-q * H / 100), **maze),
            rows("oracle", lambda H, q: np.exp(-H / 500), **maze),
        ],
        "concentration": [
            rows("concentration", value, metric, **long)
            for metric, value in {
                "row_norm": lambda S, H: H**-0.5,
                "row_bound": 0.1,
                "least_length": 100,
            }.items()
        ],
        "stage_one_rate": [rows("stage1", lambda T, S, H: 100 / H**2, **sizes)],
        "stage_two_rate": [
            rows(name, lambda H, scale=scale: scale * np.exp(-H / 100), H=[100, 200])
            for name, scale in {"stage1": 1.5, "em1": 1, "oracle": 1}.items()
        ],
        "embeddings": [
            rows("embedded", 0.15, embedding=["L"], **skews),
            rows("embedded", 0.2, embedding=["doublet", "symmetrised", "kernel"], **skews),
        ],
    }
    tables = {figure: pd.concat(each, ignore_index=True) for figure, each in parts.items()}
    exact = {"gamma_ps": 0.9, "Delta_W2": 0.1, "D_pi": 0.02, "eta_p": 3}
    totals = product(["a", "b", "b_relaxed", "c"], ["violations", "vacuous", "largest_ratio"])
    means = {
        "bound": pd.DataFrame({"method": ["oracle"], "mean": 0.2, "lower_bound": 0.01}),
        "stage_one_rate": tables["stage_one_rate"].query("repeat == 0").assign(**exact),
        "stage_two_rate": pd.DataFrame([exact]),
        "gaps": pd.DataFrame(
            {"S": S, "metric": metric, "mean": S**power}
            for S in (10.0, 20.0, 40.0)
            for metric, power in {"D_pi": -1, "Delta_W2": -2, "alpha_Delta2": -3}.items()
        ),
        "inequalities": pd.DataFrame(totals, columns=["method", "metric"]).assign(
            mean=0.0, repeats=9
        ),
    }
    return Results(tables, means)


def passing():
    return deepcopy(_passing())


def checks(results):
    claims = judge(results, Results({})) | judge_theory(results)
    return [
        [check.outcome for check in claim if check.outcome is not None and not check.hypothesis]
        for name, claim in claims.items()
        if name != "gap_of_pairs"  # it reads no table
    ]


# By claim, for each of its checks: the figure, the rows to change, and their new value.
DOCTORINGS = [
    [
        ("cyclic_bump", "method == 'kausik'", "0.1"),
        ("cyclic_bump", "method == 'kausik_em'", "0.1"),
        ("cyclic_bump", "threshold > 0", "0.5"),
    ],
    [
        ("cyclic_bump", "method == 'em1'", "0.4"),
        ("cyclic_bump", "method == 'stage1'", "0.3 + H / 1000"),
        ("cyclic_bump", "method == 'em10'", "0.12"),
    ],
    [
        ("em_iterations", "method == 'em1'", "0.1"),
        ("em_iterations", "method == 'em1'", "0.2 + T * H / 10**5"),
        ("em_iterations", "method == 'em1'", "0.2 + 100 / T / H"),
        ("em_iterations", "method == 'em6'", "0.25"),
    ],
    [
        ("scaling", "metric == 'error'", "1 / S"),
        ("scaling", "metric == 'error'", "T / 1000"),
        ("scaling", "metric == 'svd_time'", "0.5"),
    ],
    [
        ("unknown_k", "method == 'em10' and c1 > 0", "c1 + 2 * c2"),
        ("unknown_k", "method == 'em10' and c1 > 0 and H == 1000", "0.06"),
    ],
    [("spectral_gap", "method == 'em10'", "0.3")],
    [
        ("lastfm", "method == 'stage1'", "0.9"),
        ("lastfm", "method == 'kausik_em'", "0.15"),
        ("lastfm", "method == 'em10'", "0.9"),
        ("lastfm", "method == 'kausik_em'", "0.05"),
    ],
    [("bound", "method == 'oracle'", "0.001")],
    [("concentration", "metric == 'row_bound'", "0.001")],
    [("stage_one_rate", "H > 0", "H**-0.5")],
    [("stage_two_rate", "method == 'em1'", "1.5 * exp(-H / 100)")],
    [("inequalities", f"method == '{name}'", "1") for name in ("a", "b", "b_relaxed", "c")],
    [("gaps", f"metric == '{name}'", "1 / S") for name in ("Delta_W2", "alpha_Delta2")],
    [
        ("embeddings", f"embedding == '{name}'", "0.1")
        for name in ("doublet", "symmetrised", "kernel")
    ],
]


def test_the_undoctored_results_pass_and_every_check_has_a_doctoring():
    assert checks(passing()) == [[Outcome.YES] * len(claim) for claim in DOCTORINGS]


@pytest.mark.parametrize(
    ("claim", "check"),
    [(claim, check) for claim, each in enumerate(DOCTORINGS) for check in range(len(each))],
)
def test_doctored_results_fail(claim, check):
    results, (figure, where, value) = passing(), DOCTORINGS[claim][check]
    table, column = (
        (results.tables[figure], "value")
        if figure in results.tables
        else (results.means[figure], "mean")
    )
    table.loc[table.eval(where), column] = table.eval(value)
    assert checks(results)[claim][check] == Outcome.NO


def test_times_and_asides_are_remarks_that_leave_the_verdict():
    results = passing()
    times, errors = results.tables["scaling"], results.tables["unknown_k"]
    times.loc[times["metric"] == "total_time", "value"] += 10**6
    times.loc[times["metric"] == "refinement_time", "value"] = 0.5
    errors.loc[errors["c1"].isna(), "value"] = 0.3
    judged = judge(results, Results({}))
    assert verdict(judged["scaling"]) == verdict(judged["unknown_k"]) == "holds"
    along_t = next(check for check in judged["scaling"] if "along T" in check.statement)
    assert along_t.evidence.startswith("a line has R² 1.000")
    by_t = along_t.numbers["ours_by_T"]
    assert by_t.slope.mean < by_t.upper_slope.mean < 0.2
