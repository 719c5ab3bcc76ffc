"""Turn the Last.fm 1K log into one sequence of genres for each of its busiest users."""

import tarfile
import warnings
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

from chainmix.core.arrays import Ints
from chainmix.errors import DataWarning, InputError
from chainmix.experiments.datasets.groups import collapse_runs, save_groups
from chainmix.experiments.jobs import DatasetJob
from chainmix.files import PathLike
from chainmix.replication.sources import ARTIST_TAGS, LOG_ARCHIVE, TAG_ARCHIVE, TAGS, received

LOG = "userid-timestamp-artid-artname-traid-traname.tsv"


def genre_sequences(
    log: PathLike, tags: PathLike, artist_tags: PathLike, *, users: int = 10, genres: int = 100
) -> dict[str, list[str]]:
    """Each user's genres in time order, with runs collapsed, for the users with most plays.

    Each path is the file itself or the .tar.gz archive that holds it. Skipped rows are
    counted in a `DataWarning`.
    """
    names, sequences = _coded_sequences(log, tags, artist_tags, users, genres)
    return {user: [names[code] for code in codes] for user, codes in sequences.items()}


def preprocess(job: DatasetJob, receipt: str, path: str) -> None:
    files = received(receipt)
    tags, artist_tags = (files.get(TAG_ARCHIVE) or files[name] for name in (TAGS, ARTIST_TAGS))
    names, sequences = _coded_sequences(
        files[LOG_ARCHIVE], tags, artist_tags, job.options["users"], job.options["genres"]
    )
    save_groups(path, sequences, names)


def _coded_sequences(
    log: PathLike, tags: PathLike, artist_tags: PathLike, users: int, genres: int
) -> tuple[list[str], dict[str, Ints]]:
    names = _top_tags(tags, genres)
    plays, tagged = _read_plays(log, _artist_genres(artist_tags, names))
    sequences = {}
    for user in sorted(user for user, _ in plays.most_common(users)):
        times, codes = map(np.asarray, tagged[user])
        in_order = codes[np.argsort(times, kind="stable")]
        sequences[user.decode(errors="replace")] = collapse_runs(in_order)
    return [name.decode(errors="replace") for name in names], sequences


def _top_tags(path: PathLike, genres: int) -> list[bytes]:
    with _opened(path, TAGS) as file:
        rows = [line.strip().split(None, 1) for line in islice(filter(bytes.strip, file), genres)]
    if not rows or any(len(row) != 2 for row in rows):
        raise InputError(f"{path}: each line of {TAGS} must be a count, a space and a tag")
    return [tag for _, tag in rows]


def _artist_genres(path: PathLike, names: list[bytes]) -> dict[bytes, int]:
    code_of = {name: code for code, name in enumerate(names)}
    best: dict[bytes, tuple[int, int]] = {}
    malformed = 0
    with _opened(path, ARTIST_TAGS) as file:
        for line in filter(bytes.strip, file):
            try:
                artist, _, tag, text = line.split(b"<sep>")
                count = int(text)
            except ValueError:
                malformed += 1
                continue
            if artist and tag in code_of and count > best.get(artist, (-1, 0))[0]:
                best[artist] = count, code_of[tag]
    if not best:
        raise InputError(f"{path}: no line is `artist id<sep>name<sep>tag<sep>count` with a genre")
    if malformed:
        warnings.warn(f"{path}: skipped {malformed:,} malformed rows", DataWarning, stacklevel=4)
    return {artist: code for artist, (_, code) in best.items()}


def _read_plays(
    path: PathLike, genre_of: dict[bytes, int]
) -> tuple[Counter[bytes], dict[bytes, tuple["array[float]", "array[int]"]]]:
    """Each user's number of plays, and the times and genres of those that have a genre."""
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
        raise InputError(f"{path}: no line has the six tab-separated fields of {LOG}")
    if malformed or no_artist or no_genre:
        warnings.warn(
            f"{path}: of {plays.total() + malformed:,} rows, skipped {malformed:,} malformed, "
            f"{no_artist:,} with no artist id and {no_genre:,} whose artist has no genre",
            DataWarning,
            stacklevel=4,
        )
    return plays, tagged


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
        raise InputError(f"cannot read {path}: {error}. Check it, or fetch it again") from error
    raise InputError(f"{path} holds no file called {member_name}")
