import numpy as np
import pandas as pd
import pytest
from helpers import config

from chainmix.replication.experiments import comparison
from chainmix.replication.experiments.functions import load
from chainmix.replication.plots import style
from chainmix.replication.runner.plan import Plan

EXACT = {"gamma_ps": 0.5, "lower_bound": 0.01, "Delta_W2": 0.1, "D_pi": 0.1, "eta_p": 2}


def drawn(name, curves, **changes):
    """The figure, from a table in which each curve has its own constant error."""
    job = Plan(config(changes)).figure(name)
    table = pd.DataFrame(
        {"T": 100, **summary.columns, **EXACT, **curve, "metric": "error", "mean": (place + 1) / 64}
        for summary in job.summaries
        for place, curve in enumerate(curves)
    )
    return load(job.settings["plot"])(
        table.assign(low=table["mean"], high=table["mean"]), job.settings
    )


def levels(figure):
    return [set(np.ravel(line.get_ydata())) for ax in figure.axes for line in ax.lines]


@pytest.mark.parametrize(
    "name",
    [
        *(
            "cyclic_bump",
            "em_iterations",
            "scaling",
            "unknown_k",
            "spectral_gap",
            "lastfm",
            "bound",
        ),
        *(
            "parameter_free",
            "stage_one_rate",
            "stage_two_rate",
            "beyond_scaling",
            "beyond_maze",
            "choosing_k",
        ),
    ],
)
def test_an_added_method_is_drawn(name):
    assert {2 / 64} in levels(drawn(name, [{"method": "em10"}, {"method": "mine"}]))


def test_a_sweep_and_a_second_axis_give_distinct_curves():
    figure = drawn(
        "beyond_scaling",
        [
            {"method": name, "smoothing": value}
            for name in ("stage1", "em10")
            for value in (0.0, 1.0)
        ],
        methods={"two_stage": {"sweep": {"smoothing": [0, 1]}}},
        figures={
            "beyond_scaling": {
                "grid": {"T": [100, 200], "S": [5, 10, 20]},
                "legend": {"em10": "Theirs"},
            }
        },
    )
    assert levels(figure) == [{place / 64} for place in range(1, 5)] * 2
    lines = figure.axes[0].lines
    assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == 4
    assert lines[-1].get_label() == "Theirs, smoothing = 1"


def test_a_figure_can_choose_a_middle_round():
    curves = [{"method": f"em{done}"} for done in (2, 3, 4)]
    assert levels(drawn("beyond_scaling", curves)) == [{3 / 64}]
    assert levels(
        drawn("beyond_scaling", curves, figures={"beyond_scaling": {"curves": ["em3"]}})
    ) == [{2 / 64}]


def test_ranks_and_tests_on_a_table_worked_by_hand():
    settings = Plan(config()).figure("real").settings
    base = np.arange(1, 9) / 100
    wide = pd.DataFrame({"best": base, "twin": base, "worst": 2 * base, "failed": np.nan})
    assert comparison.mean_ranks(wide, settings).dropna().tolist() == [1.5, 1.5, 3]
    tests = comparison.paired_tests(wide, settings)
    # Eight differences of one sign have p = 2/2⁸, and Holm triples the least of three.
    assert tests["p"].tolist() == pytest.approx([1, 2 / 256, 2 / 256])
    assert tests["p_holm"].tolist() == pytest.approx([1, 6 / 256, 6 / 256])


def test_a_name_that_starts_with_an_underscore_stays_in_the_legend():
    legend = {"figures": {"beyond_bump": {"legend": {"oracle": "_best"}}}}
    figure = drawn("beyond_bump", [{"method": "oracle"}], **legend)
    style.typeset(figure)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_best"]
