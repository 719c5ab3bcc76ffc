"""Fetch a file from a mirror or the network. It gets its name only once it is verified."""

import hashlib
import shutil
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import requests
from tqdm import tqdm

from chainmix.errors import InputError
from chainmix.experiments.config import Download, Network
from chainmix.files import replacing

_CHUNK = 1 << 16
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}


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
        failures, furthest, inherited = 0, _size(part), part.exists()
        while True:
            try:
                self._continue(url, part)
            except requests.RequestException as error:
                failures += _size(part) <= furthest
                furthest = max(furthest, _size(part))
                if failures >= self.network.attempts:
                    raise _Refused(_describe(error)) from None
                time.sleep(self.network.pause * 2 ** max(failures - 1, 0))
                continue
            if matches(part, self.downloads[name].checksum):
                part.replace(self.folder / name)
                return
            part.unlink()
            if not inherited:
                raise _Refused("wrong checksum")
            # The bytes that an earlier run or address left may have been the bad ones.
            furthest, inherited = 0, False

    def _continue(self, url: str, part: Path) -> None:
        have = _size(part)
        headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
        with requests.get(url, headers=headers, stream=True, timeout=self.network.timeout) as reply:
            if reply.status_code == 416 and have:
                return
            if reply.status_code in _WORTH_RETRYING:
                reply.raise_for_status()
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
                for chunk in reply.iter_content(_CHUNK):
                    bar.update(file.write(chunk))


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


def _describe(error: requests.RequestException) -> str:
    if error.response is not None:
        return f"status {error.response.status_code}"
    if isinstance(error, requests.Timeout):
        return "timed out"
    return "no connection" if isinstance(error, requests.ConnectionError) else "the transfer broke"
