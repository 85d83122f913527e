import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from stablefit.pipeline.config.sources import DataFile
from stablefit.pipeline.files import read_json
from stablefit.pipeline.steps import market
from stablefit.pipeline.steps.market import fetch, has_changed

CONTENT = b"Date,Close\n2020-01-01,1\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.codes.pop(0) if self.server.codes else 200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STABLEFIT_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.requests, server.codes, server.pauses = CONTENT, 0, [], []
        monkeypatch.setattr(market.time, "sleep", server.pauses.append)
        url = f"http://127.0.0.1:{server.server_port}/prices"
        server.spec = DataFile("prices.csv", url, hashlib.sha256(CONTENT).hexdigest())
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}).start()
        yield server
        server.shutdown()


def test_downloads_once_and_keeps_the_file(server):
    for _ in range(2):
        fetch(server.spec, "copy", "status")
        assert not has_changed(server.spec, "status")
    assert (Path("copy").read_bytes(), read_json("status")["missing"], server.requests) == (CONTENT, "", 1)


@pytest.mark.parametrize("body", [CONTENT[:9], CONTENT.upper()])
def test_a_bad_download_is_not_kept_and_a_later_run_tries_again(server, body):
    server.body = body
    fetch(server.spec, "copy", "status")
    assert "STABLEFIT_DATA" in read_json("status")["missing"]
    assert not Path("copy").read_bytes() and not Path("resources/prices.csv").exists()
    server.body = CONTENT
    asked = server.requests
    assert has_changed(server.spec, "status") and server.requests == asked  # planning downloads nothing
    fetch(server.spec, "copy", "status")
    assert Path("copy").read_bytes() == CONTENT and not read_json("status")["missing"]


@pytest.mark.parametrize(
    ("codes", "pauses", "content"),
    [([503, 429], [1, 2], CONTENT), ([500] * 4, [1, 2, 4], b""), ([404], [], b"")],
)
def test_a_busy_server_is_asked_again_after_longer_and_longer_pauses(server, codes, pauses, content):
    server.codes = list(codes)
    fetch(server.spec, "copy", "status")
    assert (Path("copy").read_bytes(), server.pauses) == (content, pauses)


def test_nothing_is_downloaded_where_a_folder_is_named(server, monkeypatch, tmp_path):
    monkeypatch.setenv("STABLEFIT_DATA", str(tmp_path))
    fetch(server.spec, "copy", "status")
    assert read_json("status")["missing"] and server.requests == 0
    assert not has_changed(server.spec, "status")
