"""Fetch a file from a mirror or the network. It gets its name only once it is verified."""

import hashlib
import shutil
import time
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from tqdm import tqdm
from urllib3 import Retry
from urllib3.exceptions import HTTPError

from chainmix.errors import InputError
from chainmix.experiments.config import Download, Network
from chainmix.files import replacing

_CHUNK = 1 << 16
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
_RETRIES_UNANSWERED = 2
_LONGEST_WAIT = 900
# Zenodo has blocked the User-Agent that `requests` sends.
_HEADERS = {"User-Agent": f"chainmix/{version('chainmix')}", "Accept-Encoding": "identity"}


class Unavailable(Exception):
    """No source had the file. The message says what each one did."""


class _Refused(Exception):
    """An address failed in a way that a retry would not mend."""


@dataclass(frozen=True)
class Fetcher:
    folder: Path
    downloads: dict[str, Download]
    network: Network
    mirror: str | None = None

    def find(self, name: str) -> bool:
        """Whether the file is in place, copying it from the mirror if that has it."""
        path, checksum = self.folder / name, self.downloads[name].checksum
        if path.exists():
            if not matches(path, checksum):
                raise InputError(
                    f"{path} does not have the checksum {checksum}. Replace or remove it"
                )
            return True
        for copy in self._mirrored(name):
            if matches(copy, checksum):
                with replacing(path) as draft:
                    shutil.copyfile(copy, draft)
                return True
        return False

    def fetch(self, name: str) -> None:
        if self.find(name):
            return
        reasons = [f"{copy}: wrong checksum" for copy in self._mirrored(name)]
        self.folder.mkdir(parents=True, exist_ok=True)
        for template in self.downloads[name].urls:
            url = template.replace("{file}", name)
            try:
                self._download(url, name)
                return
            except _Refused as error:
                reasons.append(f"{url}: {error}")
        raise Unavailable("\n".join([name, *(f"    {reason}" for reason in reasons)]))

    def _mirrored(self, name: str) -> list[Path]:
        if not self.mirror:
            return []
        return sorted(filter(Path.is_file, Path(self.mirror).expanduser().rglob(name)))

    def _download(self, url: str, name: str) -> None:
        part = self.folder / f"{name}.part"
        stalls, furthest, inherited = 0, _size(part), part.exists()
        while True:
            try:
                self._continue(url, part, as_sent=name.endswith(".gz"))
            except requests.RequestException as error:
                raise _Refused(
                    "timed out" if "timed out" in str(error) else "no connection"
                ) from None
            except HTTPError:
                # The reply began, so the session's retries are over. Resume from where it broke.
                stalls += _size(part) <= furthest
                furthest = max(furthest, _size(part))
                if stalls >= self.network.attempts:
                    raise _Refused("the transfer broke") from None
                time.sleep(self.network.pause * stalls)
                continue
            if matches(part, self.downloads[name].checksum):
                part.replace(self.folder / name)
                return
            part.unlink()
            if not inherited:
                raise _Refused("wrong checksum")
            # The bytes that an earlier run or address left may have been the bad ones.
            furthest, inherited = 0, False

    def _continue(self, url: str, part: Path, as_sent: bool) -> None:
        """Some servers call an archive's own compression an encoding, so that is kept `as_sent`."""
        have = _size(part)
        headers = _HEADERS | ({"Range": f"bytes={have}-"} if have else {})
        with (
            self._session() as session,
            session.get(url, headers=headers, stream=True, timeout=self.network.timeout) as reply,
        ):
            if reply.status_code == 416 and have:
                return
            if not reply.ok:
                raise _Refused(f"status {reply.status_code}")
            if "text/html" in reply.headers.get("Content-Type", ""):
                raise _Refused("sent a web page instead of the file")
            have = have if reply.status_code == 206 else 0
            length = reply.headers.get("Content-Length", "")
            total = have + int(length) if length.isdigit() else None
            with (
                part.open("ab" if have else "wb") as file,
                tqdm(
                    desc=part.stem,
                    initial=have,
                    total=total,
                    unit="B",
                    unit_scale=True,
                    disable=None,
                ) as bar,
            ):
                for chunk in reply.raw.stream(_CHUNK, decode_content=not as_sent):
                    bar.update(file.write(chunk))

    def _session(self) -> requests.Session:
        """Patient with a server that is busy, and not with a machine that is offline."""
        retries = self.network.attempts - 1
        retry = Retry(
            total=retries,
            connect=min(retries, _RETRIES_UNANSWERED),
            read=min(retries, _RETRIES_UNANSWERED),
            other=0,
            status_forcelist=_WORTH_RETRYING,
            backoff_factor=self.network.pause,
            retry_after_max=_LONGEST_WAIT,
            raise_on_status=False,
        )
        session = requests.Session()
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        return session


def matches(path: Path, checksum: str) -> bool:
    kind, _, expected = checksum.partition(":")
    start: Any
    if kind == "git-blob":
        start = hashlib.new("sha1", b"blob %d\0" % path.stat().st_size, usedforsecurity=False)
    else:
        start = hashlib.new(kind, usedforsecurity=False)
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: start).hexdigest() == expected


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
