"""The two maps: one view however a scenario is opened, an overview's flows, and finding one's way."""

import json
import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot
from wayshare.report.picture import OVERVIEW_TRIPS
from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.uniform import Sampler
from wayshare.scenario.kinds import random_document

pytestmark = pytest.mark.long

VIEW = """() => {
  const { map, markers } = wayshare.view, { x, y } = map.project(map.getCenter());
  const seen = markers.filter(({ point }) => map.getBounds().contains(point)).length / markers.length;
  const sharp = [...document.querySelectorAll("canvas")].every(({ style }) => !style.transform.includes("."));
  return { zoom: map.getZoom(), x, y, seen, sharp };
}"""
OVERVIEW_DRAWN = """() => {
  const { overview: { bands, strokes, left, discs } } = wayshare.view;
  const totals = bands.map(({ total }) => total), widths = strokes.map(({ options }) => options.weight);
  return { totals, widths, left: left.length, handoffs: discs.reduce((sum, { size }) => sum + size, 0) };
}"""
ZOOM_WHILE_HIDDEN = """(container) => {
  const show = (display) => ((container.style.display = display), wayshare.view.map.invalidateSize().getZoom());
  return [show("none"), show("")][0];
}"""
MARKUP = "<img src=x onerror=alert(1)> Ågatan"


def one_view(bench, seen=1.0):
    """Both maps show the same, and at least this share of the scenario's places."""
    for side in (bench.left, bench.right):
        expect(side).to_have_attribute("data-plan", "drawn")
    left, right = (side.evaluate(VIEW) for side in (bench.left, bench.right))
    assert left["zoom"] == right["zoom"]
    assert abs(left["x"] - right["x"]) + abs(left["y"] - right["y"]) <= 2
    assert min(left["seen"], right["seen"]) >= seen
    assert left["sharp"] and right["sharp"], "a canvas lies between two pixels"
    return left


def shows(bench, marker):
    for side in (bench.left, bench.right):
        expect(side.get_by_role("img", name=marker).first).to_be_attached()


def test_both_maps_show_one_view_however_a_scenario_is_opened(page, server, tmp_path):
    bench = Workbench(page)
    held = []

    def hold_left(route):
        frames = [frame for frame in page.main_frame.child_frames if not frame.is_detached()]
        held.append(route) if held is not None and [route.request.frame] == frames[:1] else route.continue_()

    page.route("**/*.served/*", hold_left)  # so that the right map is ready long before the left
    page.goto(f"{server}/delegation")
    expect(bench.right).to_have_attribute("data-plan", re.compile("."))
    waiting = held
    held = None
    for route in waiting:
        route.continue_()
    one_view(bench)
    for title, marker in (("Trucks", "Depot"), ("Relay", "Books starts"), ("Confluence", "Destination")):
        page.get_by_role("link", name=title).click()
        shows(bench, marker)
        first = one_view(bench)
    expect(page.locator(".ws-legend")).to_be_in_viewport(ratio=1)
    assert bench.right.evaluate(ZOOM_WHILE_HIDDEN) == first["zoom"]
    one_view(bench)

    bench.example("walk")
    assert (example := one_view(bench)) != first
    bench.press("Share")
    page.goto(page.get_by_test_id("stCode").inner_text().strip())
    expect(page.get_by_text("your own copy")).to_be_visible()
    assert one_view(bench)["zoom"] >= example["zoom"] - 0.5

    bench.press("Random scenario")
    shows(bench, "Traveller 1 starts")
    one_view(bench)
    page.reload()
    one_view(bench)

    page.get_by_role("link", name="Areas").click()
    page.get_by_role("radio", name="Open a file").click()
    (tmp_path / "roads.json").write_text(json.dumps({"edges": [["A", "B", 5], ["B", "C", 5]]}))
    page.locator("input[type=file]").set_input_files(tmp_path / "roads.json")
    expect(page.get_by_role("heading", name="roads", exact=True)).to_be_visible()
    bench.select("Areas that open offline", "Coquimbo and La Serena, Chile · bundled")
    bench.press("Trucks")
    expect(page.get_by_text("The area is now Coquimbo")).to_be_visible()
    shows(bench, "Depot")
    one_view(bench)
    assert bench.right.evaluate("() => wayshare.view.map.getCenter().lat") < -29

    drawn = {"problem": "confluence", "network": "../maps/roads.json", "destination": "C"}  # the file opened above
    (tmp_path / "drawn.json").write_text(json.dumps(drawn | {"travellers": [{"id": "Zed", "origin": "A"}]}))
    bench.upload(tmp_path / "drawn.json")
    shows(bench, "Zed starts")
    one_view(bench)
    expect(bench.left.locator(".leaflet-control-scale")).to_have_count(0)


def test_an_overview_draws_its_flows_and_its_tables_can_be_sorted_and_searched(page, server, tmp_path):
    counts = {"carriers": OVERVIEW_TRIPS // 2, "parcels": OVERVIEW_TRIPS // 2, "relay_points": 6}
    settings = {"problem": "relay", "network": "gothenburg"}
    many = random_document(settings, Sampler(bundled_area("gothenburg"), 1), counts)
    for parcel in many["parcels"][:4]:
        parcel["size"] = 99
    for carrier in many["carriers"]:
        carrier["capacity"] = 5
    (tmp_path / "crowd.json").write_text(json.dumps(many))
    bench = Workbench(page, f"{server}/relay")
    bench.press("Settings")
    page.get_by_label("Time limit").fill("1")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    bench.upload(tmp_path / "crowd.json")
    expect(page.locator(".ws-legend")).to_contain_text("not delivered")
    bench.solved()
    one_view(bench, seen=0.85)
    screenshot(page, "crowd")

    plan = bench.saved("plan")
    handoffs = page.get_by_role("row", name=re.compile(r"^Handoffs \d")).get_by_role("cell").all_inner_texts()
    for side, part, count in zip((bench.left, bench.right), (plan, plan["baseline"]), handoffs, strict=True):
        expect(side.locator(".ws-key").first).to_contain_text("parcel")
        parcels = Counter()
        for leg in (leg for route in part["routes"] for leg in route["legs"]):
            for ends in zip(leg["path"], leg["path"][1:]):
                parcels[frozenset(ends)] += len(leg["with"])
        drawn = side.evaluate(OVERVIEW_DRAWN)
        assert set(drawn["totals"]) == set(parcels.values()) - {0}
        assert max(drawn["widths"]) > 1.5 * min(drawn["widths"])
        assert drawn["left"] == len(part["unserved"])
        assert drawn["handoffs"] == int(count)
    expect(page.locator(".ws-cause summary", has_text="Too large")).to_have_text(["4 Too large for any carrier"] * 2)

    bench.left.get_by_role("button", name="Difference").click()
    expect(bench.right.get_by_role("button", name="Difference")).to_have_attribute("aria-pressed", "true")
    assert bench.right.evaluate("() => wayshare.view.overview.left.length") <= len(plan["baseline"]["unserved"]) - 4
    leg = next(leg for route in plan["baseline"]["routes"] for leg in route["legs"])
    time = (leg["depart"] + leg["arrive"]) / 2
    bench.left.get_by_label("Time", exact=True).evaluate("(x, time) => (x.value = time, x.oninput())", time)
    expect(bench.right.locator(".ws-tally")).to_have_text(re.compile(r"^[1-9]\d* on the way"))

    table = page.locator(".ws-long", has_text="Detour, by carrier")
    table.get_by_role("button", name="Without relays").click()
    detours = table.locator("tbody td:nth-child(3)").evaluate_all("cells => cells.map((x) => Number(x.dataset.value))")
    assert detours == sorted(detours, reverse=True) != sorted(detours)
    table.get_by_role("searchbox").fill(many["carriers"][-1]["id"].upper())
    expect(table.get_by_role("rowheader")).to_have_text([many["carriers"][-1]["id"]])
    expect(table.locator("output")).to_have_text(f"1 of {counts['carriers']} rows")


def test_finding_ones_way_on_a_phone(new_page, server, tmp_path):
    page = new_page(390, 844)
    bench = Workbench(page, f"{server}/confluence")
    assert bench.left.bounding_box()["y"] < 0.42 * 844
    expect(bench.left.locator(".leaflet-control-scale")).to_have_text(re.compile(r"\d+ k?m"))
    names = bench.left.evaluate("() => wayshare.view.names.placed.map(({ name }) => name)")
    assert len(names) == len(set(names)) >= 3
    streets = bundled_area("gothenburg", timed=True).streets.names
    assert {part for name in names for part in name.split(" / ")} <= {
        part for name in streets for part in name.split(";")
    }

    bench.marker("Ann starts").click()
    expect(bench.left.get_by_role("button", name="Done")).to_be_visible()
    expect(bench.left.locator(".leaflet-control:visible")).to_have_text(["© OpenStreetMap contributors, ODbL"])
    bench.left.get_by_role("button", name="Done").click()

    box = bench.left.get_by_role("searchbox", name="Find a street")
    box.fill("nowhere at all")
    expect(bench.left.get_by_text("No street of this name")).to_be_visible()
    box.fill("linneg")
    bench.left.get_by_role("option", name="Linnégatan").click()
    expect(bench.right.locator(".ws-found")).to_be_attached()
    found = one_view(bench, seen=0)
    assert bench.right.evaluate("() => wayshare.view.map.getBounds().contains([57.6955, 11.9515])")
    assert found["zoom"] > 14

    bench.mode("Steady speed")
    expect(page.locator(".ws-figures").first).to_contain_text("Total cost")
    assert one_view(bench, seen=0)["zoom"] == found["zoom"]

    nodes = [{"id": "A", "lat": 57.7, "lon": 11.9}, {"id": "B", "lat": 57.7, "lon": 11.92}]
    for name, details in (("Named", [{"name": MARKUP}]), ("Nameless", [])):
        network = {"nodes": nodes, "edges": [["A", "B", 1200, *details]]}
        scenario = {"problem": "confluence", "network": network, "destination": "B"}
        (tmp_path / "own.json").write_text(json.dumps(scenario | {"travellers": [{"id": name, "origin": "A"}]}))
        bench.upload(tmp_path / "own.json")
        shows(bench, f"{name} starts")
        if details:
            box.fill("agatan")
            expect(bench.left.get_by_role("option")).to_have_text([MARKUP])
            box.blur()
    expect(box).to_have_attribute("placeholder", "No street names")
