"""The trucks page, with real clicks."""

import re

from playwright.sync_api import expect

from tests.browser import Workbench, screenshot

DEPOT = (57.7035, 11.976)
WEST = (57.692, 11.928)
SOUTH = (57.688, 11.965)
EAST = (57.712, 11.998)


def empty_hauls(bench):
    return bench.left.evaluate("() => wayshare.view.picture.lines.filter((line) => line.dashed).map((x) => x.text)")


def test_click_a_depot_and_loads_and_find_the_empty_hauls(page, server):
    bench = Workbench(page, server + "/trucks")
    expect(bench.status).to_contain_text("the empty running falls")
    screenshot(page, "trucks")
    bench.clear()
    expect(bench.status).to_contain_text("Choose Depot")
    bench.click(DEPOT)
    bench.tool("Facility")
    bench.click(WEST, SOUTH, EAST)
    bench.tool("Load")
    for number in (1, 2, 2, 3):
        bench.marker(re.compile(f"^Facility {number}")).click()
        bench.idle()
    bench.solved()
    screenshot(page, "trucks-clicked")
    assert (bench.figures(0)["Trucks"], bench.figures(1)["Trucks"]) == ("1", "1")  # both round trips fit one truck
    out, home = empty_hauls(bench)
    assert out.endswith("from the depot to Facility 1")
    assert home.endswith("from Facility 3 to the depot")
    expect(bench.marker("1 truck short at Facility 1")).to_have_text("−1")
    expect(bench.marker("1 truck to spare at Facility 3")).to_have_text("+1")

    bench.drag(re.compile("^Facility 2"), (57.695, 11.955))
    bench.solved()
    saved = bench.saved()
    assert saved["loads"][0]["destination"] == saved["loads"][1]["origin"] == saved["facilities"][1]["at"]
    assert len(empty_hauls(bench)) == 2

    page.get_by_role("combobox", name="Follow").click()
    page.get_by_role("option", name="Truck 1").click()
    expect(bench.left.locator(".ws-number")).to_have_text(["1", "2", "3", "4"])
    screenshot(page, "trucks-followed")
    bench.tab("Itineraries")
    expect(page.locator(".ws-itineraries")).to_contain_text("Haul Load 2")


def test_fill_in_the_matrix_and_lift_the_limit(page, server):
    bench = Workbench(page, server + "/trucks")
    bench.example("The paper's six facilities")
    screenshot(page, "trucks-paper")
    assert (bench.figures(0)["Trucks"], bench.figures(0)["Empty distance"]) == ("2", "6 m")
    bench.tab("Fleet")
    expect(page.locator(".ws-timeline").first).to_contain_text("of 18 m")
    page.locator(".ws-timeline").last.scroll_into_view_if_needed()
    screenshot(page, "trucks-fleet")

    limit = page.get_by_role("spinbutton", name="Limit per truck")
    limit.fill("")
    limit.press("Enter")
    bench.solved()
    assert (bench.figures(0)["Trucks"], bench.figures(0)["Empty distance"]) == ("1", "4 m")

    bench.tab("From/to matrix")
    grid = page.get_by_test_id("stDataFrame")
    expect(grid.get_by_test_id("glide-cell-6-0")).to_be_attached()
    cell = page.locator("#portal input")
    for _ in range(10):  # the grid is a canvas, and gives no sign of when it listens
        grid.click(position={"x": grid.bounding_box()["width"] - 30, "y": 52})  # from 1 to 6
        page.wait_for_timeout(400)
        if cell.count():
            break
    cell.fill("3")
    page.keyboard.press("Enter")
    expect(page.locator(".ws-figures").first).to_contain_text("42 m")  # loaded: 24, and three times 6
    screenshot(page, "trucks-matrix")
    assert bench.saved()["loads"][-1] == {"id": "Load 1", "origin": "1", "destination": "6", "count": 3}
