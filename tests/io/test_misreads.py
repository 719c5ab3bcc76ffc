"""Kinds of file that are easy to misread: each is read right, or the cause is named."""

import bz2
import gzip
import lzma
import warnings

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chainmix import InputError, read_sequences
from chainmix.errors import DataWarning

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
WALKS = [["up", "down", "up"], ["down", "up"]]
LOG = {"id": "id", "time": "time", "state": "state"}


def values(found):
    return [[state for state in row if state is not None] for row in found.values()]


@pytest.mark.parametrize(
    "mark",
    [
        " => ",
        ">>",
        " --> ",
        "⇒",
        " ==> ",
        "|",
        " | ",
        ";",
        " » ",
        " ➝ ",
        "↦",
        " -->",
        "--> ",
        " &gt; ",
    ],
)
def test_any_arrow_or_delimiter(read, mark):
    lines = [mark.join(walk) for walk in WALKS]
    assert values(read("\n".join(lines))) == WALKS
    assert (
        values(read("id,sequence\n" + "".join(f"1{n},{line}\n" for n, line in enumerate(lines))))
        == WALKS
    )


@pytest.mark.parametrize(
    "cells",
    [
        ["[up, down, up]", "[down, up]"],
        ["['up' 'down'\n 'up']", "['down' 'up']"],
        ["ARRAY['up', 'down', 'up']", "list([u'down', u'up'])"],
        ['c("up", "down", "up")', "WrappedArray(down, up)"],
        ["{up,down,up}", '{"down",up}'],
        ["('up', 'down', 'up')", "('down', None, 'up')"],
        ["array(['up', 'down', 'up'], dtype=object)", "[np.str_('down'), np.str_('up')]"],
    ],
)
def test_printed_lists(read, cells):
    text = pd.DataFrame({"sequence": [*cells, "[]"], "id": list("abc")}).to_csv(index=False)
    assert values(read(text)) == [*WALKS, []]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",0,1,2\n0,up,down,up\n1,down,up,\n", WALKS),
        (",0\n0,up down up\n1,down up\n", WALKS),
        ("sequence,weight\nTotal (n=2),5\nup down up,2\ndown up,3\n", WALKS),
        (" id | sequence\n----+----\n a | up down up\n b | down up\n(2 rows)\n", WALKS),
        ("↑ → ↓\n→ → ↑\n", [["↑", "→", "↓"], ["→", "→", "↑"]]),
        ("id,time,state\na,Feb 01 08:00,y\na,Jan 30 10:00,x\n", [["x", "y"]]),
        ("0,1,2\nup,down,up\ndown,up,\n", WALKS),
        ("id,w3,w2,w1\na,up,down,up\nb,,up,down\n", WALKS),
        ("sequence,weight\nup down up,2\ndown up,3\nTotal,5\n", WALKS),
        ("% Legend\n\nrise fall\n\n% Data\nup down up\ndown up\n", WALKS),
        ('["up", "down", "up"]\n["down", "up"]\n', WALKS),
        ("id,begin,end,state\na,1,1,up\na,3,3,up\na,2,2,down\nb,5,5,down\nb,6,6,up\n", WALKS),
        ("web ad\n" * 9 + "web ad > mail\n", [["web ad"]] * 9 + [["web ad", "mail"]]),
        ("web ad\n" * 9 + "web ad;mail\n", [["web ad"]] * 9 + [["web ad", "mail"]]),
        ('id,sequence\na,"<5,>9,<5"\nb,">9,>9"\n', [["<5", ">9", "<5"], [">9", ">9"]]),
        ("id,t1,t2\na,1,2.0\nb,2,3.0\n", [["1", "2"], ["2", "3"]]),
        ("id,time,state\na,9,z\na,5,y\na,5,x\n", [["x", "y", "z"]]),
        ("id,time,state\na,1,x\na,5,y\na,5,z\n", [["x", "y", "z"]]),
        ("id,time,state\na,Mar 31,y\na,Mar 30,x\n", [["x", "y"]]),
        ("id,time,state\na,01/03/22,y\na,27/02/22,x\n", [["x", "y"]]),
    ],
)
def test_ordinary_files_need_no_option(read, text, expected):
    assert values(read(text)) == expected


NUMBERED = "".join(f"{n} up down\n" for n in range(1, 7))
SPACED = "id,s1,pay1,s2,pay2\n" + "".join(f"p{n},{'ab'[n % 2]},{n}5,b,{n}7\n" for n in range(4))
PLAIN = "up down up\ndown up\nup up down down\n" * 4
LABELLED = "".join(f"{'ABB'[n % 3]} {line}\n" for n, line in enumerate(PLAIN.splitlines()))
ID_LAST = "".join(f"{line} u{n}\n" for n, line in enumerate(PLAIN.splitlines()))
RARE = "id,ticket,state\n" + "".join(f"{n // 4},t{n // 2},{'ab'[n % 2]}\n" for n in range(80))


@pytest.mark.parametrize(
    ("text", "options", "cause", "cure", "first"),
    [
        (NUMBERED, {}, "first state.*--leading-id", {"leading_id": True}, ["up", "down"]),
        (
            ">r1 a note\nAC\nG\n>r2\nTT\n",
            {},
            "FASTA.*--letters",
            {"letters": True},
            ["A", "C", "G"],
        ),
        (
            "4 -1 7 -1 -2\n7 -1 7 -1 4 -1 -2\n",
            {},
            "-1 and -2",
            {"split": " -1 ", "missing": "-2"},
            ["4", "7", None],
        ),
        (
            "id,t1,t2,t3\n1,a,b,%\n2,b,*,a\n",
            {},
            "'%', '\\*'.*--missing",
            {"missing": ["%", "*"]},
            ["a", "b", None],
        ),
        (SPACED, {"columns": "s1:s2"}, "'pay1'.*--columns", {"columns": "s1,s2"}, ["a", "b"]),
        (RARE, {"id": "id", "state": "ticket"}, "rare", {"state": "state"}, list("abab")),
        (
            "id,time,state\na,Jan 30,x\na,Feb 02,y\n",
            {},
            "year.*--time-format",
            {"time_format": "%b %d"},
            ["x", "y"],
        ),
        (
            "id,time,state\na,24/01/31,x\na,24/02/01,y\n",
            {},
            "two ways",
            {"date_order": "ymd"},
            ["x", "y"],
        ),
        (
            "id,sequence\n1,a|b\n2,b|a\n",
            {"split": " "},
            "separator.*--split",
            {"split": "|"},
            ["a", "b"],
        ),
        (LABELLED, {}, "first state is unlike.*--leading-id", {"leading_id": True}, WALKS[0]),
        (ID_LAST, {}, "last state is different", None, None),
        (PLAIN.replace(" ", " / "), {}, "'/'.*--split", {"split": "/"}, WALKS[0]),
        (PLAIN.replace("\n", " -1\n"), {}, "end mark", {"missing": "-1"}, [*WALKS[0], None]),
        ("1 2 0 0\n2 1 2 1\n", {}, "'0' may be padding", {"missing": "0"}, ["1", "2", None, None]),
        ("a null b\nb a\n", {}, "--missing null", {"missing": "null"}, ["a", None, "b"]),
        (PLAIN + "Gesamt 12\n", {}, "shares a state with 'Gesamt 12'", None, None),
        (
            "id,w2_job,w1_job\n1,a,b\n",
            {"columns": "w2_job:w1_job"},
            "in the order",
            {"columns": "w1_job:w2_job"},
            ["b", "a"],
        ),
        ("id,time,state\na,Tue 08:00,y\na,Mon 09:00,x\n", {}, "'Tue 08:00', is not", None, None),
        ("u1 a\nu2 b\nu1 b\nu2 b\n", {}, "one event of a log", None, None),
        ("one:\n  - a\n  - b\n", {}, "YAML", None, None),
        ("7 a\n7 b\n7 a\n9 b\n9 b\n", {}, "one event of a log.*header", None, None),
        ('id,sequence\n1,"(a,3)-(b,2)"\n2,"(b,1)-(a,4)"\n', {}, "duration.*--begin", None, None),
        ("a b\n# a note\nb a a\n# a b\nb b\n", {}, "comments", None, None),
        ("id,sequence\n1,['a' ... 'b']\n", {}, "cut short", None, None),
        ('[{"page": "a"}]', {}, "JSON.*read_json", None, None),
        ('<?xml version="1.0"?>\n<log xes.version="2">', {}, "XES.*data frame", None, None),
    ],
)
def test_a_doubt_is_named_and_its_cure_works(read, text, options, cause, cure, first):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            read(text, **options)
        except InputError as error:
            warnings.warn(str(error), stacklevel=1)
    assert pd.Series([str(each.message) for each in caught], dtype=str).str.contains(cause).any()
    if cure:
        assert next(iter(read(text, **options | cure).values())) == first


@pytest.mark.filterwarnings("error::chainmix.errors.DataWarning")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("msnbc323.txt", {}),
        ("mvad.csv", {"columns": "Jul.93:Jun.99"}),
        ("roles.csv", {"columns": "Role_1:Role_20"}),
        ("pos-tags.csv", {"sequence": "tags"}),
    ],
)
def test_real_files_that_are_read_right_raise_no_doubt(data, name, options):
    assert len(read_sequences(data / "sequences" / name, **options)) >= 200


@pytest.mark.parametrize(
    ("encoding", "states"),
    [
        ("gb18030", ["浏览首页", "加入购物车", "提交订单", "完成支付"]),
        ("cp1250", ["strona główna", "koszyk zakupów", "płatność zakończona", "wyślij zamówienie"]),
        ("shift_jis", ["ホームページ", "カートに追加", "注文を確定する", "お支払い"]),
    ],
)
def test_a_guessed_encoding_is_right_and_named(read, encoding, states):
    text = "id,state\n" + "".join(f"1,{state}\n" for state in states * 5)
    with pytest.warns(DataWarning, match="guessed as"):
        assert read(text.encode(encoding)) == {"1": states * 5}


def test_a_small_parquet_file_that_expands_past_the_limit(tmp_path):
    states = pd.Categorical(["x" * 100_000]).take([0] * 30_000)
    pd.DataFrame({"id": 1, "state": states}).to_parquet(tmp_path / "file")
    with pytest.raises(InputError, match="limit of 2,147,483,648 bytes"):
        read_sequences(tmp_path / "file")


names = st.text("abcXYZé中ß", min_size=1, max_size=4)
walks = st.lists(names, min_size=2, max_size=5, unique=True).flatmap(
    lambda states: st.lists(
        st.lists(st.sampled_from(states), min_size=1, max_size=6), min_size=1, max_size=6
    )
)


@settings(max_examples=150)
@given(
    walks,
    st.sampled_from(["log", "wide", "column", "lists", "lines"]),
    st.sampled_from(",;\t|"),
    st.sampled_from([" ", " > ", "->", ","]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]),
)
def test_sequences_come_back_the_same(tmp_path_factory, X, layout, separator, mark, encoding, pack):
    events = [(row, step, state) for row, walk in enumerate(X) for step, state in enumerate(walk)]
    frame = {
        "log": pd.DataFrame(events, columns=list(LOG)),
        "wide": pd.DataFrame([dict(enumerate(walk)) for walk in X])
        .reindex(columns=range(6))
        .add_prefix("t")
        .rename_axis("id")
        .reset_index(),
        "column": pd.DataFrame({"id": range(len(X)), "sequence": list(map(mark.join, X))}),
        "lists": pd.DataFrame({"id": range(len(X)), "sequence": list(map(str, X))}),
    }.get(layout)
    text = (
        "\n".join(map(mark.join, X)) if frame is None else frame.to_csv(sep=separator, index=False)
    )
    path = tmp_path_factory.getbasetemp() / "walks"
    path.write_bytes(pack(text.encode(encoding)))
    for source in [path] if frame is None else [path, frame]:
        try:
            assert values(dict(enumerate(read_sequences(source)))) == X
        except InputError as error:
            if frame is not None or "Say where the sequences are" not in str(error):
                raise


pieces = st.sampled_from(
    [
        b"id",
        b"time",
        b"state",
        b",",
        b"\n",
        b'"',
        b"\t",
        b" ",
        b">",
        b"1",
        b"[",
        b"]",
        b"#",
        b"\r",
        b"\xff",
        b"\0",
        b"Total",
    ]
)
starts = st.sampled_from(
    [
        b"",
        b"id,time,state\n",
        b"id,t1,t2\n",
        b"\x1f\x8b",
        b"BZh",
        b"PAR1",
        b"PK\x03\x04",
        b"\xfd7zXZ\0",
        b"(\xb5/\xfd",
    ]
)


@settings(max_examples=400)
@given(
    starts,
    st.binary(max_size=60) | st.lists(pieces, max_size=30).map(b"".join),
    st.sampled_from([{}, LOG, {"leading_id": True}]),
)
def test_any_bytes_are_read_or_refused_by_name(tmp_path_factory, start, rest, options):
    path = tmp_path_factory.getbasetemp() / "bytes"
    path.write_bytes(start + rest)
    try:
        said = read_sequences(path, **options).states and str(path)
    except InputError as error:
        said = str(error)
    assert said.startswith(str(path))
