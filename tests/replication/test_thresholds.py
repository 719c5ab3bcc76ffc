from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import config

from chainmix.replication import thresholds
from chainmix.replication.runner.plan import Plan


@pytest.fixture
def table_of(monkeypatch):
    """From a threshold for each S. The error falls as 1/H², and passes 5% there."""
    monkeypatch.setattr(thresholds, "exact_values", lambda job: pd.DataFrame({"S": [], "T": []}))
    job = Plan(config()).figure("thresholds")
    job = replace(job, settings=job.settings | {"quantities": []})

    def table(least_lengths):
        repeats = pd.DataFrame(
            {"method": "oracle", "T": 400, "S": S, "H": H, "metric": "error", "repeat": repeat}
            | {"value": min(0.05 * (least / H) ** 2 * noise, 0.6)}
            for S, least in least_lengths.items()
            for H in 10 * 2 ** np.arange(7)
            for repeat, noise in enumerate([0.9, 1, 1.1])
        )
        return thresholds.thresholds_table(job, repeats)

    return table


def test_thresholds_between_grid_points_and_their_slope_are_recovered(table_of):
    table = table_of({10: 30, 20: 120, 40: 480})
    assert table["metric"].tolist() == ["least_H"] * 3 + ["slope"]
    assert table["mean"].tolist() == pytest.approx([30, 120, 480, 2])
    assert table["low"][0] < 30 < table["high"][0]


def test_a_threshold_beyond_the_grid_is_marked_and_only_bounds_the_slope(table_of):
    table = table_of({10: 30, 20: 120, 40: 5000})
    assert table["metric"].tolist()[2:] == ["least_H_is_above", "slope_is_at_least"]
    assert table["mean"][2] == pytest.approx(640)
    assert table[["low", "high"]][2:].isna().all(axis=None)


def test_no_slope_is_given_where_the_grid_leaves_it_open(table_of):
    assert thresholds.slope_in_words(table_of({10: 5000, 20: 120, 40: 5000})) is None
