"""Roles that span columns, activities with two rows, FASTA, workbooks and indexes."""

from datetime import datetime

import pandas as pd
import pytest
from openpyxl import Workbook

from chainmix import InputError, read_sequences
from chainmix.cli import main
from chainmix.data.options import FIELDS
from chainmix.errors import DataWarning

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")


def test_the_function_offers_every_option():
    assert set(read_sequences.__kwdefaults__) == set(FIELDS)


@pytest.mark.parametrize("form", [str, lambda names: names.split(",")])
def test_an_id_and_a_time_of_two_columns(read, form):
    text = "user,visit,at,n,page\na,1,5,10,z\na,1,5,2,y\nb,1,4,1,q\na,1,3,7,x\na:1,,9,1,w\n"
    found = read(text, id=form("user,visit"), time=form("at,n"), state="page")
    assert found == {"a:1": ["x", "y", "z"], "b:1": ["q"]}


def test_joined_ids_do_not_collide_and_a_name_with_a_comma_wins(read):
    assert len(read("a,b,s\nx:y,z,1\nx,y:z,2\n", id="a,b", state="s")) == 2
    assert list(read('"a,b",a,b,s\n7,1,2,x\n', id="a,b", state="s")) == ["7"]


def test_a_date_and_a_time_of_day_are_one_moment(read):
    text = "id,day,clock,s\nu,2024-01-02,00:10,c\nu,2024-01-01,23:55,b\nu,2024-01-01,9:00,a\n"
    found = read(text, id="id", time="day,clock", state="s", session_gap="30min")
    assert found == {"u#1": ["a"], "u#2": ["b", "c"]}


@pytest.mark.parametrize("column", ["lifecycle:transition", "phase"])
def test_start_and_complete_rows_are_told_and_can_be_left_out(read, column):
    rows = [f"{case},{job},{phase}" for case in "abcd" for job in "xyz" for phase in ("on", "off")]
    text = "\n".join([f"case,job,{column}", *rows])
    with pytest.warns(DataWarning, match="count twice.*--where"):
        read(text, id="case", state="job")
    assert read(text, id="case", state="job", where=f"{column}=off")["a"] == list("xyz")


def test_actions_lie_beside_their_states():
    log = pd.DataFrame({"id": 1, "t": [2, 1, 3], "s": list("bac"), "did": ["r", "l", None]})
    found = read_sequences(log, id="id", time="t", state="s", action="did")
    assert (found[0], found.actions_of(0)) == (list("abc"), ["l", "r", None])


def test_an_option_that_names_a_column_is_refused_twice(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "f.csv", "--out", "o", "--state", "work", "--state", "family"])
    assert "given twice, as 'work' and 'family'" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        ">a\nAC GT\n>b\n>c\nG.A\n",
        "; made today\n>a first\nac\n; more\ngT\n\n>b\n\n>c\ng.a\n",
    ],
)
def test_fasta_as_it_is_really_written(read, text):
    assert read(text, letters=True) == {"a": list("ACGT"), "b": [], "c": list("G.A")}
    with pytest.raises(InputError, match="--letters"):
        read(text)


def test_an_empty_first_record_and_a_nameless_one_shift_no_id(read):
    assert read(">a\n>\nAC\n>c\nGT\n", letters=True) == {"a": [], "2": ["A", "C"], "c": ["G", "T"]}


def workbook(folder, *rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book, folder / "file"


def test_merged_cells_hold_their_value_and_a_merged_title_stays_a_title(read, tmp_path):
    book, path = workbook(
        tmp_path, ["People"], ["id", "t1", "t2", "t3"], ["a", "work", None, "home"]
    )
    for cells in ("A1:D1", "B3:C3"):
        book.active.merge_cells(cells)
    book.save(path)
    assert read(None) == {"a": ["work", "work", "home"]}


@pytest.mark.parametrize(("cell", "told"), [("=B2", "no stored value"), ("#DIV/0!", "#DIV/0!")])
def test_a_cell_with_no_value_is_named(read, tmp_path, cell, told):
    book, path = workbook(tmp_path, ["id", "t1", "t2"], ["a", "work", cell])
    book.save(path)
    with pytest.warns(DataWarning, match=f"C2 holds .*{told}"):
        assert read(None) == {"a": ["work", None]}


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M"])
def test_a_time_format_takes_a_cell_at_midnight(read, tmp_path, form):
    rows = [["a", datetime(2024, 1, 2, hour), str(hour)] for hour in (5, 0)]
    book, path = workbook(tmp_path, ["id", "time", "state"], *rows)
    book.save(path)
    assert read(None, time_format=form) == {"a": ["0", "5"]}


def test_a_hidden_sheet_gives_way(read, tmp_path):
    book, path = workbook(tmp_path, ["id", "t1", "t2"], ["old", "a", "b"])
    for title in ("other", "open"):
        book.copy_worksheet(book.worksheets[0])["A2"] = title
    book.active, book.worksheets[0].sheet_state = 2, "hidden"
    book.save(path)
    assert (list(read(None)), list(read(None, sheet="Sheet"))) == (["open"], ["old"])


@pytest.mark.parametrize("index", [pd.RangeIndex(101, 103), pd.Index([101, 102])])
@pytest.mark.parametrize("options", [{"columns": "t1:t2"}, {"columns": "t1:t2", "id": "id"}, {}])
def test_a_parquet_files_named_index_gives_its_ids(read, tmp_path, index, options):
    frame = pd.DataFrame({"t1": list("ab"), "t2": list("ba")}, index.rename("id"))
    frame.to_parquet(tmp_path / "file")
    assert list(read(None, **options)) == ["101", "102"]


def test_ids_in_two_unicode_forms_and_blank_ones(read):
    assert read("id,state\né,a\ne\u0301,b\n") == {"é": ["a", "b"]}
    assert list(read("id,t1,t2\nx,a,b\n,b,a\n")) == ["x", "row 3"]
    with pytest.raises(InputError, match="'id' is empty"):
        read("id,t1,t2\n,a,b\n,b,a\n")


def test_a_covariate_that_is_blank_on_one_row_is_filled_in_unless_such_sequences_are_dropped(read):
    text, options = "id,state,age\np,a,30\np,b,\nq,a,41\nq,b,41\n", {"covariates": ["age"]}
    assert read(text, **options) == {"p": ["a", "b"], "q": ["a", "b"]}
    with pytest.warns(DataWarning, match="left out 1 sequence"):
        assert list(read(text, drop_incomplete=True, **options)) == ["q"]


def test_ids_that_look_alike_are_told_and_where_ignores_case(read):
    text = "id,state,phase\nann,a,done\nANN,b,Done\nann,c,begun\n"
    with pytest.warns(DataWarning, match="ids that differ only in case"):
        found = read(text, id="id", state="state", where="phase=done")
    assert found == {"ann": ["a"], "ANN": ["b"]}
