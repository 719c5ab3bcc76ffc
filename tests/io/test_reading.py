import gzip
from datetime import datetime

import pandas as pd
import pytest
from openpyxl import Workbook

from chainmix import InputError, read_sequences
from chainmix.data import limits
from chainmix.errors import DataWarning

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
LOG = {"id": "who", "time": "when", "state": "what"}
TEXT = "who,when,what\nx,10,café\ny,1,tea\nx,2,tea\ny,3,cake\n"
EXPECTED = {"x": ["tea", "café"], "y": ["tea", "cake"]}


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        *(TEXT.replace(",", mark) for mark in (";", "\t", "|", ", ", "  ")),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n")),
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        gzip.compress(TEXT.encode(), mtime=0),
        "sep=,\nAn export of who did what, and when\n\n" + TEXT,
        TEXT.replace("who,when,what", '"WHO"," When ",What'),
        TEXT.replace("y,1", "who,when,what\ny,1"),
        TEXT.replace("é", "e\u0301"),
        TEXT + "4 rows\n",
    ],
)
def test_a_log_as_people_save_it(read, content):
    assert read(content, **LOG) == EXPECTED


def test_xlsx_and_parquet(read, tmp_path):
    book = Workbook()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet("Log")
    rows = [
        ("x", datetime(2024, 2, 1, 9), "café"),
        ("x", datetime(2024, 1, 2), "tea"),
        (7.0, datetime(2024, 1, 1), 1),
    ]
    for row in [("A title",), (), ("Who", "When", "What"), *rows]:
        sheet.append(row)
    book.save(tmp_path / "file")
    assert read(None, **LOG) == {"x": ["tea", "café"], "7": ["1"]}

    times = pd.to_datetime(["2024-02-01", "2024-01-02", "2024-03-01"], utc=True)
    table = pd.DataFrame({"who": [1, 1, 1], "when": times, "what": [2.0, 1.0, None]})
    table.assign(path=[["a b", "c"], ["c"], None]).to_parquet(tmp_path / "file")
    assert read(None, **LOG) == {"1": ["1", "2", None]}
    assert list(read(None, sequence="path").values()) == [["a b", "c"], ["c"], []]


@pytest.mark.parametrize(
    "times",
    [
        ("2", "10", "1700000000000000001"),
        ("-1,5", "0,25", "1.000,5"),
        ("t2", "t10", "T11"),
        ("2023-Q4", "2024-Q1", "2024-Q2"),
        ("9:05", "10:00", "1:30 PM"),
        ("2024-01-31", "2024-02-01T09:00:00", "2024-02-01 10:00"),
        ("2024-01-01T12:00+05:00", "2024-01-01T08:00Z", "2024-01-01 04:00:00 -0500"),
        ("02.01.2024 9:00", "01.02.2024 08:00", "13.02.2024 07:00"),
        ("1/13/24 12:10 AM", "1/13/24 12:05 PM", "2/1/24 1:00 AM"),
        ("01/02/2024", "01/03/2024", "01/04/2024"),
        ("Tue, 2 Jan 2024", "February 1st, 2024", "03-Mar-24"),
        ("Dec.93", "Jan.94", "Apr.94"),
    ],
)
def test_times_in_any_spelling_give_the_order(read, times):
    rows = [f"x;{times[step]};{step}" for step in (2, 0, 1)]
    assert read("\n".join(["who;when;what", *rows]), **LOG) == {"x": ["0", "1", "2"]}


def test_dates_with_two_readings_need_the_option(read):
    text = "who,when,what\nx,01/02/2024,a\nx,02/01/2024,b\n"
    with pytest.raises(InputError, match=r"row 2.*--date-order"):
        read(text, **LOG)
    assert read(text, **LOG, date_order="dmy") == {"x": ["b", "a"]}
    assert read(text, **LOG, date_order="mdy") == {"x": ["a", "b"]}


def test_names_that_look_alike_stay_apart_and_ties_keep_file_order(read):
    text = "who,when,what\n02,5,None\n2,1,1.0\n02,5,1\n02,5,NA\n"
    with pytest.warns(DataWarning, match="--missing NA"):
        assert read(text, **LOG) == {"02": ["None", "1", "NA"], "2": ["1.0"]}
    assert read(text, **LOG, missing=["NA"])["02"] == ["None", "1", None]


def test_a_wide_table(read):
    text = "key,age,08:00,09:00,10:00,note\np,30,bed,NA,desk,x\nq,41,,desk\n"
    assert read(text, id="key", columns="08:00:10:00") == {
        "p": ["bed", None, "desk"],
        "q": [None, "desk", None],
    }


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["up  down", "up"], {}, [["up", "down"], ["up"]]),
        (["paid ad > mail", "paid ad"], {}, [["paid ad", "mail"], ["paid ad"]]),
        (["up->down", "up,down", "up down"], {}, [["up", "down"]] * 3),
        (["DET , NOUN", "<b>x</b> y"], {}, [["DET", ",", "NOUN"], ["<b>x</b>", "y"]]),
        (
            ["up down", "down up", "1 kg, 2 kg"],
            {},
            [["up", "down"], ["down", "up"], ["1 kg", "2 kg"]],
        ),
        (["['a b', 'c']"], {}, [["a b", "c"]]),
        (["ACG T"], {"letters": True}, [["A", "C", "G", "T"]]),
        (["up-down"], {"split": "-"}, [["up", "down"]]),
    ],
)
def test_a_column_of_sequences(read, cells, options, expected):
    text = "n,route\n" + "".join(f'1,"{cell}"\n' for cell in cells)
    assert list(read(text, sequence="route", **options).values()) == expected


@pytest.mark.parametrize(
    "text",
    [
        "up down up\n\ndown up\n",
        "up,down,up\r\ndown,up,\r\n",
        "up\tdown\tup\ndown\tup",
        "up > down > up\ndown > up\n",
        "My walks\n\nup down up\ndown up\n",
        "ID,State\n1,up\n1,down\n2,down\n1,up\n2,up\n",
        "id;t1;t2;t3\n1;up;down;up\n2;down;up;\n",
        "sequence\nup down up\ndown up\n",
    ],
)
def test_a_plain_file_needs_no_option(read, text):
    rows = {name: list(filter(None, states)) for name, states in read(text).items()}
    assert rows == {"1": ["up", "down", "up"], "2": ["down", "up"]}


def test_weights_with_a_decimal_comma(read):
    read("route;size\na b;1,5\nb a;1.200,25\n", sequence="route", weight="size")
    assert read.weights.tolist() == [1.5, 1200.25]


def test_stray_quotes_never_swallow_rows(read):
    text = 'who,when,what\nx,1,"12\nx,2,a\nx,3,7"\n'
    assert read(text.replace(",", "\t"), **LOG) == {"x": ['"12', "a", '7"']}
    with pytest.raises(InputError, match="quote on row 2"):
        read(text, **LOG)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (None, {}, "No such file"),
        ("", {}, "empty"),
        (bytes(range(256)) * 4, {}, "not text"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-12], LOG, "damaged"),
        (b"PAR1 and no more", LOG, "damaged"),
        (b"PK\x03\x04 and no more", LOG, "damaged"),
        (TEXT.replace("cake", "ca\0ke"), LOG | {"encoding": "utf-8"}, "holds a NUL"),
        ("s,w\na b,1e19\n", {"sequence": "s", "weight": "w"}, "row 2.*above the limit"),
        ("who,when,what\n", LOG, "no rows"),
        ("id,time,state\n", {}, "no rows"),
        ("id,t1,t2\n", {}, "no rows"),
        (TEXT, {}, "columns 'who', 'when', 'what'.*\n.*--id"),
        ("user,date,page\n1,2,a\n", {}, "perhaps +--id user --time date --state page"),
        (TEXT, LOG | {"state": "wat"}, "no column 'wat'.*Did you mean 'what'"),
        (TEXT, {"state": "what"}, "needs --id"),
        (TEXT, LOG | {"encoding": "klingon"}, "not known"),
        (TEXT + "x,soon,tea\n", LOG, "row 6, 'soon'"),
        (TEXT + "x,4,tea,hot\n", LOG, "row 6 has 4 cells"),
        (TEXT, {"id": "who", "state": "what", "weight": "when"}, "row 4 gives 'x' a second weight"),
        ("s,w\na b,-1\n", {"sequence": "s", "weight": "w"}, "row 2, '-1', is negative"),
        ("s,w\na b,1\na b,\n", {"sequence": "s", "weight": "w"}, "row 3, '', is not a number"),
        ("s;w\na b;1,234\n", {"sequence": "s", "weight": "w"}, "two ways"),
    ],
)
def test_bad_input_is_named(read, content, options, message):
    with pytest.raises(InputError, match=f"(?s)file: .*{message}"):
        read(content, **options)


@pytest.mark.parametrize("kind", ["bytes in a workbook", "cells in a workbook"])
def test_a_workbooks_limits_hold_in_passes_too(monkeypatch, tmp_path, kind):
    pd.DataFrame({"id": [1, 1], "state": ["a", "b"]}).to_excel(tmp_path / "a.xlsx", index=False)
    monkeypatch.setitem(limits.LIMITS, kind, 2)
    with limits.in_batches(), pytest.raises(InputError, match=f"limit of 2 {kind}"):
        read_sequences(tmp_path / "a.xlsx")


@pytest.mark.parametrize("kind", [kind for kind in limits.LIMITS if "workbook" not in kind])
def test_limits(read, monkeypatch, kind):
    monkeypatch.setitem(limits.LIMITS, kind, 2)
    monkeypatch.setattr("chainmix.io.text._CHUNK", 4)
    with pytest.raises(InputError, match=f"limit of 2 {kind}"):
        read(TEXT, **LOG)
