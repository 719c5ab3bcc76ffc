import tarfile

import numpy as np
import pytest

from chainmix.errors import DataWarning, InputError
from chainmix.replication.datasets.groups import save_groups
from chainmix.replication.datasets.receipts import write_receipt
from chainmix.replication.experiments.jobs import DatasetJob, Point
from chainmix.replication.experiments.samples import cut_windows, draw
from chainmix.replication.lastfm import LOG, LOG_ARCHIVE, genre_sequences, preprocess

PLAYS = [
    ("ann", 9, "a1", '"Unclosed'),
    ("ann", 7, "a2", "Tied, and first in the file"),
    ("ann", 7, "a3", "Tied"),
    ("ann", 5, "", "No artist id"),
    ("ann", 4, "a4", "No genre"),
    ("ann", 3, "a1", 'A 12" mix'),
    ("ann", 1, "a1", "The same genre again"),
    ("bob", 2, "a2", "Tagged"),
    ("bob", 1, "a1", "Tagged"),
    *[("cat", 1, "a4", "Untagged plays count too")] * 3,
]
ARTISTS = ["a1 rock 5", "a1 pop 4", "a2 rare 99", "a2 pop 3", "a2 rock 3", "a3 jazz 1", "a4 Rock 9"]


@pytest.fixture
def files(tmp_path):
    rows = [
        f"{user}\t2009-01-0{day}T00:00:00Z\t{artist}\tName\t\t{track}"
        for user, day, artist, track in PLAYS
    ]
    texts = {
        LOG: [*rows, "a broken row"],
        "tags.txt": ["9 rock", "8 pop", "7 jazz", "1 rare"],
        "ArtistTags.dat": ["{}<sep>Name<sep>{}<sep>{}".format(*row.split()) for row in ARTISTS],
    }
    for name, lines in texts.items():
        (tmp_path / name).write_text("\n".join(lines) + "\n")
    return [tmp_path / name for name in texts]


@pytest.mark.parametrize("archived", [False, True])
def test_every_step_of_the_preprocessing(files, tmp_path, archived):
    if archived:
        with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
            for file in files:
                archive.add(file, f"folder/{file.name}")
        files = [tmp_path / "all.tar.gz"] * 3
    with pytest.warns(
        DataWarning, match="13 rows, skipped 1 malformed, 1 with no artist id and 4 "
    ):
        found = genre_sequences(*files, users=2, genres=3)
    assert found == {"ann": ["rock", "pop", "jazz", "rock"], "cat": []}


def test_a_damaged_archive_is_named(files, tmp_path):
    (tmp_path / "log.tar.gz").write_bytes(b"\x1f\x8b cut short")
    with pytest.raises(InputError, match=r"log\.tar\.gz"):
        genre_sequences(tmp_path / "log.tar.gz", *files[1:])


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
def test_the_real_excerpt(data):
    folder = data / "lastfm-excerpt"
    found = genre_sequences(folder / LOG, folder / "tags.txt", folder / "ArtistTags.dat")
    assert found == {"user_000001": (folder / "expected-genres.txt").read_text().splitlines()}


def test_the_shortest_group_sets_the_number_of_windows():
    windows, next_states, labels = cut_windows([np.arange(20), np.arange(50, 57)], H=3, windows=5)
    assert windows.tolist() == [[0, 1, 2], [3, 4, 5], [50, 51, 52], [53, 54, 55]]
    assert (next_states.tolist(), labels.tolist()) == ([3, 6, 53, 56], [0, 0, 1, 1])


def job_on(log, folder):
    with tarfile.open(folder / LOG_ARCHIVE, "w:gz") as archive:
        archive.add(log, LOG)
    receipt = str(folder / "receipt.json")
    write_receipt(receipt, [LOG_ARCHIVE, "tags.txt", "ArtistTags.dat"])
    return DatasetJob("lastfm", receipt, {"users": 2, "genres": 3, "stand_in": False})


def test_counts_that_differ_from_the_published_ones_are_told(files, tmp_path):
    job = job_on(files[0], tmp_path)
    with pytest.warns(DataWarning) as caught:
        preprocess(job, str(tmp_path / "out.npz"))
    said = " ".join(str(each.message) for each in caught)
    for found in ("13 lines in its log", "3 users", "7 lines of tags", "4 tagged artists"):
        assert f"has {found}, and its published count" in said


def test_one_user_gives_no_figure_of_perfect_scores(files, tmp_path):
    rows = files[0].read_bytes().splitlines(keepends=True)
    user = rows[0].split(b"\t")[0]
    files[0].write_bytes(b"".join(row for row in rows if row.startswith(user + b"\t")))
    job = job_on(files[0], tmp_path)
    with pytest.raises(InputError, match="no two users"):
        preprocess(job, str(tmp_path / "out.npz"))


@pytest.mark.parametrize(("drop_first", "starts"), [(True, [0, 11, 21]), (False, [0, 10, 20])])
def test_the_authors_drop_a_first_state_for_all_users_but_one(tmp_path, drop_first, starts):
    groups = {user: np.arange(10) + 10 * place for place, user in enumerate("abc")}
    save_groups(str(tmp_path / "log.npz"), groups, list(map(str, range(30))))
    options = {"H": 4, "windows": 1, "drop_first": drop_first}
    drawn = draw(Point("", "windows", str(tmp_path / "log.npz"), options, (0,)), 0)
    assert sorted(drawn.rows[:, 0]) == starts
