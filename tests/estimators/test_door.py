"""Each kind of input, through each public call."""

import numpy as np
import pandas as pd
import pytest
from helpers import draw
from matplotlib.figure import Figure
from sklearn.model_selection import KFold, cross_val_score

from chainmix import InputError, MarkovMixture, plotting, read_sequences, write_report
from chainmix.errors import DataWarning
from chainmix.instances import cyclic_bump

PATHS, TRUTH = draw(cyclic_bump(4, 2), 30, 40)
X = (PATHS + 1).tolist()
MODEL = MarkovMixture(2, ends=True).fit(X)
CALLS = {
    "fit": lambda X: MarkovMixture(1).fit(X).kernels_[0],
    "partial_fit": lambda X: MarkovMixture(1).partial_fit(X).partial_fit(X).kernels_[0],
    "predict": MODEL.predict,
    "predict_proba": MODEL.predict_proba,
    "predict_next": MODEL.predict_next,
    "assignments": MODEL.assignments,
    "surprise": MODEL.surprise,
    "score": MODEL.score,
    "bic": MODEL.bic,
    "chance_of_reaching": lambda X: MODEL.chance_of_reaching(2, X),
    "plot": lambda X: [
        bar.get_width() for bar in plotting.time_in_states(X, ax=Figure().subplots()).patches
    ],
}
FRAME = pd.DataFrame(X).add_prefix("t")
SAME = {
    "array": np.array(X),
    "floats, padded with NaN": np.pad(np.array(X, float), [(0, 0), (0, 3)], constant_values=np.nan),
    "masked": np.ma.masked_equal(np.pad(X, [(0, 0), (0, 3)]), 0),
    "frame": FRAME,
    "series of lists": pd.Series(X),
    "frames": [pd.DataFrame({"page": row}) for row in X],
    "columns": [np.array(row)[:, None] for row in X],
    "text": read_sequences(FRAME),
}
REFUSED = {
    "do not look like steps": pd.DataFrame({"id": np.repeat(range(30), 40), "page": np.ravel(X)}),
    "of 2 columns": [pd.DataFrame({"page": row, "n": 1}) for row in X],
    "as a groupby gives": FRAME["t0"].groupby(TRUTH),
    "is a string": ["1234", "4321"],
}
WARNED = {
    "-1 only begins or ends": np.array(
        [row[: 20 + n] + [-1] * (30 - n) for n, row in enumerate(X[:20])]
    ),
    "'nan' was read as a state": np.array([[*map(str, row), np.nan] for row in X]),
    "X has one column": np.reshape(X, (-1, 1)),
}
each_call = pytest.mark.parametrize("call", CALLS)


@each_call
@pytest.mark.parametrize("kind", SAME)
def test_the_same_data_give_the_same_answer(call, kind):
    found, expected = (np.asarray(CALLS[call](each), dtype=float) for each in (SAME[kind], X))
    assert found == pytest.approx(expected)


@each_call
@pytest.mark.parametrize("message", REFUSED)
def test_what_is_not_sequences_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        CALLS[call](REFUSED[message])


@each_call
@pytest.mark.parametrize("message", WARNED)
def test_what_may_not_be_states_is_told(call, message, recwarn):
    CALLS[call](WARNED[message])
    assert any(message in str(each.message) for each in recwarn)


@pytest.mark.parametrize("call", [MarkovMixture(1).fit, MarkovMixture(1).partial_fit, MODEL.score])
def test_hmmlearns_lengths_are_refused(call):
    with pytest.raises(InputError, match=r"np\.split"):
        call(np.reshape(X, (-1, 1)), [40] * 30)


def test_weights_labels_and_actions_go_by_id_as_covariates_do():
    people = read_sequences(FRAME.assign(id=[f"p{n}" for n in range(30)]))
    weights = pd.Series(np.linspace(0.1, 3, 30), people.ids)
    for shuffled in (weights.sort_index(), weights.sort_index().to_frame(), dict(weights[::-1])):
        assert MODEL.score(people, sample_weight=shuffled) == MODEL.score(
            X, None, weights.to_numpy()
        )
    with pytest.warns(DataWarning, match="taken by position"):
        MODEL.score(people, sample_weight=weights.rename(str.upper))
    labels = pd.Series(TRUTH, people.ids)
    widths = [
        [
            bar.get_width()
            for bar in plotting.time_in_states(people, each, 0, ax=Figure().subplots()).patches
        ]
        for each in (labels.sort_index(), TRUTH)
    ]
    assert widths[0] == widths[1]
    actions = pd.Series((PATHS[::-1] % 2).tolist(), people.ids)
    by_id, by_position = (
        MarkovMixture(1).fit(people, actions=each).transitions_
        for each in (actions.sort_index(), actions.tolist())
    )
    assert by_id.equals(by_position)


def test_cross_validation_keeps_weights_and_covariates():
    frame = FRAME.assign(weight=np.linspace(0.1, 3, 30), x=TRUTH + np.linspace(-2, 2, 30))
    people = read_sequences(frame, columns="t0:t39", weight="weight", covariates=["x"])
    found = cross_val_score(MarkovMixture(2), people, cv=KFold(2))[0]
    assert found == MarkovMixture(2).fit(people[15:]).score(people[:15])
    assert found != MarkovMixture(2).fit(list(people)[15:]).score(list(people)[:15])


def test_criteria_and_the_report_remember_the_weights_of_the_fit(tmp_path):
    weights = 1 + np.arange(30) % 2
    weighted, copied = MarkovMixture(2).fit(X, None, weights), np.repeat(X, weights, axis=0)
    expected = MarkovMixture(2).fit(copied)
    assert (weighted.aic(X), weighted.bic(X)) == pytest.approx(
        (expected.aic(copied), expected.bic(copied))
    )
    write_report(weighted, X, tmp_path / "report.html")
    assert "total weight 45" in (tmp_path / "report.html").read_text()
