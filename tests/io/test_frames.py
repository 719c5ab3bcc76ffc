"""Data frames, sessions, spells, covariates and names."""

import pandas as pd
import pytest

from chainmix import InputError, read_sequences
from chainmix.errors import DataWarning

MINUTES = [0, 30, 61, 5, 200]
LOG = pd.DataFrame(
    {
        "user": [7, 7, 7, 9, 9],
        "when": pd.Timestamp("2024-05-01", tz="UTC") + pd.to_timedelta(MINUTES, "min"),
        "page": pd.Categorical([1, 2, 1, 2, 2]),
        "plan": pd.Categorical(["paid"] * 3 + ["free"] * 2, ["paid", "free"]),
    }
)
COLUMNS = {"id": "user", "time": "when", "state": "page"}


def test_a_frame_keeps_its_ids_and_types():
    found = read_sequences(
        LOG[::-1].set_index("user"), **COLUMNS, covariates="plan", state_names={1: "in", 2: "out"}
    )
    assert (found.ids, list(found)) == ([9, 7], [["out", "out"], ["in", "out", "in"]])
    assert found.covariates["plan"].cat.categories.tolist() == ["paid", "free"]
    assert found.covariates["plan"].tolist() == ["free", "paid"]


@pytest.mark.parametrize(
    ("frame", "gap"), [(LOG, "30min"), (LOG, pd.Timedelta("30min")), (LOG.assign(when=MINUTES), 30)]
)
def test_a_longer_pause_starts_a_session(frame, gap, tmp_path):
    frame.to_csv(tmp_path / "log.csv", index=False)
    for source in (frame, tmp_path / "log.csv"):
        found = read_sequences(source, **COLUMNS, session_gap=gap)
        assert dict(zip(found.ids, found, strict=True)) == {
            "7#1": ["1", "2"],
            "7#2": ["1"],
            "9#1": ["2"],
            "9#2": ["2"],
        }


def test_spells_with_a_gap_and_with_touching_ends():
    spells = pd.DataFrame({"id": 1, "begin": [1, 4], "end": [2, 5], "state": ["a", "b"]})
    assert list(read_sequences(spells)) == [["a", "a", None, "b", "b"]]
    with pytest.warns(DataWarning, match="where the next begins"):
        assert list(read_sequences(spells.assign(end=[4, 5]))) == [["a", "a", "a", "b"]]
    with pytest.raises(InputError, match="row 2 overlaps"):
        read_sequences(spells.assign(end=[5, 6]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say where"),
        ({"state": "page"}, "state= also needs id="),
        (COLUMNS | {"session_gap": 30}, "session_gap= must be a length of time"),
        ({"id": "user", "state": "page", "session_gap": "1h"}, "needs id=, state= and time="),
        (COLUMNS | {"covariates": ["page"]}, "row 2 gives '7' a second page"),
    ],
)
def test_messages_name_keywords(options, message):
    with pytest.raises(InputError, match=message) as caught:
        read_sequences(LOG, **options)
    assert "--" not in str(caught.value)


def test_one_word_among_a_covariates_numbers_is_told(read):
    with pytest.warns(DataWarning, match="'age' was read as categories, since 'old' on row 3"):
        read("sequence,age\na b,31\nb a,old\na a,40\n", covariates=["age"])
