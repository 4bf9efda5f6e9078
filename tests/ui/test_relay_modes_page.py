"""Modes, money and vans on the relay page, with real clicks."""

import re
from itertools import pairwise
from pathlib import Path

from playwright.sync_api import expect

import wayshare
from tests.browser import Workbench, screenshot
from wayshare.roads.sources import bundled_area
from wayshare.roads.streets import rank


def _metres_on_main_roads(plan, name):
    """Between junctions that only a main road joins."""
    area = bundled_area("gothenburg", timed=True)
    streets = area.streets
    main = {}
    other = set()
    for tail, head, metres, kind in zip(streets.tails, streets.heads, streets.lengths, streets.classes):
        ends = area.ids[tail], area.ids[head]
        main.update({ends: metres}) if rank(kind) == "major" else other.add(ends)
    legs = next(route["legs"] for route in plan["routes"] if route["id"] == name)
    return sum(main.get(ends, 0) for leg in legs for ends in pairwise(leg["path"]) if ends not in other)


def _drawn_way(bench, name):
    script = "(_, name) => wayshare.view.picture.lines.filter((x) => x.route === name).flatMap((x) => x.points)"
    return {tuple(point) for point in bench.left.evaluate(script, name)}


def _fits(bench):
    return bench.left.bounding_box()["y"] + bench.left.bounding_box()["height"] <= 900


def test_a_carrier_who_walks_leaves_the_main_road(page, server):
    bench = Workbench(page, server + "/relay")
    cycling = bench.saved()
    bench.mode("Driving")
    bench.solved()
    driven = _drawn_way(bench, "Ann")
    assert _metres_on_main_roads(bench.saved("plan"), "Ann") > 1000
    assert bench.left.evaluate("() => wayshare.view.backdrop.pathLines.length") == 0

    bench.marker("Ann starts").click()
    bench.left.get_by_role("radio", name="Walking").click()
    bench.left.get_by_role("button", name="Done").click()
    expect(bench.marker(re.compile("Ann starts .*, walking")).locator(".ws-walker")).to_be_visible()
    bench.solved()
    screenshot(page, "relay-walker")
    assert _metres_on_main_roads(bench.saved("plan"), "Ann") < 100
    assert len(driven - _drawn_way(bench, "Ann")) > len(driven) / 4  # they share the streets to the parcel
    assert bench.left.evaluate("() => wayshare.view.paths.footways.length") > 1000

    bench.mode("Steady speed, as in the papers")
    bench.solved()
    steady = bench.saved()
    assert (steady["speed_kmh"], steady["carriers"][0]["speed_kmh"]) == (25, 5)
    assert "Travel time" not in bench.figures(0)
    for _ in range(3):
        bench.press("Undo")
    assert bench.saved() == cycling


def test_a_depot_brings_the_answer_against_vans(page, server):
    bench = Workbench(page, server + "/relay")
    bench.tool("Depot")
    bench.click((57.7035, 11.945))  # in the river
    expect(bench.status).to_contain_text(
        re.compile(r"€[\d.]+ a parcel with relays, €[\d.]+ without, €[\d.]+ by van alone; .*CO2.* by van\.")
    )
    bench.solved()
    expect(bench.marker(re.compile(r"Moved \d+ m, to a junction of the nearest street for driving"))).to_be_visible()
    expect(page.get_by_text("no facts about this town").first).to_be_in_viewport()
    scenario = bench.saved()
    plan = bench.saved("plan")
    wayshare.check(scenario, plan)
    assert (scenario["format"], scenario["defaults"], set(scenario["vans"][0])) == (3, "europe", {"id", "depot"})
    page.get_by_text("By van alone", exact=True).first.click()
    expect(page.locator(".ws-figures").nth(1)).to_contain_text(f"€{plan['vans_only']['cost']:.2f}")
    bench.solved()
    screenshot(page, "relay-vans")
    assert _fits(bench)
    assert bench.right.evaluate("() => wayshare.view.picture.lines.every((x) => x.route.startsWith('Van A'))")

    page.get_by_role("combobox", name="Follow").click()
    page.get_by_role("combobox", name="Follow").fill("Ann")
    page.get_by_role("option", name="Ann", exact=True).click()
    bench.tab("Itineraries")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save this itinerary").click()
    assert re.search(r"08:\d\d  Pick up Books \(1 min\)", Path(download.value.path()).read_text("utf-8"))
    bench.tab("Timeline")
    page.locator(".ws-halt").first.scroll_into_view_if_needed()
    screenshot(page, "relay-timeline")
