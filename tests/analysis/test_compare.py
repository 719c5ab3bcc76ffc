from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import draw
from scipy.stats import fisher_exact
from sklearn.metrics import adjusted_rand_score

from chainmix import InputError, MarkovMixture, compare, read_sequences
from chainmix.analysis import measures, significance
from chainmix.analysis.measures import Units
from chainmix.analysis.multiplicity import holm
from chainmix.cli import main
from chainmix.data.validation import validate_sequences
from chainmix.errors import DataWarning
from chainmix.instances import cyclic_bump

COLUMNS = ["kind", "what", "group", "baseline_rate", "rate", "low", "high", "p_adjusted"]
LOG = "--id visit --state page"


def visits(count, buying, seed, pages=("home", "item", "help")):
    rng = np.random.default_rng(seed)
    return [
        [*map(str, rng.choice(pages, rng.integers(2, 9))), *["pay"] * int(rng.random() < buying)]
        for _ in range(count)
    ]


def write_log(path, rows, **columns):
    log = pd.DataFrame({"visit": range(len(rows)), "page": rows, **columns})
    log.explode("page").to_csv(path, index=False)


def row_of(table, kind, what):
    return table.set_index(["kind", "what"]).sort_index().loc[[(kind, what)]].iloc[0]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


A, B = visits(1000, 0.15, 0), visits(1000, 0.23, 1)
BY = ["a"] * 1000 + ["b"] * 1000


def test_the_rates_are_those_counted_by_hand():
    table = compare(A + B, BY, goal="pay")
    assert (list(table), table["kind"][0], table["p_adjusted"][0] < 0.05) == (COLUMNS, "overall", 1)
    goal, step = row_of(table, "goal", "pay"), row_of(table, "step", "home → item")
    bought = [np.mean(["pay" in visit for visit in group]) for group in (A, B)]
    assert [goal["baseline_rate"], goal["rate"]] == pytest.approx(bought)
    reach = 1.96 * np.sqrt(sum(share * (1 - share) / 1000 for share in bought))
    assert [goal["low"], goal["high"]] == pytest.approx(
        np.diff(bought) + np.array([-reach, reach]), abs=1e-3
    )
    after_home = [b for visit in B for a, b in pairwise(visit) if a == "home"]
    assert step["rate"] == pytest.approx(after_home.count("item") / len(after_home))
    assert goal["p_adjusted"] < 0.01 < 0.05 < step["p_adjusted"]


@pytest.mark.parametrize(
    "table", [[[0, 100], [10, 90]], [[0, 950], [3, 47]], [[150, 850], [190, 810]], [[4, 6], [9, 1]]]
)
def test_independent_trials_get_about_fishers_p(table):
    hits, trials = np.array(table, float)[:, :1], np.sum(table, axis=1)[:, None]
    assert 0.5 < significance.p_values(hits, trials, np.ones(1))[0] / fisher_exact(table).pvalue < 4


def test_holms_method_by_hand():
    p = np.array([0.04, 0.01, 0.03])
    assert holm(p) == pytest.approx([0.06, 0.03, 0.06])
    assert holm(p, np.array([8, 1, 1])) == pytest.approx([0.05, 0.05, 0.05])


def test_steps_that_repeat_within_a_sequence_raise_no_false_alarms_and_intervals_cover():
    alarms, covered = [], []
    for seed in range(60):
        X, _ = draw(cyclic_bump(5, 1), 120, 150, seed, concentration=2)
        table = compare(X, np.arange(120) < 40, random_state=seed)
        alarms.append((table["p_adjusted"] < 0.05).any())
        covered += table.query("kind == 'step'").eval("low <= 0 <= high").tolist()
    assert np.mean(alarms) <= 0.1
    assert 0.92 < np.mean(covered) < 0.98


def test_sessions_of_one_id_are_one_unit():
    rng = np.random.default_rng(0)
    habit = rng.random(24)
    log = pd.DataFrame({"user": np.repeat(range(24), 400), "t": np.tile(range(400), 24)})
    log["page"] = np.where(rng.random(len(log)) < habit[log["user"]] ** 3, "cart", "home")
    log["t"] += log["t"] // 4 * 100
    X = read_sequences(log, id="user", time="t", state="page", session_gap=50)
    by = np.repeat(np.arange(24) % 2, 100)
    by_user, as_if_independent = compare(X, by), compare(list(X), by)
    assert by_user.attrs["units"] == {0: 12, 1: 12}
    assert as_if_independent["p_adjusted"][0] < 0.05 < by_user["p_adjusted"][0]


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
def test_whole_weights_are_copies_and_relative_ones_have_no_scale():
    X, by, weights = A[:150] + B[:150], BY[850:1150], np.arange(300) % 3 + 1
    copied = compare([X[row] for row in np.repeat(range(300), weights)], np.repeat(by, weights))
    tested = ["what", "baseline_rate", "rate", "low", "high"]
    pd.testing.assert_frame_equal(compare(X, by, sample_weight=weights)[tested], copied[tested])
    relative = compare(X, by, sample_weight=weights * 1000, relative_weights=True)
    pd.testing.assert_frame_equal(relative, compare(X, by, sample_weight=weights / 7))
    widths = [row_of(table, "state", "pay") for table in (relative, copied)]
    assert widths[0]["high"] - widths[0]["low"] > 1.3 * (widths[1]["high"] - widths[1]["low"])


def test_many_small_differences_add_up_in_the_overall_test():
    X, truth = draw(cyclic_bump(30, 2, zeta=0.016), 500, 100)
    table = compare(X, truth)
    assert table["p_adjusted"][0] < min(0.01, table["p_adjusted"][1:].min())


def test_clusters_are_compared_and_checked_against_the_groups():
    X, truth = draw(T=150, H=80)
    model = MarkovMixture(3).fit(X)
    table = compare(X, truth, model, baseline=2)
    assert table.attrs["adjusted_rand_index"] == pytest.approx(
        adjusted_rand_score(truth, model.predict(X))
    )
    shares = pd.crosstab(truth, model.predict(X), normalize="index")
    for row in table.query("kind == 'cluster'").itertuples():
        assert [row.baseline_rate, row.rate] == shares[int(row.what)][[2, row.group]].tolist()


def test_the_baseline_is_first_in_sorted_order_and_groups_go_by_id():
    by = pd.Series([10] * 20 + [9] * 20 + [None] * 5)
    with pytest.warns(DataWarning, match="left out 5 sequence"):
        assert compare(A[:45], by).attrs["baseline"] == 9
    X = read_sequences(
        pd.DataFrame({"id": list("abcdefghijklmnopqrst"), "s": "x y"}), id="id", sequence="s"
    )
    groups = pd.Series(["p"] * 10 + ["q"] * 10, X.ids)
    assert compare(X, groups[::-1]).equals(compare(X, groups.tolist()))


@pytest.mark.parametrize(
    ("by", "options", "words"),
    [
        (["a"] * 30, {}, "there are 1: 'a'"),
        (["a"] * 25 + ["b"] * 5, {}, "needs 10 units.*'b' has 5"),
        (["a"] * 29, {}, "one group for each of the 30"),
        (["a", "b"] * 15, {"baseline": "c"}, "'c' is no group"),
        (["a", "b"] * 15, {"goal": "paid"}, "'paid' is not a state"),
        ("arm", {}, "covariates='arm'"),
    ],
)
def test_what_cannot_be_compared_gets_no_p_value(by, options, words):
    with pytest.raises(InputError, match=words):
        compare(A[:30], by, **options)


def test_the_command_names_what_vanished_first_and_keeps_text_as_text(capsys):
    risky = "</svg><script>alert(1)</script>"
    write_log("before.csv", visits(300, 0.1, 2, ("home", "item", risky)))
    write_log("later.csv", visits(300, 0.4, 3, ("home", "item")))
    assert main(f"compare before.csv later.csv {LOG} --goal pay --out out".split()) == 0
    said, page = capsys.readouterr().out, Path("out/comparison.html").read_text()
    assert said.index(f"{risky} (vanished)") < said.index("reach the goal")
    assert ("<script" in page, "&lt;script&gt;" in page, "<svg" in page) == (False, True, True)
    table = pd.read_csv("out/differences.csv")
    assert (list(table), table["rate"][1], table["group"][1]) == (COLUMNS, 0, "later")


def test_with_no_difference_the_command_lists_nothing(capsys):
    write_log("log.csv", A, arm=[1, 2] * 500)
    assert main(f"compare log.csv {LOG} --by arm --out out".split()) == 0
    said = capsys.readouterr().out
    assert ("The baseline is 1," in said, "No clear difference" in said) == (True, True)
    assert " points" not in said + Path("out/comparison.html").read_text()
    assert len(pd.read_csv("out/differences.csv")) > 15
    assert main(f"compare log.csv {LOG} --out out".split()) == 1


def test_an_update_lists_only_what_changed(capsys):
    write_log("old.csv", A)
    main(f"fit old.csv {LOG} --clusters 2 --out fit".split())
    for name, rows in {"same": visits(800, 0.15, 5), "changed": visits(800, 0, 6)}.items():
        write_log(f"{name}.csv", rows)
        capsys.readouterr()
        assert main(f"update fit {name}.csv --out {name}".split()) == 0
        said = capsys.readouterr().out
        assert ("pay (vanished)" in said, " points" in said) == (name == "changed",) * 2
    ours = row_of(pd.read_csv("same/differences.csv"), "step", "home → item")
    direct = row_of(compare(A + visits(800, 0.15, 5), BY[:1800]), "step", "home → item")
    figures = ["baseline_rate", "rate", "low", "high"]
    assert ours[figures].tolist() == pytest.approx(direct[figures].tolist(), abs=0.003)


def test_a_groups_sums_are_those_of_dense_arithmetic():
    rng = np.random.default_rng(0)
    X = validate_sequences([rng.integers(6, size=rng.integers(2, 200)).tolist() for _ in range(30)])
    steps, _ = measures.measure_steps(X, X, "", ends=False)
    [sums] = significance.sums_by_group(
        steps, Units.of(np.ones(30), np.arange(30), np.zeros(30, int), 1, False)
    )
    hits, trials = steps.hits.toarray(), steps.trials.toarray()[:, steps.trial_of]
    assert sums.products == pytest.approx((hits * trials).sum(axis=0))
    residuals = hits - sums.rate * trials
    assert sums.squared_residuals(sums.rate) == pytest.approx((residuals**2).sum(axis=0))


def test_ids_of_very_different_sizes_and_habits_raise_few_false_alarms():
    rng = np.random.default_rng(0)
    log = pd.concat(
        pd.DataFrame({"id": id, "state": rng.choice(6, size, p=rng.dirichlet(np.ones(6)))})
        for id, size in enumerate(rng.lognormal(5, 1.2, 60).astype(int) + 2)
    )
    log["time"] = np.cumsum(rng.exponential(size=len(log)))
    X = read_sequences(log, id="id", state="state", time="time", session_gap=3)
    owners = np.array([int(name.partition("#")[0]) for name in X.ids])
    alarms = [
        (compare(X, (rng.permutation(60) < 30)[owners])["p_adjusted"] < 0.05).any()
        for _ in range(40)
    ]
    assert sum(alarms) <= 4
