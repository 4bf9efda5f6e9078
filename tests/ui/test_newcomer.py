"""What someone who has just come is told, and what their first presses show."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot

pytestmark = pytest.mark.long


def test_drafts_that_a_reload_loses_are_not_lost_in_silence(page, server):
    bench = Workbench(page, server + "/relay")
    notice = page.locator(".st-key-lost-drafts .ws-note")
    bench.clear()
    page.reload()
    expect(bench.status).to_contain_text("Click the map to begin")
    expect(notice).to_have_count(0)
    page.goto(server + "/relay")  # without the visitor's id, as from a bookmark
    expect(bench.status).to_contain_text("Click the map to begin")
    page.context.clear_cookies(name="wayshare")  # the server now gets what a proxy that drops it would pass on
    page.reload()
    expect(notice).to_contain_text(re.compile('"wayshare" did not reach the server.*ask the host to pass it on'))
    bench.solved()
    screenshot(page, "no-cookie")
    bench.press("Dismiss")
    expect(notice).to_have_count(0)
    page.goto(server + "/relay?v=forgotten")
    expect(notice).to_contain_text("The server no longer has the drafts of this address")


def test_the_first_example_has_room_for_a_relay_point_and_says_why_relays_stop_helping(page, server):
    bench = Workbench(page, server + "/relay")
    bench.tab("Where to put a relay point")
    bench.press("Rank each alone")
    expect(page.get_by_text(re.compile(r"^1\. .*: Saves \d+ min, with a handoff of Books"))).to_be_visible()
    for name in ("Flowers starts", "Bo starts"):
        bench.marker(name).click()
        bench.left.get_by_role("button", name="Delete").click()
        bench.solved()
    expect(bench.status).to_contain_text("Relays do not help here")
    expect(page.locator(".ws-notes")).to_contain_text(re.compile(r"takes Books all the way for \d+ min of detour"))
    screenshot(page, "relay-no-gain")
