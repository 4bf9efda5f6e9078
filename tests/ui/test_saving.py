"""Saving files on a server that others use."""

import json
from contextlib import closing

from streamlit.testing.v1 import AppTest

from benchmarks.app.visitor import Visitor
from tests.browser import Workbench
from wayshare.ui import serving


def two_downloads():
    from wayshare import InputError
    from wayshare.ui.serving import download_button, send_downloads

    def refuse():
        raise InputError("No *room*.")

    send_downloads()
    download_button("Good", lambda: "abc", "</script>.txt")
    download_button("Bad", refuse, "bad.txt")


def test_on_a_full_disk_a_download_still_arrives_or_says_why_not(monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(serving, "served", full)
    app = AppTest.from_function(two_downloads, default_timeout=300).run()
    script = app.button[0].click().run().get("html")[0].proto.body
    assert "base64,YWJj" in script and script.count("</script>") == 1
    assert app.button[1].click().run().toast[0].value == r"No \*room\*\."


def test_a_file_is_saved_twenty_times_while_another_visitor_solves(page, server):
    bench = Workbench(page, f"{server}/relay")
    downloads = []
    page.on("download", lambda download: downloads.append(download))
    with closing(Visitor(server, "relay")) as other:

        def on_a_slow_line(route):
            """The other visitor's page runs between the making of each file and its fetching."""
            values = {"max_detour_seconds": 600 + len(downloads)}
            other.edit({"type": "set", "list": "carriers", "id": "Ann", "values": values})
            other.wait(lambda: all(told.get("picture") for told in other.maps()))
            route.continue_()

        page.route("**/*.bin", on_a_slow_line)
        bench.press("File")
        for number in range(20):
            with page.expect_download():
                page.get_by_role("button", name="Save scenario").click()
                if number == 19:
                    page.keyboard.press("Escape")  # the menu closes before the server has answered
        assert not other.shows("ws-error")
    bench.clear()  # further runs save nothing again
    assert [download.suggested_filename for download in downloads] == ["relay-scenario.json"] * 20
    assert {json.loads(download.path().read_bytes())["carriers"][0]["id"] for download in downloads} == {"Ann"}
