"""Markers' forms, Settings and the tables keep in touch with the scenario."""

import json
import re

from playwright.sync_api import expect

from tests.browser import Workbench, screenshot


def type_in(field, text):
    field.fill(text)
    field.press("Enter")


def test_a_form_follows_undo_and_the_rates_are_in_one_table(page, server):
    bench = Workbench(page, server + "/relay")
    bench.tool("Depot")
    bench.click((57.7035, 11.945))
    bench.tool("Carrier")
    bench.solved()
    bench.marker("Ann starts").click()
    earliest, latest = (bench.left.get_by_role("textbox", name=name) for name in ("Earliest", "Latest"))
    type_in(earliest, "8h30")
    expect(earliest).to_have_value("08:30")
    bench.press("Undo")
    expect(earliest).to_have_value("08:00")
    type_in(latest, "soon")
    expect(bench.alert).to_contain_text('"Latest"')
    expect(latest).to_have_value("09:00")
    type_in(latest, "730")
    expect(bench.left.get_by_role("textbox", name="Latest (next day)")).to_have_value("07:30")
    type_in(bench.left.get_by_label("Pay an hour"), "15")
    bench.solved()
    screenshot(page, "relay-form-next-day")
    bench.left.get_by_role("button", name="Done").click()

    bench.press("Settings")
    expect(page.get_by_text("which this table does not change: Ann.")).to_be_visible()
    type_in(page.get_by_label("Pay an hour, vans"), "50")
    bench.idle()
    type_in(page.get_by_label("Currency"), "SEK")
    expect(page.get_by_test_id("stPopoverBody").get_by_text("defaults in euros")).to_be_visible()
    bench.solved()
    screenshot(page, "relay-rates")
    page.keyboard.press("Escape")
    saved = bench.saved()
    assert saved["costs"] == {"vans": {"per_hour": {"drive": 50}}, "currency": "SEK"}
    assert [saved["carriers"][0][key] for key in ("earliest", "latest", "per_hour")] == ["08:00", "7:30", 15]

    bench.left.evaluate("() => void wayshare.view.map.setView([57.68, 12.05], 16, {animate: false})")
    bench.select("Follow", "Books")
    for end in ("Books starts", "Books is bound"):
        expect(bench.marker(end)).to_be_in_viewport()

    bench.example("Figure 1")
    bench.press("Settings")
    bench.select("Method", "search-tree")
    expect(bench.alert).to_contain_text('Set "Rules" to "Paper"')
    bench.press("Use the paper's rules")
    expect(bench.status).to_contain_text("Proven best")


def test_a_scenario_moves_to_a_map_without_its_mode(page, server):
    ends = [(57.696, 11.931), (57.706, 11.994)]
    bench = Workbench(page, server + "/relay")
    bench.clear()
    bench.click(*ends)
    nodes = [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in zip("AB", ends)]
    roads = json.dumps({"nodes": nodes, "edges": [["A", "B", 4000, {"seconds": {"drive": 400}}]]}).encode()
    page.get_by_role("link", name="Areas").click()
    page.get_by_text("Open a file", exact=True).click()
    page.locator("input[type=file]").set_input_files({"name": "road.json", "mimeType": "text/json", "buffer": roads})
    bench.press("Relay")
    expect(page.get_by_text("no roads for cycling")).to_be_visible()
    screenshot(page, "areas-other-mode")
    bench.press("Move it, with driving")
    expect(bench.marker(re.compile("Carrier 1 starts .*, driving"))).to_be_visible()
