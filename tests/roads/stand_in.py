"""Overpass, Nominatim and a tile server on loopback."""

import json
import re
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import unquote_plus

from tests.roads import town

PLACES = [{"display_name": "Testville, Japan", "boundingbox": ["34.999", "35.005", "134.999", "135.007"]}]
TOKYO = {"display_name": "Tokyo, Japan", "lat": "35.6769", "lon": "139.7639"}
TOKYOS = [  # the prefecture's box takes in far islands
    TOKYO | {"addresstype": "province", "boundingbox": ["20.2", "35.9", "135.8", "154.2"]},
    TOKYO | {"addresstype": "railway", "lat": "35.6812", "boundingbox": ["35.676", "35.686", "139.762", "139.772"]},
]
BUSY_PAGE = (
    "<html><body><p><strong>Error</strong>: runtime error: open64: 0 Success /osm3s_osm_base "
    "Dispatcher_Client::request_read_and_idx::{}</p></body></html>"
)
PAGES = {"busy page": "timeout. The server is probably too busy.", "quota page": "rate_limited. Please check status."}


class Request(NamedTuple):
    text: str
    agent: str
    time: float


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith("/tiles/"):
            self.server.tiles.append(self.path)
            return self.send_error(404)
        places = [] if "Nowhere" in self.path else TOKYOS if "Tokyo" in self.path else PLACES
        return self.answer(unquote_plus(self.path), places, self.server.fault)

    def do_POST(self):
        query = unquote_plus(self.rfile.read(int(self.headers["Content-Length"])).decode())
        if "convenience" in query:
            self.answer(query, {"elements": town.SHOPS}, self.server.shop_fault)
        else:
            self.answer(query, {"elements": self.server.elements}, self.server.fault)

    def answer(self, text, reply, fault):
        self.server.requests.append(Request(text, self.headers["User-Agent"], time.monotonic()))
        if fault == "silent":
            self.server.closing.wait()
            return
        if fault == "too large":  # Overpass says so only when the query's own time is up
            self.server.closing.wait(int(re.search(r"timeout:(\d+)", text)[1]) + 0.1)
            fault = "remark"
        self.server.closing.wait(self.server.delay)
        self.server.answered.append(time.monotonic())
        other_replies = {
            "remark": {"elements": town.elements(), "remark": "runtime error: Query timed out"},
            "missing nodes": {"elements": town.elements()[3:]},
            "empty": {"elements": []},
            "other json": {"hello": "world"},
        }
        body = json.dumps(other_replies.get(fault, reply)).encode()
        body = BUSY_PAGE.format(PAGES[fault]).encode() if fault in PAGES else body
        self.send_response(fault if isinstance(fault, int) else 200)
        if fault != "cut without a length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(body[: len(body) // 2] if str(fault).startswith("cut") else body)

    def log_message(self, *_):
        pass


@contextmanager
def stand_in():
    """A server with `requests`, `elements`, `fault` and `shop_fault`, and an `environment` that points at it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = []
        server.fault = None
        server.shop_fault = None
        server.closing = threading.Event()
        server.elements = town.elements()
        server.delay = 0
        server.answered = []
        server.tiles = []
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.environment = {
            "WAYSHARE_OVERPASS_URL": server.url,
            "WAYSHARE_NOMINATIM_URL": server.url,
            "WAYSHARE_DOWNLOADS": "1",
            "no_proxy": "127.0.0.1",
        }
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
