"""The delegation page, with real clicks."""

import json

from playwright.sync_api import expect

import wayshare
from tests.browser import Workbench, screenshot
from tests.delegation.test_extensions import FOOTPATHS, street

MARKUP = '<img src=x onerror="top.hacked=1">'


def test_click_vehicles_and_find_a_boarding(page, server):
    bench = Workbench(page, server + "/delegation")
    expect(bench.status).to_contain_text("the time paid falls")
    expect(page.get_by_text("Worse off with delegation: Van")).to_be_visible()
    screenshot(page, "delegation")
    bench.mode("Steady speed")
    bench.solved()
    bench.clear()
    bench.click((57.6935, 11.935), (57.7065, 11.990))
    bench.tool("Small")
    bench.click((57.6965, 11.945), (57.702, 11.994))
    bench.solved()
    expect(bench.marker("Small vehicle 1 boards Large vehicle 1")).to_be_visible()
    expect(bench.marker("Small vehicle 1 gets off Large vehicle 1")).to_be_visible()
    expect(bench.right.locator(".ws-board")).to_have_count(0)
    alone = bench.figures(1)["Distance paid"]

    page.get_by_role("radio", name="In platoons").click()
    bench.solved()
    expect(bench.right.locator(".ws-merge").first).to_be_visible()
    kilometres = [
        float(text.removesuffix(" km")) for text in (*(bench.figures(n)["Distance paid"] for n in (0, 1)), alone)
    ]
    assert kilometres == sorted(set(kilometres))

    bench.tool("Closed road")
    bench.click((57.6998, 11.954), (57.7005, 11.966))
    bench.solved()
    scenario = bench.saved()
    assert len(scenario["closed_to_large"]) == 1
    wayshare.check(scenario, bench.saved("plan"))
    screenshot(page, "delegation-clicked")


def test_a_second_network_seats_and_a_platoon_scenario(page, server, tmp_path):
    (tmp_path / "street.json").write_text(json.dumps(street(small={"id": MARKUP})))
    (tmp_path / "paths.json").write_text(json.dumps(FOOTPATHS))
    bench = Workbench(page, server + "/delegation")
    bench.tab("On board")
    page.locator(".ws-seats").scroll_into_view_if_needed()
    screenshot(page, "delegation-seats")
    bench.upload(tmp_path / "street.json")
    bench.solved()
    assert bench.figures(0)["Distance paid"] == "420 m"
    expect(page.locator(".ws-seat i")).to_have_text(MARKUP)
    assert page.evaluate("window.hacked") is None

    bench.press("Settings")
    screenshot(page, "delegation-settings")
    page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(tmp_path / "paths.json")
    expect(page.locator(".ws-figures").first).to_contain_text("317 m")
    bench.press("Settings")
    bench.press("Remove the small vehicles' own network")
    page.get_by_text("Small vehicles fly").click()
    expect(page.locator(".ws-figures").first).to_contain_text("380 m")
    page.keyboard.press("Escape")

    bench.example("Trucks in platoons")
    expect(bench.left.locator(".ws-merge").first).to_be_visible()
    expect(bench.status).to_contain_text("In platoons, the time paid falls")
    screenshot(page, "platoon")
