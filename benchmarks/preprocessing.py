"""Last.fm preprocessing, streaming from a generated archive of the real size and shape."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import measure

from chainmix.replication.lastfm import LOG_ARCHIVE, TAG_ARCHIVE

GENERATE = "from chainmix.replication.stand_in import *; generate('receipt.json', 992, 19_305)"
PREPROCESS = (
    "from chainmix.replication.lastfm import genre_sequences;"
    f"print(len(genre_sequences({LOG_ARCHIVE!r}, {TAG_ARCHIVE!r}, {TAG_ARCHIVE!r})), 'users')"
)

if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        measure([sys.executable, "-c", GENERATE], folder)
        print(f"An archive of {Path(folder, LOG_ARCHIVE).stat().st_size / 1e6:.0f} MB")
        print(measure([sys.executable, "-c", PREPROCESS], folder))
