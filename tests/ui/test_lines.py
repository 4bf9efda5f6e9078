"""Buses and trams on the relay page, with real clicks."""

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot
from wayshare.scenario.relay.feeds.bundled import bundled_feed

pytestmark = pytest.mark.long

DOOR = (-29.9135, -71.2465)


def rides(bench):
    lines = bench.left.evaluate("() => wayshare.view.picture.lines.filter(({ line }) => line)")
    return sorted(lines, key=lambda line: line["depart"])


def test_from_an_uploaded_feed_to_a_parcel_on_a_bus(page, server):
    bench = Workbench(page, server + "/relay")
    bench.example("A parcel takes the bus")
    expect(bench.status).to_contain_text("1 more parcel is delivered")
    assert bench.left.bounding_box()["y"] + bench.left.bounding_box()["height"] <= 900
    screenshot(page, "lines-example")

    bench.marker("Mall locker:").click()
    bench.left.get_by_role("button", name="Delete").click()
    bench.solved()
    assert bench.left.evaluate("() => wayshare.view.lines") == []

    bench.tab("Lines")
    page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(bundled_feed("coquimbo"))
    expect(page.get_by_text("360 runs on 2015-12-29")).to_be_visible()
    bench.idle()
    assert bench.left.evaluate("() => wayshare.view.offered.map(({ text }) => text)") == ["Bus 1"]
    bench.press("Put relay points at the best stops")
    bench.solved()
    expect(page.get_by_role("tabpanel")).to_contain_text('"Beach locker" by Pescadores')
    (ride,) = rides(bench)
    assert (ride["riders"], ride["line"]) == (["Books"], "Bus 1 towards Bomberos")
    bench.left.evaluate("(_, time) => wayshare.view.tell('time', time)", (ride["depart"] + ride["arrive"]) / 2)
    assert bench.left.evaluate("() => wayshare.view.player.movers.vehicles.length") > 5
    bench.left.scroll_into_view_if_needed()
    screenshot(page, "lines-playback")

    bench.tool("Line")
    bench.left.get_by_role("button", name="Fit the view").click()
    bench.marker("Beach locker:").click()
    bench.click((-29.94, -71.26), DOOR)
    bench.press("Finish the line")
    screenshot(page, "lines-new")
    bench.press("Add it, both ways")
    bench.solved()
    assert rides(bench)[-1]["line"] == "Line 1"
