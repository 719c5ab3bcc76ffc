"""Folders and typed values, as data tools export them, against the clean log that they hold."""

import gzip
import uuid
import warnings
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path, PureWindowsPath

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet

from chainmix import InputError, MarkovMixture, read_sequences
from chainmix.errors import DataWarning
from chainmix.io import folders

pytestmark = pytest.mark.filterwarnings("error::chainmix.errors.DataWarning")
WHO, STEP = np.divmod(np.arange(120), 10)
LOG = pd.DataFrame({"who": WHO, "at": STEP, "did": (WHO * STEP + STEP // 3) % 4})
RIGHT = {str(who): list(map(str, rows["did"])) for who, rows in LOG.groupby("who")}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("logs").mkdir()


def read(source="logs", **options):
    found = read_sequences(source, **{"id": "who", "time": "at", "state": "did"} | options)
    return dict(zip(map(str, found.ids), found, strict=True))


def refusal(source="logs", **options):
    with pytest.raises(InputError) as caught:
        read(source, **options)
    return caught.value


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_partition_names_are_columns(suffix):
    for (did, late), rows in LOG.groupby(["did", LOG["at"] > 4]):
        (home := Path(f"logs/_late={late}/did={did}")).mkdir(parents=True)
        getattr(rows[["who", "at"]], f"to_{suffix}")(home / f"part.{suffix}", index=False)
    assert read() == RIGHT
    assert read(where="_late=false") == {who: states[:5] for who, states in RIGHT.items()}


def test_empty_parts_links_and_unused_columns_do_no_harm():
    Path("elsewhere").mkdir()
    LOG[:50].to_csv("elsewhere/a.csv", index=False)
    LOG[50:].assign(device="phone").to_parquet("logs/b.parquet")
    for name, target in {"old": "../elsewhere", "again": "../elsewhere", "loop": "."}.items():
        Path("logs", name).symlink_to(target)
    Path("logs/c.csv").touch()
    Path("logs/d.csv.gz").write_bytes(gzip.compress(b""))
    with pytest.warns(DataWarning, match=r"empty file\(s\) 'c.csv', 'd.csv.gz'"):
        assert read() == RIGHT
    Path("logs/_SUCCESS").touch()
    assert read() == RIGHT
    Path("logs/gone").symlink_to("nowhere")
    assert "gone" in str(refusal())


def test_rows_in_two_files_count_once_unless_rows_repeat_anyway():
    LOG[:80].to_csv("logs/a.csv", index=False)
    LOG[40:].astype(float).to_parquet("logs/b.parquet")
    with pytest.warns(DataWarning, match="overlap: 40 row"):
        assert read() == RIGHT
    coarse = LOG.assign(at=0)
    coarse[::2].to_csv("logs/a.csv", index=False)
    coarse[1::2].to_parquet("logs/b.parquet")
    tied = pytest.warns(DataWarning, match="share their time")
    with tied, pytest.warns(DataWarning, match="all were kept"):
        assert sum(map(len, read().values())) == len(LOG)


@pytest.mark.parametrize("source", ["logs", "logs/day=1", "logs/day=1/a.parquet"])
def test_a_delta_table_is_refused_by_name(source):
    for name in ("_delta_log", "day=1"):
        Path("logs", name).mkdir()
    LOG.to_parquet("logs/day=1/a.parquet")
    assert "Delta" in str(refusal(source))


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        (lambda n: float(n + 12_345_678_900), lambda n: f"{n + 12_345_678_900}"),
        (lambda n: Decimal(f"{n}.00"), lambda n: f"{n}.0"),
        (lambda n: uuid.UUID(int=n), lambda n: str(uuid.UUID(int=n))),
    ],
    ids=["long floats", "decimals", "UUIDs"],
)
def test_an_id_is_the_same_in_every_file_and_frame(typed, written):
    table = pa.table({"who": [typed(n) for n in WHO.tolist()], "at": STEP, "did": LOG["did"]})
    parquet.write_table(table.filter(STEP < 5), "logs/a.parquet")
    LOG[STEP >= 5].assign(who=lambda rows: rows["who"].map(written)).to_csv(
        "logs/b.csv", index=False
    )
    assert read() == {written(int(who)).removesuffix(".0"): row for who, row in RIGHT.items()}
    assert list(read(table).values()) == list(RIGHT.values())


def test_ids_that_a_float_has_rounded_are_refused():
    LOG.assign(who=WHO + 2.0**60).to_parquet("logs/a.parquet")
    assert refusal().kind == "rounded-ids"


def test_truth_values_and_codes_mean_the_same_in_every_source():
    log = LOG.assign(did=LOG["did"] > 1, member=WHO % 3 == 0, area=np.where(WHO % 2, "08", "10"))
    log.to_parquet("a.parquet")
    Path("a.csv").write_text(log.to_csv(index=False).lower())
    options = {"id": "who", "time": "at", "state": "did", "covariates": "member,area"}
    sources = [read_sequences(source, **options) for source in ("a.csv", "a.parquet", log)]
    for fitted in sources:
        assert fitted.states == ["False", "True"]
        model = MarkovMixture(1).fit(fitted)
        assert model.model_.logit.categories["area"] == ["08", "10"]
        assert len({model.score(other) for other in sources}) == 1


@pytest.mark.parametrize("source", ["s.parquet", "ns.parquet", "a.csv", "a.xlsx", "frame"])
def test_durations_have_one_unit(source):
    log = LOG.assign(at=[timedelta(minutes=10 * at, days=2 * (at > 4)) for at in STEP.tolist()])
    for unit in ("s", "ns"):
        log.astype({"at": f"timedelta64[{unit}]"}).to_parquet(f"{unit}.parquet")
    log.to_csv("a.csv", index=False)
    book = openpyxl.Workbook()
    for row in [list(log), *log.astype(object).to_numpy().tolist()]:
        book.active.append(row)
    book.save("a.xlsx")
    halves = [half for states in RIGHT.values() for half in (states[:5], states[5:])]
    for gap in ("30min", 1800):
        assert list(read(log if source == "frame" else source, session_gap=gap).values()) == halves


@pytest.mark.parametrize("nobody", ["NULL", r"\N", "NA"])
def test_null_is_nobodys_id(nobody):
    pd.concat([LOG, LOG[:20].assign(who=nobody)]).to_csv("logs/a.csv", index=False)
    with pytest.warns(DataWarning, match="skipped 20 row"):
        assert read() == RIGHT


def test_mixed_units_and_a_gap_that_cuts_nearly_every_step_are_refused():
    seconds = 1_750_000_000 + 60 * STEP
    assert "row 4, '1750000180', is in seconds" in str(
        refusal(LOG.assign(at=np.where(STEP == 3, 1, 1000) * seconds))
    )
    assert refusal(LOG.assign(at=1000 * seconds), session_gap=1800).kind == "session-gap"


def test_an_old_parquet_time_in_the_year_9999_comes_last():
    times = [datetime(9999 if at == 9 else 2020, 1, 1 + at) for at in STEP.tolist()]
    table = pa.table({"who": WHO, "at": pa.array(times, pa.timestamp("us")), "did": LOG["did"]})
    parquet.write_table(table, "logs/a.parquet", use_deprecated_int96_timestamps=True)
    assert read() == RIGHT


def test_the_content_decides_whether_a_file_is_compressed():
    Path("plain.gz").write_text(LOG.to_csv(index=False))
    Path("packed.csv").write_bytes(gzip.compress(LOG.to_csv(index=False).encode()))
    assert read("plain.gz") == read("packed.csv") == RIGHT


def test_a_formatted_cell_at_the_foot_of_a_sheet_adds_no_rows():
    book = openpyxl.Workbook()
    for row in [list(LOG), *LOG.to_numpy().tolist()]:
        book.active.append(row)
    book.active["XFD1048576"].number_format = "0.00"
    book.save("a.xlsx")
    assert read("a.xlsx") == RIGHT


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas], ids=["polars", "Arrow"])
def test_other_frames_work_wherever_pandas_do(convert):
    assert read(convert(LOG)) == RIGHT
    wide = LOG.pivot(index="who", columns="at", values="did").add_prefix("t").reset_index(drop=True)
    beside = pd.DataFrame({"age": np.arange(12.0)})
    ours = MarkovMixture(1).fit(convert(wide), covariates=convert(beside))
    assert ours.transitions_.equals(MarkovMixture(1).fit(wide).transitions_)
    with pytest.raises(InputError, match="do not look like steps"):
        MarkovMixture(1).fit(convert(LOG.rename(columns={"who": "id"})))


def test_padding_in_ragged_arrays_is_a_warning():
    rows = [np.array([0, 1, 2, 1] + [-1] * (row % 3)) for row in range(9)]
    with pytest.warns(DataWarning, match="-1 only begins or ends the rows"):
        MarkovMixture(1).fit(rows)


@pytest.mark.parametrize(
    "months", [[3, 4, 5, 6, 7, 8], [202311, 202312, 202401, 202402, 202403, 202404]]
)
def test_spells_keep_their_periods_when_people_join_late(months):
    spells = [(who, months[2 * (who % 2)], months[3], "school") for who in range(20)]
    spells += [(who, months[4], months[5], "work") for who in range(20)]
    frame = pd.DataFrame(spells, columns=["id", "begin", "end", "state"])
    MarkovMixture(1, order=0, periods=6).fit(read_sequences(frame)).save("model.json")
    model = MarkovMixture.load("model.json")
    assert model.kernels_[0].idxmax(axis=1).to_dict() == dict(
        zip(map(str, months), ["school"] * 4 + ["work"] * 2, strict=True)
    )
    late = read_sequences(frame[frame["id"] == 1])
    assert model.score(late) == model.score([[None, None, "school", "school", "work", "work"]])


def test_a_frames_messages_name_keywords_and_leave_its_text_alone():
    error = refusal(LOG.rename(columns={"did": "--state"}), state="page")
    assert "for state=" in str(error)
    assert "'--state'" in str(error)
    assert error.kind == "no-column"


def test_what_windows_leaves_in_a_folder_and_in_a_workbook():
    Path("windows").mkdir()
    pd.DataFrame({"id": 1, "state": ["a_x000D_", "b", "a"]}).to_excel("windows/a.xlsx", index=False)
    for name in ("~$a.xlsx", "Desktop.ini", "Thumbs.db"):
        Path("windows", name).write_bytes(b"\x01\x00junk")
    assert list(read_sequences("windows")) == [["a", "b", "a"]]


def test_files_on_two_drives_keep_their_folders_private(monkeypatch):
    monkeypatch.setattr(folders, "Path", PureWindowsPath)
    monkeypatch.setattr(folders.os.path, "abspath", str)
    names = folders.short_names(["C:/Users/ann/a.csv", "D:/a.csv"])
    assert names == ["C:\\…a.csv", "D:\\…a.csv"]


def test_a_polars_column_of_lists():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"path": [["a", "b"], ["b"]]})
    assert list(read_sequences(frame, sequence="path")) == [["a", "b"], ["b"]]


def test_files_with_no_times_overlap_only_if_whole_runs_repeat():
    rng = np.random.default_rng(0)
    log = pd.DataFrame({"id": np.repeat(range(20), 6), "state": rng.choice(list("abc"), 120)})
    log[:90].to_csv("early.csv", index=False)
    log[30:].to_csv("late.csv", index=False)
    with pytest.warns(DataWarning, match="10 id.* same events"):
        assert list(read_sequences(["early.csv", "late.csv"])) == list(read_sequences(log))
    log.assign(state=rng.permutation(log["state"])).to_csv("late.csv", index=False)
    assert sum(map(len, read_sequences(["early.csv", "late.csv"]))) == 210


@pytest.mark.parametrize(
    "tail", ["", "Total,\n", '9,"x"\n', "\n\n9,x\n", "9\n", "9,x,y\n", ",\n9,x"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_quick_parser_of_plain_rows_changes_nothing(tail, end, monkeypatch):
    rows = "".join(f"{n // 4}, {'abc'[n % 3]}\n" for n in range(32))
    Path("plain.csv").write_text(f"A title\nid,state\n{rows}{tail}".replace("\n", end), newline="")

    def outcome():
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                found = list(read_sequences("plain.csv", id="id", state="state"))
            except InputError as error:
                found = str(error)
        return found, [str(each.message) for each in caught]

    monkeypatch.setattr("chainmix.io.tables._CHARACTERS_A_BATCH", 40)
    quickly = outcome()
    monkeypatch.setattr("chainmix.io.tables._parse_plain", lambda *_: None)
    assert quickly == outcome()
