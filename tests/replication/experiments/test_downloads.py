"""Downloads, against a server on loopback that fails in the ways that real ones do."""

import gzip
import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from helpers import Project, config

from chainmix.errors import DataWarning, InputError
from chainmix.replication import lastfm
from chainmix.replication.datasets import downloads, receipts
from chainmix.replication.datasets.downloads import Fetcher, Unavailable, matches
from chainmix.replication.experiments.config import Download, Network
from chainmix.replication.runner.config import parse

BODY = gzip.compress(bytes(range(256)) * 2000, compresslevel=0, mtime=0)
CHECKSUM = f"sha256:{hashlib.sha256(BODY).hexdigest()}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mode = self.path.split("/")[1]
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.seen.append((mode, start))
        first = len(self.server.seen) == 1
        if mode == "forbidden" or (mode == "busy" and first):
            return self.send_error(403 if mode == "forbidden" else 503)
        if "python-requests" in self.headers["User-Agent"]:
            return self.send_error(403)
        if mode == "limited" and len(self.server.seen) < 6:
            self.send_response(429)
            self.send_header("Retry-After", "100")
            self.send_header("Content-Length", "0")
            return self.end_headers()
        if mode == "slow":
            return time.sleep(1)
        if start >= len(BODY):
            return self.send_error(416)
        start = 0 if mode == "no-range" else start
        body = {"page": b"<html>Sign in</html>", "wrong": BODY[::-1]}.get(mode, BODY)[start:]
        if mode in ("unsized", "short"):
            return self.send_a_little(body[:100_000], start, ranged=mode == "short")
        self.send_response(206 if start else 200)
        self.send_header("Content-Type", "text/html" if mode == "page" else "application/gzip")
        self.send_header("Content-Length", str(len(body)))
        if mode == "encoded":
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        cut = mode == "cut" or (mode == "no-range" and first)
        return self.wfile.write(body[:100_000] if cut else body)

    def send_a_little(self, body, start, ranged):
        """A reply that ends cleanly, before the file does."""
        self.send_response(206 if start or ranged else 200)
        if ranged:
            self.send_header("Content-Range", f"bytes {start}-{start + len(body) - 1}/{len(BODY)}")
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.seen = []
        running.url = lambda mode: f"http://127.0.0.1:{running.server_port}/{mode}/{{file}}"
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()


def fetch(server, folder, *modes, mirror=None):
    entry = Download(urls=list(map(server.url, modes)), checksum=CHECKSUM)
    network = Network(attempts=2, timeout=0.2 if "slow" in modes else 20, pause=0)
    Fetcher(folder, {"f.gz": entry}, network, mirror).fetch("f.gz")


@pytest.mark.parametrize(
    "modes", ["good", "cut", "no-range", "busy", "encoded", "forbidden page wrong good"]
)
def test_the_file_arrives_whole(server, tmp_path, modes):
    fetch(server, tmp_path, *modes.split())
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"f.gz": BODY}


def test_a_busy_server_is_given_the_minutes_that_it_asks_for(server, tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    entry = Download(urls=[server.url("limited")], checksum=CHECKSUM)
    Fetcher(tmp_path, {"f.gz": entry}, Network(**config()["network"])).fetch("f.gz")
    assert (waits, (tmp_path / "f.gz").read_bytes()) == ([100] * 5, BODY)


def test_the_wayback_machine_is_first_asked_for_raw_bytes():
    raw, usual = config()["downloads"][lastfm.TAG_ARCHIVE]["urls"]
    assert raw != usual == raw.replace("id_/", "/")


@pytest.mark.parametrize("mode", ["cut", "unsized", "short"])
def test_a_cut_transfer_resumes(server, tmp_path, mode):
    fetch(server, tmp_path, mode)
    assert (tmp_path / "f.gz").read_bytes() == BODY
    starts = [start for _, start in server.seen]
    assert len(starts) > 2
    assert starts == sorted(set(starts))


@pytest.mark.parametrize("left", [BODY[:999], BODY, b"not its start"], ids=len)
def test_what_an_earlier_run_left_is_used_or_replaced(server, tmp_path, left):
    (tmp_path / "f.gz.part").write_bytes(left)
    fetch(server, tmp_path, "good")
    assert server.seen[0] == ("good", len(left))
    assert (tmp_path / "f.gz").read_bytes() == BODY


@pytest.mark.parametrize(
    ("mode", "reason"),
    [("forbidden", "403"), ("page", "web page"), ("wrong", "checksum"), ("slow", "timed out")],
)
def test_a_bad_answer_never_gets_the_name(server, tmp_path, mode, reason):
    with pytest.raises(Unavailable, match=reason):
        fetch(server, tmp_path, mode)
    assert not (tmp_path / "f.gz").exists()


def test_a_mirror_or_a_placed_file_needs_no_network(server, tmp_path):
    (tmp_path / "mirror/deep").mkdir(parents=True)
    (tmp_path / "mirror/f.gz").write_bytes(b"a namesake")
    (tmp_path / "mirror/deep/f.gz").write_bytes(BODY)
    fetch(server, tmp_path / "data", "good", mirror=str(tmp_path / "mirror"))
    fetch(server, tmp_path / "data", "good")
    assert (server.seen, (tmp_path / "data/f.gz").read_bytes()) == ([], BODY)


def test_a_wrong_placed_file_is_named_and_kept(server, tmp_path):
    (tmp_path / "f.gz").write_bytes(b"mine")
    with pytest.raises(InputError, match="Replace or remove"):
        fetch(server, tmp_path, "good")
    assert (tmp_path / "f.gz").read_bytes() == b"mine"


def test_a_git_blob_checksum(tmp_path):
    (tmp_path / "f").write_bytes(b"hello\n")
    assert matches(tmp_path / "f", "git-blob:ce013625030ba8dba906f756967f9e9ca394464a")


def on_loopback(server, mode_of):
    entries = {
        name: {"urls": [server.url(mode_of(name))], "checksum": CHECKSUM}
        for name in config()["downloads"]
    }
    return {"downloads": entries, "lastfm": {"stand_in": False}}


def test_the_unpacked_tags_stand_in_for_their_archive(server, tmp_path):
    changes = on_loopback(
        server, lambda name: "forbidden" if name == lastfm.TAG_ARCHIVE else "good"
    )
    values = parse(config(changes))
    fetcher = Fetcher(tmp_path, values.downloads, values.network)
    downloads.download(fetcher, lastfm.LASTFM_NEEDS, str(tmp_path / "receipt.json"))
    received = receipts.received(str(tmp_path / "receipt.json"))
    assert list(received) == [lastfm.LOG_ARCHIVE, "tags.txt", "ArtistTags.dat"]


@pytest.mark.slow
def test_without_lastfm_the_rest_is_built_and_one_message_says_what_to_do(server, tmp_path):
    changes = on_loopback(server, lambda name: "forbidden")
    project = Project(tmp_path, targets={"paper": ["cyclic_bump", "lastfm"]}, **changes)
    said = project.run(succeeds=False)
    assert said.count("Put these files in data/downloads/") == 1
    assert lastfm.LOG_ARCHIVE in said
    assert [path.name for path in tmp_path.glob("figures/*.png")] == ["cyclic_bump.png"]


def test_the_check_of_addresses_fails_only_for_a_file_that_has_none_left(server, tmp_path):
    def check(*modes):
        entry = Download(urls=list(map(server.url, modes)), checksum=CHECKSUM)
        network = Network(attempts=1, timeout=20, pause=0)
        downloads.check_addresses(Fetcher(tmp_path, {"f.gz": entry}, network))

    with pytest.warns(DataWarning, match="forbidden/f.gz: status 403"):
        check("forbidden", "good")
    with pytest.raises(InputError, match=r"(?s)no address of f\.gz .* web page"):
        check("forbidden", "page")
    assert not list(tmp_path.iterdir())
