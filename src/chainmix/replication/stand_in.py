"""Generate archives in Last.fm's format, with its flaws. The plays are not real."""

import tarfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from chainmix.data.arrays import Ints, normalised
from chainmix.io.files import replacing
from chainmix.replication.datasets.receipts import write_receipt
from chainmix.replication.lastfm import ARTIST_TAGS, LOG, LOG_ARCHIVE, TAG_ARCHIVE, TAGS

_TAGS = 120
_ARTISTS_A_TAG = 150


def generate(receipt: str, users: int = 12, plays: int = 12_000, seed: int = 0) -> None:
    """Write both archives beside the receipt. `plays` is for each user."""
    folder, rng = Path(receipt).parent, np.random.default_rng(seed)
    tags = (f"{(_TAGS - tag) * 1000} genre {tag}\n" for tag in range(_TAGS))
    artist_tags = (
        f"{_artist_id(artist)}<sep>Artist {artist}<sep>genre {tag % _TAGS}<sep>{count}\n"
        for artist in range(_TAGS * _ARTISTS_A_TAG)
        for tag, count in ((artist + 1, 3), (artist, 50))
    )
    _write_archive(folder / TAG_ARCHIVE, {TAGS: tags, ARTIST_TAGS: artist_tags})
    _write_archive(folder / LOG_ARCHIVE, {LOG: _log(users, plays, rng)})
    write_receipt(receipt, [LOG_ARCHIVE, TAG_ARCHIVE])


def _log(users: int, plays: int, rng: np.random.Generator) -> Iterator[str]:
    rests = [
        f"{_artist_id(artist) if artist % 31 else ''}\tArtist {artist}\t{_artist_id(artist + 1)}\t"
        + ('"Unclosed quote' if artist % 97 == 0 else f"Track {artist * 7}")
        for artist in range(_TAGS * _ARTISTS_A_TAG)
    ]
    popularity = normalised(1 / np.arange(1.0, _TAGS + 1) ** 1.5)
    for user in range(users):
        artists = _tags_played(rng.dirichlet(30 * popularity), plays, rng)
        artists += _TAGS * rng.integers(_ARTISTS_A_TAG, size=plays)
        gaps = rng.integers(1, 600, plays) * (rng.random(plays) > 0.02)
        times = np.datetime_as_string(np.datetime64("2009-05-01T00:00:00") - np.cumsum(gaps))
        rows = zip(times.tolist(), artists.tolist(), strict=True)
        yield "".join(f"user_{user + 1:06}\t{time}Z\t{rests[artist]}\n" for time, artist in rows)


def _tags_played(taste: np.ndarray, plays: int, rng: np.random.Generator) -> Ints:
    """Draws from a user's taste, of which a third repeat the play before."""
    fresh = rng.random(plays) > 1 / 3
    return rng.choice(_TAGS, plays + 1, p=taste)[np.cumsum(fresh)]


def _artist_id(artist: int) -> str:
    return f"{artist * 2654435761 % 16**8:08x}-0000-4000-8000-{artist:012x}"


def _write_archive(path: Path, members: dict[str, Iterable[str]]) -> None:
    with replacing(path) as draft, tarfile.open(draft, "w:gz", compresslevel=1) as archive:
        for name, pieces in members.items():
            with TemporaryFile() as file:
                file.writelines(piece.encode() for piece in pieces)
                member = tarfile.TarInfo(f"{path.name.removesuffix('.tar.gz')}/{name}")
                member.size = file.tell()
                file.seek(0)
                archive.addfile(member, file)
