import numpy as np
import pandas as pd
import pytest

from chainmix import InputError, read_sequences
from chainmix.errors import DataWarning

LIVES = {
    "ann": [("school", "home"), ("job", "home"), ("job", None)],
    "bob": [("school", "home"), ("school", "away"), ("job", "away")],
}
FORMS = {
    "log": (
        "id,year,work,place\nann,2,job,home\nann,1,school,home\nann,3,job,\n"
        "bob,1,school,home\nbob,2,school,away\nbob,3,job,away\n",
        {"state": "work,place", "time": "year"},
    ),
    "spells": (
        "id,from,to,work,place\nann,1,1,school,home\nann,2,2,job,home\nann,3,3,job,\n"
        "bob,1,1,school,home\nbob,2,2,school,away\nbob,3,3,job,away\n",
        {"state": ["work", "place"], "begin": "from", "end": "to"},
    ),
    "whole sequences": (
        "id,work,place\n"
        "ann,school job job,home > home > ?\n"
        "bob,school school job,home > away > away\n",
        {"sequence": "work,place", "missing": "?"},
    ),
    "wide": (
        "id,w1,w2,w3,p1,p2,p3\nann,school,job,job,home,home,\nbob,school,school,job,home,away,away\n",
        {"columns": "work=w1:w3,place=p1:p3"},
    ),
}


def read(text, **options):
    with open("data.csv", "w") as file:
        file.write(text)
    return read_sequences("data.csv", id="id", **options)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_channels(form):
    text, options = FORMS[form]
    X = read(text, **options)
    assert (dict(zip(X.ids, X, strict=True)), X.channel_names) == (LIVES, ["work", "place"])
    assert list(read_sequences(pd.read_csv("data.csv"), **X.origin.options)) == list(X)


def test_a_column_with_a_comma_in_its_name_is_one_channel():
    assert list(read('id,"a,b",a,b\n1,x,p,q\n1,y,p,q\n', state="a,b")) == [["x", "y"]]


def test_an_empty_cell_is_a_missing_channel_but_unequal_lengths_are_refused():
    text = "id,a,b\nann,x y,\nbob,x y x,p q p\n"
    assert read(text, sequence="a,b")[0] == [("x", None), ("y", None)]
    with pytest.raises(InputError, match=r"of 'cy' differ.*row 4, 'a' has 2 and 'b' has 1"):
        read(text + "cy,x y,p\n", sequence="a,b")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": "x=c0:c3,y=c4:c6"}, "'x' has 4, 'y' has 3"),
        ({"columns": "c0:c3,c4:c7"}, "Name the range of each channel"),
        ({"columns": "x=c0:c3,x=c4:c7"}, "two ranges one name"),
        ({"state": "c1,c1"}, "one column twice"),
        ({"state": [f"c{n}" for n in range(11)]}, "11 channels, above the limit of 10"),
    ],
)
def test_channels_that_cannot_be_read_are_named(options, words):
    with pytest.raises(InputError, match=words):
        read("id," + ",".join(f"c{n}" for n in range(12)) + "\n1" + ",s" * 12, **options)


def test_dropping_joins_neighbours_and_collapsing_keeps_the_action_that_left():
    log = pd.DataFrame(
        {"id": 1, "t": [0, 1, 3, 6, 10, 15], "s": list("aa-abb"), "did": list("uvwxyz")}
    )
    X = read_sequences(log, id="id", time="t", state="s", action="did", drop_states="-")
    assert (X[0], np.diff(X.timeline.elapsed).tolist()) == (list("aaabb"), [1, 5, 4, 5])
    X = read_sequences(log, **X.origin.options, collapse=True)
    assert (X[0], X.actions_of(0), X.timeline.elapsed.tolist()) == (["a", "b"], ["x", "z"], [0, 10])


def test_a_run_ends_at_a_gap_at_a_change_in_any_channel_and_with_its_sequence():
    text = "id,a,b\n1,x,p\n1,x,p\n1,x,q\n1,,\n1,x,q\n2,x,q\n"
    assert list(read(text, state="a,b", collapse=True)) == [
        [("x", "p"), ("x", "q"), None, ("x", "q")],
        [("x", "q")],
    ]


def test_a_misspelt_state_to_drop_is_told():
    with pytest.warns(DataWarning, match="names 'Ping', which the data do not have"):
        read("id,s\n1,ping\n1,a\n1,b\n", state="s", drop_states="Ping,a")


def test_a_mark_for_missing_may_be_one_channels():
    log = pd.DataFrame({"id": 1, "work": [1, 9, 2], "home": [9, 9, 1]})
    X = read_sequences(log, id="id", state="work,home", missing="Work=9")
    assert X[0] == [("1", "9"), (None, "9"), ("2", "1")]


def test_ranges_whose_columns_alternate_keep_their_own():
    wide = pd.DataFrame([list("axbycz")], columns=["w1", "h1", "w2", "h2", "w3", "h3"])
    assert read_sequences(wide, columns="w=w1:w3,h=h1:h3")[0] == list(
        zip("abc", "xyz", strict=True)
    )
    with pytest.raises(InputError, match="both hold 'w2'"):
        read_sequences(wide, columns="early=w1:w2,late=w2:w3")
