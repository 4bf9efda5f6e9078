import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot, serving
from tests.roads import town
from tests.roads.stand_in import stand_in


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    with stand_in() as services:
        environment = services.environment | {"WAYSHARE_TILES": services.url + "/tiles/{z}/{x}/{y}.png"}
        with serving(tmp_path_factory.mktemp("areas"), **environment) as url:
            yield url, services


def open_areas(page, url=None):
    if url:
        page.goto(f"{url}/areas")
    else:
        page.get_by_role("link", name="Areas").click()
    expect(page.get_by_role("heading", name="Areas")).to_be_visible()
    areas = Workbench(page)
    expect(areas.left).to_have_attribute("data-plan", "none")
    return areas


def choose(areas, words):
    areas.page.get_by_text(words, exact=True).click()
    areas.idle()


def offered(page):
    page.get_by_role("combobox", name="Areas that open offline").click()
    expect(page.get_by_role("option").first).to_be_visible()
    return " ".join(page.get_by_role("option").all_inner_texts())


def test_tiles_are_fetched_for_the_zoom_shown_and_credited_once(page, app):
    url, services = app
    areas = open_areas(page, url)
    areas.idle()
    zoom = areas.left.evaluate("() => Math.round(wayshare.view.map.getZoom())")
    assert {path.split("/")[2] for path in services.tiles} == {str(zoom)}
    credit = areas.left.locator(".leaflet-control-attribution")
    expect(credit).to_have_text("© OpenStreetMap contributors, ODbL")
    expect(credit.get_by_role("link")).to_have_attribute("href", "https://www.openstreetmap.org/copyright")


def test_draw_search_download_and_solve(page, app):
    url, services = app
    areas = open_areas(page, url)
    choose(areas, "Download")
    expect(areas.left).to_have_class(re.compile("ws-editable"))
    expect(areas.left).to_have_attribute("data-plan", "none")
    areas.click((57.67, 11.9), (57.74, 12.04))
    expect(areas.left.locator(".ws-box")).to_be_visible()
    expect(page.get_by_text("leave out walking")).to_be_visible()
    screenshot(page, "areas-box")
    choose(areas, "Walking")
    expect(page.get_by_role("button", name="Download this box")).to_be_visible()
    choose(areas, "Walking")

    expect(page.get_by_role("link", name="usage policy")).to_be_visible()
    expect(page.get_by_text("no bulk or automated searching")).to_be_visible()
    expect(page.get_by_role("button", name="Search", exact=True)).to_have_count(0)
    choose(areas, "Search by name")
    page.get_by_placeholder("Shibuya, Tokyo").press_sequentially("Testville")
    assert services.requests == []
    page.keyboard.press("Enter")
    expect(page.get_by_text("Found", exact=True)).to_be_visible()
    areas.idle()
    for words, shown in (("Tokyo", "largest allowed box"), ("Testville", "2.0 × 2.0 km")):
        page.get_by_placeholder("Shibuya, Tokyo").fill(words)
        page.keyboard.press("Enter")
        expect(page.get_by_text(shown)).to_be_visible()
        areas.idle()
        screenshot(page, f"areas-{words}")

    services.fault = 504
    areas.press("Download this box")
    expect(areas.alert).to_contain_text("busy")
    screenshot(page, "areas-busy")
    services.fault = None
    areas.press("Download this box")
    expect(page.get_by_text("1 parcel locker; times for driving, cycling and walking")).to_be_visible()
    areas.press("Relay")
    relay = Workbench(page)
    relay.solved()
    saved = relay.saved()
    assert saved["network"]["name"] == "Testville, Japan"
    assert [point["id"] for point in saved["relay_points"]] == ["Corner", "Box"]
    relay.clear()
    relay.press("Add 2 shops")
    expect(relay.marker("Corner")).to_be_visible()


def test_a_maps_reading_is_shown_and_can_be_corrected(page, app):
    areas = open_areas(page, app[0])
    choose(areas, "Open a file")
    rows = b"Von,Nach,Weite,Einbahn\nMill,Quay,2,ja\nQuay,Yard,1,ja\nYard,Mill,3,nein\n"
    page.locator("input[type=file]").set_input_files({"name": "wege.csv", "mimeType": "text/csv", "buffer": rows})
    expect(areas.alert.first).to_contain_text("say which those are")
    for label, value in (("Von", "from"), ("Nach", "to"), ("Weite", "length"), ("Unit of length", "kilometres")):
        areas.select(label, value)
    expect(page.get_by_text("One-way: 2 of 4 edges.")).to_be_visible()
    expect(page.get_by_text("Orange streets are one-way.")).to_be_visible()
    expect(page.get_by_text("Check these guesses")).to_have_count(0)
    page.get_by_role("heading", name="Areas").scroll_into_view_if_needed()
    areas.idle()
    screenshot(page, "areas-reading")
    page.goto(f"{app[0]}/areas?v=forgotten")  # as after a restart
    areas.press("Dismiss")
    areas.select("Areas that open offline", "wege · your file")
    expect(areas.left).to_have_attribute("data-plan", "none")
    screenshot(page, "areas-kept")
    with page.expect_download() as saved:
        areas.press("Save as a JSON network")
    assert json.loads(saved.value.path().read_bytes())["edges"][0][:3] == ["Mill", "Quay", 2000]
    areas.press("Forget it")
    assert "wege" not in offered(page)


def test_a_file_is_private_and_replaces_no_work_unasked(page, new_page, app, tmp_path):
    url, _ = app
    relay = Workbench(page, f"{url}/relay")
    relay.press("Random scenario")
    mine = relay.saved()
    areas = open_areas(page)
    choose(areas, "Open a file")
    for name, data in (
        ("half.osm", town.xml(town.everything())[:500]),
        ("<b>*My* town.osm", town.xml(town.everything())),
    ):
        page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/xml", "buffer": data})
        if name == "half.osm":
            expect(areas.alert).to_contain_text("cut short")
            screenshot(page, "areas-file")
    expect(page.get_by_role("heading", name="<b>*My* town", exact=True)).to_be_visible()
    expect(page.get_by_text("1 way ran past")).to_be_visible()
    page.reload()
    assert "*My* town" in offered(page)
    page.keyboard.press("Escape")

    areas.press("Relay")
    expect(page.get_by_text("outside this area")).to_be_visible()
    screenshot(page, "areas-asks")
    areas.press("Replace it")
    relay.solved()
    assert relay.saved()["network"]["name"] == "<b>*My* town"
    relay.press("Undo")
    assert relay.saved() == mine

    stranger = new_page()
    open_areas(stranger, url)
    listed = offered(stranger)
    assert "Coquimbo" in listed and "town" not in listed
