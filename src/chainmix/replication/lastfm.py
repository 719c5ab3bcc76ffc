"""Turn the Last.fm 1K log into one sequence of genres for each of its busiest users."""

import tarfile
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from io import BufferedReader
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from chainmix.data.arrays import Ints
from chainmix.errors import InputError, warn
from chainmix.io.files import PathLike
from chainmix.replication.datasets.groups import collapse_runs, save_groups
from chainmix.replication.datasets.receipts import received
from chainmix.replication.experiments.jobs import DatasetJob

LOG = "userid-timestamp-artid-artname-traid-traname.tsv"
PUBLISHED_SIZES = {
    "lines in its log": 19_150_868,
    "users": 992,
    "lines of tags": 952_810,
    "tagged artists": 20_907,
}
LOG_ARCHIVE = "lastfm-dataset-1K.tar.gz"
TAG_ARCHIVE = "Lastfm-ArtistTags2007.tar.gz"
TAGS, ARTIST_TAGS = "tags.txt", "ArtistTags.dat"

LASTFM_NEEDS = [[[LOG_ARCHIVE]], [[TAG_ARCHIVE], [TAGS, ARTIST_TAGS]]]


def genre_sequences(
    log: PathLike, tags: PathLike, artist_tags: PathLike, *, users: int = 10, genres: int = 100
) -> dict[str, list[str]]:
    r"""Each user's genres in time order, with runs collapsed, for the users with most plays.

    Each path is the file itself or the .tar.gz archive that holds it. Skipped rows are
    counted in a `DataWarning`.

    Parameters
    ----------
    log, tags, artist_tags : path
        The listening log, `tags.txt` and `ArtistTags.dat`.
    users, genres : int
        How many of the busiest users, and of the most used tags, to keep.

    Returns
    -------
    dict
        A list of genres for each user.

    Examples
    --------
    >>> from pathlib import Path
    >>> from chainmix.replication.lastfm import genre_sequences
    >>> plays = [f"{user}\t2009-05-0{day}T12:00:00Z\t{artist}\tx\t\ty\n"
    ...          for user in "uv" for day, artist in enumerate("aab", 1)]
    >>> _ = Path("log.tsv").write_text("".join(plays))
    >>> _ = Path("tags.txt").write_text("9 rock\n5 jazz\n")
    >>> _ = Path("artists.dat").write_text("a<sep>x<sep>rock<sep>3\nb<sep>x<sep>jazz<sep>2\n")
    >>> genre_sequences("log.tsv", "tags.txt", "artists.dat", users=2, genres=2)
    {'u': ['rock', 'jazz'], 'v': ['rock', 'jazz']}
    """
    names, sequences, _ = _coded_sequences(log, tags, artist_tags, users, genres)
    return {user: [names[code] for code in codes] for user, codes in sequences.items()}


def preprocess(job: DatasetJob, path: str) -> None:
    files = received(job.path)
    tags, artist_tags = (files.get(TAG_ARCHIVE) or files[name] for name in (TAGS, ARTIST_TAGS))
    users, genres = job.options["users"], job.options["genres"]
    names, sequences, sizes = _coded_sequences(files[LOG_ARCHIVE], tags, artist_tags, users, genres)
    if len(sequences) < 2:
        raise InputError(
            f"{files[LOG_ARCHIVE]}: no two users to tell apart. Use the whole log", "bad-file"
        )
    for what, published in PUBLISHED_SIZES.items():
        if not job.options["stand_in"] and sizes[what] != published:
            warn(
                "lastfm-users",
                f"Last.fm has {sizes[what]:,} {what}, and its published count is {published:,}. "
                "The figure may differ from the paper's; check that the files are whole",
            )
    save_groups(path, sequences, names)


def _coded_sequences(
    log: PathLike, tags: PathLike, artist_tags: PathLike, users: int, genres: int
) -> tuple[list[str], dict[str, Ints], dict[str, int]]:
    names = _top_tags(tags, genres)
    genre_of, tag_lines, artists = _artist_genres(artist_tags, names)
    plays, tagged, lines = _read_plays(log, genre_of)
    sizes = dict(zip(PUBLISHED_SIZES, [lines, len(plays), tag_lines, artists], strict=True))
    sequences = {}
    for user in sorted(user for user, _ in plays.most_common(users)):
        times, codes = map(np.asarray, tagged[user])
        in_order = codes[np.argsort(times, kind="stable")]
        sequences[user.decode(errors="replace")] = collapse_runs(in_order)
    return [name.decode(errors="replace") for name in names], sequences, sizes


def _top_tags(path: PathLike, genres: int) -> list[bytes]:
    with _opened(path, TAGS) as file:
        rows = [line.strip().split(None, 1) for line in islice(filter(bytes.strip, file), genres)]
    if not rows or any(len(row) != 2 for row in rows):
        raise InputError(
            f"{path}: each line of {TAGS} must be a count, a space and a tag", "bad-file"
        )
    return [tag for _, tag in rows]


def _artist_genres(path: PathLike, names: list[bytes]) -> tuple[dict[bytes, int], int, int]:
    """Each artist's genre, and the file's numbers of lines and of artists."""
    code_of = {name: code for code, name in enumerate(names)}
    best: dict[bytes, tuple[int, int]] = {}
    artists, lines, malformed = set(), 0, 0
    with _opened(path, ARTIST_TAGS) as file:
        for line in filter(bytes.strip, file):
            lines += 1
            try:
                artist, _, tag, text = line.split(b"<sep>")
                count = int(text)
            except ValueError:
                malformed += 1
                continue
            artists.add(artist)
            if artist and tag in code_of and count > best.get(artist, (-1, 0))[0]:
                best[artist] = count, code_of[tag]
    if not best:
        raise InputError(
            f"{path}: no line is `artist id<sep>name<sep>tag<sep>count` with a genre", "bad-file"
        )
    if malformed:
        warn("malformed-rows", f"{path}: skipped {malformed:,} malformed rows", malformed)
    return {artist: code for artist, (_, code) in best.items()}, lines, len(artists)


def _read_plays(
    path: PathLike, genre_of: dict[bytes, int]
) -> tuple[Counter[bytes], dict[bytes, tuple["array[float]", "array[int]"]], int]:
    """Each user's plays, the times and genres of those with a genre, and the number of lines."""
    plays: Counter[bytes] = Counter()
    tagged: dict[bytes, tuple[array[float], array[int]]] = defaultdict(
        lambda: (array("d"), array("i"))
    )
    malformed = no_artist = no_genre = 0
    with _opened(path, LOG) as file:
        # Split on tabs alone: the log's quotes do not pair up, and CSV quoting would eat rows.
        for line in file:
            try:
                user, text, artist, _, _, _ = line.split(b"\t", 5)
                time = datetime.fromisoformat(text.decode()).timestamp()
            except ValueError:
                malformed += bool(line.strip())
                continue
            plays[user] += 1
            if artist in genre_of:
                times, codes = tagged[user]
                times.append(time)
                codes.append(genre_of[artist])
            elif artist:
                no_genre += 1
            else:
                no_artist += 1
    if not plays:
        raise InputError(f"{path}: no line has the six tab-separated fields of {LOG}", "bad-file")
    if malformed or no_artist or no_genre:
        warn(
            "plays-skipped",
            f"{path}: of {plays.total() + malformed:,} rows, skipped {malformed:,} malformed, "
            f"{no_artist:,} with no artist id and {no_genre:,} whose artist has no genre",
        )
    return plays, tagged, plays.total() + malformed


@contextmanager
def _opened(path: PathLike, member_name: str) -> Iterator[IO[bytes]]:
    try:
        if not str(path).endswith((".tar.gz", ".tgz")):
            with open(path, "rb") as file:
                yield file
            return
        with tarfile.open(path, "r:gz") as archive:
            for member in archive:
                if Path(member.name).name == member_name and (inner := archive.extractfile(member)):
                    yield BufferedReader(inner, 1 << 20)  # type: ignore[type-var]
                    return
    except (OSError, EOFError, tarfile.TarError) as error:
        raise InputError(
            f"cannot read {path}: {error}. Check it, or fetch it again", "bad-file"
        ) from error
    raise InputError(f"{path} holds no file called {member_name}", "bad-file")
