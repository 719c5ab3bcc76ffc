import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, config
from scipy import stats

from chainmix.replication.experiments import intervals
from chainmix.replication.runner.plan import Plan


@pytest.mark.parametrize("repeats", [3, 5, 10])
def test_few_repeats_keep_the_level(repeats):
    low, high = intervals.interval(np.random.default_rng(0).normal(size=(3000, repeats)))
    assert np.mean((low < 0) & (high > 0)) == pytest.approx(0.95, abs=0.015)


def test_the_jackknife_of_a_mean_is_students_interval():
    values = np.array([1.0, 4, 2, 8, 5])
    theirs = stats.ttest_1samp(values, 0).confidence_interval()
    assert intervals.interval(values[None]).ravel() == pytest.approx(theirs)


def test_one_repeat_gives_no_interval_and_a_high_quantile_no_upper_end():
    assert np.isnan(intervals.interval(np.ones((2, 1)))).all()
    low, high = intervals.around_quantile(np.random.default_rng(0).random((2000, 10)), 0.9, 0.95)
    assert np.isnan(high).all()
    assert 0.975 <= np.mean(low < 0.9) < 1


def test_captions_name_their_intervals():
    plan = Plan(config(quick=False))
    assert (
        plan.figure("scaling")
        .settings["caption"]
        .endswith("percentile bootstrap over 30 repeats, or Student's t over 15 repeats.")
    )
    assert "The CSV table's intervals" in plan.figure("real").settings["caption"]


def test_the_committed_intervals_keep_to_what_is_possible():
    table = pd.read_csv(ROOT / "figures/reference/real_auto.csv").set_index("metric")
    assert table.loc["ari", ["low", "high"]].stack().between(-0.5, 1).all()
    assert table.loc["clusters_found", ["low", "high"]].stack().between(1, 10).all()
