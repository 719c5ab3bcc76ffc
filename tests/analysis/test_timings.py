import numpy as np
import pandas as pd
import pytest
from channels import log_of

from chainmix import InputError, read_sequences, timings

READING = {"id": "id", "time": "t", "state": "s"}


def log():
    rng = np.random.default_rng(0)
    seconds = rng.integers(0, 900, (60, 12)).cumsum(axis=1)
    events = log_of(s=rng.choice(["a", "b", "c", ""], (60, 12)), t=seconds)
    return events.assign(t=pd.Timestamp("2025-01-01") + pd.to_timedelta(events["t"], unit="s"))


def test_timings_equal_a_recount():
    events, labels = log(), np.arange(60) % 3 - 1
    steps = events.assign(cluster=labels[events["id"]], to=events.groupby("id")["s"].shift(-1))
    steps["wait"] = -events.groupby("id")["t"].diff(-1).dt.total_seconds()
    steps = steps.dropna().query("s != '' and to != '' and cluster >= 0")
    waits = steps.groupby(["cluster", "s", "to"])["wait"]
    shares = waits.sum() / waits.sum().groupby("cluster").transform("sum")
    expected = np.transpose([waits.size(), waits.median(), waits.quantile(0.9), shares])
    found = timings(read_sequences(events, **READING), labels).set_index(["cluster", "from", "to"])
    assert found.columns.tolist() == ["count", "median", "p90", "share_of_time"]
    assert found.sort_index().to_numpy() == pytest.approx(expected)


def test_whole_weights_are_copies_and_others_have_no_scale():
    events = log().assign(w=lambda table: table["id"] % 3)
    copies = [
        events[events["w"] > n].assign(id=lambda own, n=n: own["id"] + 100 * n) for n in (0, 1)
    ]
    weighted = timings(read_sequences(events, **READING, weight="w"))
    pd.testing.assert_frame_equal(weighted, timings(read_sequences(pd.concat(copies), **READING)))
    assert set(weighted["cluster"]) == {0}
    small, large = (
        timings(read_sequences(events.assign(w=events["w"] * scale), **READING, weight="w"))
        for scale in (0.001, 7.5)
    )
    pd.testing.assert_frame_equal(small.drop(columns="count"), large.drop(columns="count"))


def test_timings_need_times():
    with pytest.raises(InputError, match="need the time of each event"):
        timings([list("abc")])
