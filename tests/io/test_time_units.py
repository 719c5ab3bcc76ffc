"""A time is one quantity with its unit, or only an order."""

import numpy as np
import pandas as pd
import pytest

from chainmix import InputError, MarkovMixture, read_sequences
from chainmix.errors import DataWarning

LEAP_NIGHT = pd.Timestamp("2024-02-29 23:00")


def read(log, time="when", **more):
    return read_sequences(log, id="who", time=time, state="did", **more)


def paced(seconds, count=200, length=10):
    """Sequence n waits `seconds[n % len(seconds)]` at every step."""
    log = pd.DataFrame(np.ndindex(count, length), columns=["who", "step"])
    waits = np.array(seconds)[log["who"] % len(seconds)]
    when = LEAP_NIGHT + pd.to_timedelta(log["step"] * waits, unit="s")
    return log.assign(did=np.random.default_rng(0).choice(list("xyz"), len(log)), when=when)


def ticks(log, unit):
    return log.assign(when=(log["when"] - pd.Timestamp("1970")) // pd.Timedelta(1, unit))


@pytest.mark.parametrize(
    ("form", "wait"),
    [("%Y%m%d", 86400), ("%Y%m%d%H", 3600), ("%Y%m%d%H%M", 1500), ("%Y%m%d%H%M%S", 1501)],
)
def test_dates_that_are_run_together_are_not_subtracted_as_numbers(form, wait):
    log = paced([wait])
    X = read(log.assign(when=log["when"].dt.strftime(form)))
    assert X.timeline.elapsed[:10] == pytest.approx(wait * np.arange(10))


def test_months_are_counted_and_other_numbers_stay_numbers():
    for times, elapsed in {(202411, 202412, 202501): 2, (202411, 202413, 202501): 90}.items():
        X = read(pd.DataFrame({"who": 1, "when": times, "did": list("xyx")}))
        assert X.timeline.elapsed[-1] == elapsed


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_unix_times_in_any_unit_are_placed_as_dates_are(unit):
    log = paced([2, 90])
    model = MarkovMixture(2, waits=True).fit(read(log))
    assert model.predict(read(ticks(log, unit))).tolist() == model.labels_.tolist()
    assert model.n_clusters_ == 2
    assert len(read(ticks(log, unit), session_gap="1min")) == 100 + 100 * 10


def test_waits_in_an_unknown_unit_are_doubted_when_they_fall_outside():
    log = paced([2, 9, 40, 90])
    log["when"] = (log["when"] - LEAP_NIGHT).dt.total_seconds()
    model = MarkovMixture(2, waits=True).fit(read(log))
    with pytest.warns(DataWarning, match="same unit"):
        model.predict(read(log.assign(when=1000 * log["when"])))


@pytest.mark.parametrize("seconds", [(20, 116), (111, 114), (1, 7190)])
def test_rounding_an_edge_does_not_merge_two_paces(seconds):
    model = MarkovMixture(2, waits=True).fit(read(paced(seconds)))
    assert seconds[0] < model.wait_edges_[0] <= seconds[1]
    assert len(set(model.labels_[::2])) == 1 != len(set(model.labels_))


def test_waits_come_from_the_column_that_holds_the_whole_time():
    log = paced([3 * 3600])
    log = ticks(log, "ms").assign(day=log["when"].dt.date, hour=log["when"].dt.hour)
    assert read(log, ["day", "when"]).timeline.elapsed[1] == 3 * 3600
    assert read(log, ["when", "step"]).timeline.elapsed[1] == 3 * 3600
    with pytest.raises(InputError, match="one must hold the whole time"):
        MarkovMixture(1, waits=True).fit(read(log, ["day", "hour"]))


def test_times_of_day_in_a_log_that_is_in_order_pass_midnight():
    log = paced([900], count=3)
    with pytest.warns(DataWarning, match="3 step.*pass midnight"):
        X = read(log.assign(when=log["when"].dt.strftime("%H:%M")))
    assert (list(X), X.timeline.elapsed[9]) == (list(read(log)), 8100)


def test_a_collapsed_visit_lasts_as_long_as_it_did():
    log = paced([60], count=2).assign(did=["x", *"y" * 9] * 2)
    assert read(log, collapse=True).durations().tolist() == [540, 540]


@pytest.mark.parametrize("wave", ["{}", "wave {}", "{}-06-30"])
def test_people_who_join_a_panel_late_are_in_the_right_periods(wave):
    years = np.arange(2001, 2009)
    wide = pd.DataFrame(np.where(years < 2005, "school", "work")[None].repeat(30, 0), columns=years)
    wide.iloc[:12, :3], wide.iloc[20, 5] = None, None
    log = wide.rename_axis(index="who", columns="when").stack().dropna().reset_index(name="did")
    log["when"] = log["when"].map(wave.format)
    model = MarkovMixture(1, order=0, periods=8).fit(X := read(log))
    expected = MarkovMixture(1, order=0, periods=8).fit(wide.to_numpy())
    assert model.kernels_[0].to_numpy() == pytest.approx(expected.kernels_[0].to_numpy())
    assert model.kernels_[0].index[4] == wave.format(2005)
    late = model.score_samples(read(log[log["who"] == 0]))
    assert late == pytest.approx(model.score_samples(X)[:1])
    assert late == pytest.approx(model.score_samples(X[:1]))
