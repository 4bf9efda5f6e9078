"""Several visitors on a real server, without a browser."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from benchmarks.app.load import visit
from benchmarks.app.server import running
from benchmarks.app.visitor import Visitor

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with running(tmp_path_factory.mktemp("app"), WAYSHARE_WORKERS="1", WAYSHARE_PREPARE="0") as server:
        yield server


def test_visitors_at_once_keep_their_own_edits(app):
    with ThreadPoolExecutor(3) as pool:
        waits = list(pool.map(lambda name: visit(app.url, name, thinking=(0, 0)), "abc"))
    assert [len(seconds) for seconds in waits] == [4, 4, 4]
    assert "Traceback" not in app.log.read_text()


def test_a_dead_worker_costs_one_message_and_not_the_draft(app):
    with closing(Visitor(app.url, "relay")) as first:
        first.wait(lambda: first.shows("ws-proof"))
        (worker,) = psutil.Process(app.pid).children()
        worker.suspend()
        first.edit({"type": "set", "list": "carriers", "id": "Ann", "values": {"id": "Anna"}})
        with closing(Visitor(app.url, "relay")) as second:
            assert second.shows("number 1 in the queue")
            worker.kill()
            first.wait(lambda: first.shows("stopped unexpectedly"))
            second.wait_for_plan()
        first.edit({"type": "set", "list": "carriers", "id": "Bo", "values": {"id": "Bob"}})
        first.wait_for_plan()
        assert first.shows("Anna") and first.shows("Bob")
