"""Who was assigned to a group, and comparisons that must raise no false alarm."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from chainmix import InputError, compare, read_sequences
from chainmix.analysis.measures import Units, measure_steps
from chainmix.analysis.significance import sums_by_group
from chainmix.cli import main
from chainmix.data.validation import validate_sequences
from chainmix.errors import DataWarning

COMPARE = "compare log.csv --state page --by arm --goal pay --out out"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noise(count, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.choice(list("pqr"), rng.integers(3, 12)).tolist() for _ in range(count)]


def shop(n_users=40, n_visits=3):
    """Every fourth user pays in each visit, and odd users are in arm B."""
    rows = [
        (user, visit, page, "AB"[user % 2])
        for user, visit in np.ndindex(n_users, n_visits)
        for page in ["home", "item", "pay" if user % 4 == 0 else "home"]
    ]
    return pd.DataFrame(rows, columns=["user", "visit", "page", "arm"])


def visits_of(log):
    return read_sequences(log, id="user,visit", state="page", covariates="arm")


def goal_rates():
    table = pd.read_csv("out/differences.csv", dtype={"group": str}, keep_default_na=False)
    rows = table[table["kind"] == "goal"].itertuples()
    return {row.group: (float(row.baseline_rate), float(row.rate)) for row in rows}


def test_the_jackknife_is_that_of_really_leaving_each_unit_out():
    X, weights = validate_sequences(noise(25)), np.random.default_rng(1).uniform(0.2, 3, 25)
    steps, _ = measure_steps(X, X, "", ends=False)
    [sums] = sums_by_group(steps, Units.of(weights, np.arange(25), np.zeros(25, int), 1, True))
    hits, trials = (weights[:, None] * own.toarray() for own in (steps.hits, steps.trials))
    trials = trials[:, steps.trial_of]
    without = (hits.sum(axis=0) - hits) / (trials.sum(axis=0) - trials)
    n = np.count_nonzero(trials, axis=0)
    expected = (n - 1) / n * np.sum((without - sums.rate) ** 2, axis=0)
    assert sums.jackknife_variance == pytest.approx(expected)


@pytest.mark.parametrize("spread", [0.1, 1])
def test_heavier_or_more_uneven_weights_in_one_group_are_no_difference(spread):
    rng, X, alarms = np.random.default_rng(2), validate_sequences(noise(300)), 0
    for _ in range(25):
        few = rng.permutation(300) < 70
        weights = np.where(few, 6 * rng.lognormal(0, spread, 300), 1)
        alarms += compare(X, few, sample_weight=weights)["p_adjusted"][0] < 0.05
    assert alarms <= 3


def test_one_bot_in_a_small_group_is_no_difference():
    X = [["q"] * 400, *noise(800)]
    assert compare(X, np.arange(801) < 25)["p_adjusted"][0] > 0.01


def test_many_groups_are_tested_as_a_few_are():
    X, by = noise(400), np.arange(400) % 10
    assert compare(X, by)["p_adjusted"][0] > 0.05
    changed = [[*row, "r", "r"] if group < 3 else row for row, group in zip(X, by, strict=True)]
    assert compare(changed, by)["p_adjusted"][0] < 0.01


def test_the_unit_is_the_first_id_column_unless_another_is_named():
    X = visits_of(shop())
    found = {unit: compare(X, "arm", unit=unit).attrs for unit in (None, "sequence", "USER,visit")}
    assert [own["units"]["A"] for own in found.values()] == [20, 60, 60]
    assert [own["unit"] for own in found.values()] == ["user", "sequence", "user, visit"]
    assert compare(X[:90], "arm").attrs["units"] == {"A": 15, "B": 15}
    with pytest.raises(InputError, match="'team' is no id column"):
        compare(X, "arm", unit="team")


def test_a_column_can_be_the_unit(capsys):
    log = shop(80, 1)
    log.assign(home=log["user"] // 4 * 2 + log["user"] % 2).to_csv("log.csv", index=False)
    assert main(f"{COMPARE} --id user --unit home".split()) == 0
    said = capsys.readouterr().out
    assert "the unit is the home" in said
    assert "A has 20, B has 20" in said


def test_visits_that_were_assigned_by_themselves_need_a_unit():
    log = shop().assign(arm=lambda log: np.where(log["visit"] == 1, "B", "A"))
    with pytest.raises(InputError, match=r"40 of 40 units.*--unit"):
        compare(visits_of(log), "arm")
    assert compare(visits_of(log), "arm", unit="sequence").attrs["units"] == {"A": 80, "B": 40}


@pytest.mark.parametrize("ids", ["user", "user,visit"])
def test_blank_arms_are_filled_in_and_units_in_two_are_left_out(ids, capsys):
    log = shop()
    log.loc[(log["visit"] == 0) | (log["page"] == "item"), "arm"] = ""
    log.loc[log.eval("user < 4 and visit == 2"), "arm"] = list("BBBAAA" * 2)
    log.to_csv("log.csv", index=False)
    assert main(f"{COMPARE} --id {ids}".split()) == 0
    said = capsys.readouterr()
    assert "4 of 40 units (user) are in more than one group" in said.err
    assert "A has 18, B has 18" in said.out
    assert goal_rates() == {"B": (0.5, 0)}


def test_files_may_share_their_users(capsys):
    for name in ("after", "before"):
        shop().to_csv(f"{name}.csv", index=False)
    assert (
        main(
            [
                "compare",
                "after.csv",
                "before.csv",
                "--id",
                "user,visit",
                "--state",
                "page",
                "--out",
                "out",
            ]
        )
        == 0
    )
    assert "after has 40, before has 40" in capsys.readouterr().out


def test_sizes_are_tested_against_the_planned_shares():
    X, by = noise(400), np.where(np.arange(400) < 160, "A", "B")
    assert compare(X, by, expect={"A": 2, "B": 3}).attrs["p_of_sizes"] == pytest.approx(1)
    with pytest.warns(DataWarning, match="'A' has 160 for 200"):
        # χ² is 16, which is 4 standard deviations.
        assert compare(X, by, expect="A=50,B=50").attrs["p_of_sizes"] == pytest.approx(
            6.334e-5, 1e-3
        )
    for wrong in ("A=50", "A=1,C=1", "A=x,B=1", {"A": -1, "B": 2}):
        with pytest.raises(InputError, match="expect"):
            compare(X, by, expect=wrong)


def test_a_mismatch_of_sizes_heads_the_page():
    shop(120, 1).to_csv("log.csv", index=False)
    assert main(f"{COMPARE} --id user --expect A=80,B=20".split()) == 0
    page = Path("out/comparison.html").read_text(encoding="utf-8")
    assert page.index("do not match the expected shares") < page.index("Read as")


@pytest.mark.parametrize(
    ("arms", "suffix", "groups"),
    [
        (["3.1", "3.10", "3.9", "3.9"], "csv", {"3.10", "3.9"}),
        (["3.2", "3.20", "3.20", "3.2"], "csv", {"3.20"}),
        (["3.1", "3.30", "3.1", "3.30"], "csv", {"3.30"}),
        (["1", "2", "1.0", "2.0"], "csv", {"2"}),
        (["a", "b", "NULL", r"\N"], "csv", {"b"}),
        (["EU", "NA", "EU", None], "parquet", {"NA"}),
        (["a", "caf\u00e9", "a", "cafe\u0301"], "csv", {"caf\u00e9"}),
    ],
)
def test_groups_keep_their_spelling(arms, suffix, groups):
    log = shop(60, 1).assign(arm=lambda log: np.array(arms, object)[log["user"] % 4])
    getattr(log, f"to_{suffix}")(f"log.{suffix}", index=False)
    assert main(f"{COMPARE} --id user".replace("log.csv", f"log.{suffix}").split()) == 0
    assert goal_rates().keys() == groups


def test_files_that_spell_a_number_differently_have_the_same_states():
    rows = np.random.default_rng(3).integers(1, 4, (40, 6))
    np.savetxt("a.txt", rows, "%d")
    np.savetxt("b.txt", np.vstack([rows, np.full(6, 1.5)]), "%.1f")
    assert main(["compare", "a.txt", "b.txt", "--out", "out"]) == 0
    assert pd.read_csv("out/differences.csv")["p_adjusted"].min() > 0.5
