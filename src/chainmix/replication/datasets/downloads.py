"""Fetch a file from a mirror or the network. It gets its name only once it is verified."""

import hashlib
import re
import shutil
import time
from dataclasses import dataclass
from enum import Enum, auto
from importlib.metadata import version
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from tqdm import tqdm
from urllib3 import Retry
from urllib3.exceptions import HTTPError, ReadTimeoutError

from chainmix.errors import InputError, warn
from chainmix.io.files import replacing
from chainmix.replication.datasets.receipts import Needs, write_receipt
from chainmix.replication.experiments.config import Download, Network

_CHUNK = 1 << 16
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
_RETRIES_UNANSWERED = 2
_LONGEST_WAIT = 900
# Zenodo has blocked the User-Agent that `requests` sends.
_HEADERS = {"User-Agent": f"chainmix/{version('chainmix')}", "Accept-Encoding": "identity"}


class Unavailable(Exception):
    """No source had the file. `reasons` has a line for what each one did."""

    def __init__(self, name: str, reasons: str) -> None:
        super().__init__(name + reasons)
        self.reasons = reasons


class _Refused(Exception):
    """An address failed in a way that a retry would not mend."""


class _Rest(Enum):
    """How much of a file is still to come, by the server's word."""

    NONE = auto()
    SOME = auto()
    UNKNOWN = auto()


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
                    f"{path} does not have the checksum {checksum}. Replace or remove it",
                    "download",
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
        for url in self._addresses(name):
            try:
                self._download(url, name)
                return
            except _Refused as error:
                reasons.append(f"{url}: {error}")
        raise Unavailable(name, "".join(f"\n    {reason}" for reason in reasons))

    def silent_addresses(self, name: str) -> list[str]:
        """Those that do not begin to send the file, each with its reason. Nothing is saved."""
        reasons = []
        for url in self._addresses(name):
            try:
                with self._session() as session, self._ask(session, url, _HEADERS) as reply:
                    _refuse_unless_a_file(reply)
            except _Refused as error:
                reasons.append(f"{url}: {error}")
        return reasons

    def _addresses(self, name: str) -> list[str]:
        return [template.replace("{file}", name) for template in self.downloads[name].urls]

    def _ask(
        self, session: requests.Session, url: str, headers: dict[str, str]
    ) -> requests.Response:
        try:
            return session.get(url, headers=headers, stream=True, timeout=self.network.timeout)
        except requests.RequestException as error:
            raise _Refused("timed out" if _timed_out(error) else "no connection") from None

    def _mirrored(self, name: str) -> list[Path]:
        if not self.mirror:
            return []
        return sorted(filter(Path.is_file, Path(self.mirror).expanduser().rglob(name)))

    def _download(self, url: str, name: str) -> None:
        part = self.folder / f"{name}.part"
        inherited = part.exists()
        while not self._complete(url, part, name):
            part.unlink()
            if not inherited:
                raise _Refused("wrong checksum")
            # The bytes that an earlier run or address left may have been the bad ones.
            inherited = False
        part.replace(self.folder / name)

    def _complete(self, url: str, part: Path, name: str) -> bool:
        """Ask for the rest until the file is right, or is wrong though the server has no more."""
        stalls, furthest = 0, _size(part)
        while True:
            try:
                rest = self._continue(url, part, as_sent=name.endswith(".gz"))
            except HTTPError:
                # The reply began, so the session's retries are over.
                rest = _Rest.SOME
            if rest is not _Rest.SOME and matches(part, self.downloads[name].checksum):
                return True
            if rest is _Rest.NONE:
                return False
            stalls += _size(part) <= furthest
            furthest = max(furthest, _size(part))
            if stalls >= self.network.attempts:
                doubt = ", or the file has a wrong checksum" if rest is _Rest.UNKNOWN else ""
                raise _Refused(f"the transfer broke{doubt}")
            time.sleep(self.network.pause * stalls)

    def _continue(self, url: str, part: Path, as_sent: bool) -> _Rest:
        """Some servers call an archive's own compression an encoding, so that is kept `as_sent`."""
        have = _size(part)
        headers = _HEADERS | ({"Range": f"bytes={have}-"} if have else {})
        with (
            self._session() as session,
            self._ask(session, url, headers) as reply,
        ):
            if reply.status_code == 416 and have:
                return _Rest.NONE
            _refuse_unless_a_file(reply)
            start, total = _span(reply, have)
            with (
                part.open("ab") as file,
                tqdm(
                    desc=part.stem,
                    initial=start,
                    total=total,
                    unit="B",
                    unit_scale=True,
                    disable=None,
                ) as bar,
            ):
                file.truncate(start)
                for chunk in reply.raw.stream(_CHUNK, decode_content=not as_sent):
                    bar.update(file.write(chunk))
        if total is None:
            return _Rest.UNKNOWN
        return _Rest.SOME if _size(part) < total and reply.status_code == 206 else _Rest.NONE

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


def download(fetcher: Fetcher, needs: Needs, receipt: str) -> None:
    files, missing = [], []
    for alternatives in needs:
        try:
            files += _first_available(fetcher, alternatives)
        except InputError as error:
            missing.append(str(error))
    if missing:
        raise InputError(
            f"Put these files in {fetcher.folder}/, or in the folder that the config key `mirror` "
            "names, and run again. They could not be downloaded:\n  " + "\n  ".join(missing),
            "download",
        )
    write_receipt(receipt, files)


def _first_available(fetcher: Fetcher, alternatives: list[list[str]]) -> list[str]:
    for names in alternatives:
        if all(map(fetcher.find, names)):
            return names
    failures = []
    for names in alternatives:
        try:
            for name in names:
                fetcher.fetch(name)
        except Unavailable as error:
            pair = f" (one of {' and '.join(names)})" if len(names) > 1 else ""
            failures.append(name + pair + error.reasons)
        else:
            return names
    raise InputError("\n  or else ".join(failures), "download")


def check_addresses(fetcher: Fetcher) -> None:
    """Fail if no address of some file answers. One that has others to fall back on only warns."""
    silent = {name: fetcher.silent_addresses(name) for name in fetcher.downloads}
    lost = [name for name in silent if len(silent[name]) == len(fetcher.downloads[name].urls)]
    reasons = "".join(f"\n  {reason}" for each in silent.values() for reason in each)
    if lost:
        raise InputError(
            f"no address of {', '.join(lost)} answers. Add one under `downloads`:{reasons}",
            "download",
        )
    warn("addresses", f"Each of {len(silent)} downloads has an address that answers{reasons}")


def matches(path: Path, checksum: str) -> bool:
    kind, _, expected = checksum.partition(":")
    start: Any
    if kind == "git-blob":
        start = hashlib.new("sha1", b"blob %d\0" % path.stat().st_size, usedforsecurity=False)
    else:
        start = hashlib.new(kind, usedforsecurity=False)
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: start).hexdigest() == expected


def _refuse_unless_a_file(reply: requests.Response) -> None:
    if not reply.ok:
        raise _Refused(f"status {reply.status_code}")
    if "text/html" in reply.headers.get("Content-Type", ""):
        raise _Refused("sent a web page instead of the file")


def _span(reply: requests.Response, have: int) -> tuple[int, int | None]:
    """Where in the file a reply starts, and the file's whole size if the server gives it."""
    if reply.status_code != 206:
        length = reply.headers.get("Content-Length", "")
        return 0, int(length) if length.isdigit() else None
    stated = re.fullmatch(r"bytes (\d+)-\d+/(?:(\d+)|\*)", reply.headers.get("Content-Range", ""))
    if not stated:
        return have, None
    if int(stated[1]) > have:
        raise _Refused("sent another part of the file than the one asked for")
    return int(stated[1]), int(stated[2]) if stated[2] else None


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _timed_out(error: requests.RequestException) -> bool:
    """After retries, requests reports a slow reply as a failed connection, with its reason."""
    reason = getattr(error.args[0], "reason", None) if error.args else None
    return isinstance(error, requests.Timeout) or isinstance(reason, ReadTimeoutError)
