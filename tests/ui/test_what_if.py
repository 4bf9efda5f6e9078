import csv
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot
from tests.study.scenarios import HANDOFF

pytestmark = pytest.mark.long


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


def enter(bench, label, words):
    bench.page.get_by_label(label, exact=True).fill(words)
    bench.page.keyboard.press("Enter")
    bench.idle()


def opened(page, server, tmp_path):
    """The what-if page, for a scenario in which only a relay delivers the parcel."""
    (tmp_path / "handoff.json").write_text(json.dumps(HANDOFF).replace("Box", "<b>Box</b>"))
    bench = Workbench(page, server + "/relay")
    bench.upload(tmp_path / "handoff.json")
    bench.solved()
    page.get_by_role("link", name="What-if").click()
    expect(page.get_by_text("2 carriers and 1 parcel")).to_be_visible()
    return bench


def test_a_sweep_is_charted_downloaded_and_opened_on_the_map(page, server, tmp_path):
    bench = opened(page, server, tmp_path)
    enter(bench, "Values", "0, one")
    bench.press("Run sweep")
    expect(bench.alert).to_contain_text('cannot be "one"')
    enter(bench, "Values", "0, 1, -1")
    bench.press("Run sweep")
    expect(page.get_by_text("3 of 3 runs done. Click")).to_be_visible()
    expect(page.get_by_text("Relay points per parcel: -1 failed")).to_be_visible()
    expect(page.locator(".ws-table tr").nth(1).locator("th, td")).to_contain_text(["0", "2.00 km", "2.00 km"])
    expect(page.locator(".ws-table tr").nth(2).locator("th, td")).to_contain_text(["1", "–", "0 of 1", "100%", "0.0%"])
    with page.expect_download() as download:
        page.get_by_role("button", name="Download table").click()
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        assert [row["unserved"] for row in csv.DictReader(file)] == ["1", "0", ""]

    served = page.get_by_test_id("stVegaLiteChart").nth(1)
    served.locator('path[aria-roledescription="point"][aria-label*="100%"]').click()
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("1 more parcel is delivered")
    expect(bench.left).to_have_attribute("data-plan", "drawn")
    expect(bench.left.locator(".ws-handoff")).to_have_count(1)
    screenshot(page, "what-if-run")
    page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)

    page.reload()
    choose(page, "Open a run", "Relay points per parcel: 0")
    page.get_by_role("button", name="Edit this scenario").click()
    page.wait_for_url("**/relay*")
    bench.solved()
    assert bench.saved()["points_per_parcel"] == 0


def test_a_sweep_of_two_settings_stops_and_goes_on(page, server):
    page.goto(server + "/what-if")
    bench = Workbench(page)
    choose(page, "And", "Capacity of each carrier")
    enter(bench, "Its values", "1 2")
    choose(page, "Over", "Random ones")
    enter(bench, "How many", "100")
    page.get_by_role("button", name="Run sweep").click()
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(3)
    page.get_by_role("button", name="Stop").click()
    progress = page.locator(".st-key-sweep-progress")
    expect(progress).to_contain_text("of 800 runs done. Click")
    bench.idle()
    screenshot(page, "what-if-sweep")
    done = progress.get_by_text("runs done").inner_text().partition(".")[0]
    page.get_by_role("button", name="Continue").click()
    expect(progress.get_by_text(done)).to_have_count(0)
    page.get_by_role("button", name="Stop").click()
    expect(progress).to_contain_text("Continue")


def test_a_pinned_result_is_compared_with_a_changed_one(page, server, tmp_path):
    bench = opened(page, server, tmp_path)
    bench.tab("Pin and compare")
    bench.press("Pin this result")
    enter(bench, "To", "0")
    bench.press("Apply")
    changes = page.locator(".ws-changes")
    expect(changes).to_contain_text("Relay points per parcel: not set → 0. Gains: nobody. Loses: <b>Box</b>.")
    bench.solved()
    assert [bench.figures(side)["Parcels delivered"] for side in (0, 1)] == ["0 of 1", "1 of 1"]
    screenshot(page, "what-if-pin")

    bench.press("Edit on the map")
    page.wait_for_url("**/relay*")
    bench.press("Undo")
    page.get_by_role("link", name="What-if").click()
    expect(changes).to_contain_text("nothing in the scenario. Nobody gains or loses.")


def test_from_the_studys_example_to_the_sentence_that_answers_it(page, server):
    page.goto(server + "/what-if")
    bench = Workbench(page)
    page.get_by_role("button", name="Coquimbo: a day against the vans").click()
    expect(page.get_by_text("300 carriers, 300 parcels, 12 relay points")).to_be_visible()
    screenshot(page, "what-if-questions")
    enter(bench, "Draws", "1")
    enter(bench, "Seconds each", "2")
    page.get_by_role("button", name="How many carriers does it take to beat the vans?").click()
    expect(page.get_by_text("5 of 5 runs done.")).to_be_visible(timeout=600_000)
    sentence = page.locator(".ws-sentence")
    expect(sentence).to_contain_text(
        re.compile(r"\d carriers.*% cheaper than by van alone \(in 1 draw\).*€[\d.]+ a parcel")
    )
    expect(page.locator(".ws-answer aside")).to_contain_text("The trips are invented")
    assert page.locator(".ws-answer img").evaluate("picture => picture.naturalWidth")
    screenshot(page, "what-if-answer")


def test_zones_are_drawn_from_lockers_adopted_and_an_answer_goes_into_the_report(page, server, tmp_path):
    bench = opened(page, server, tmp_path)
    enter(bench, "Draws", "1")
    enter(bench, "Seconds each", "0.1")
    page.get_by_role("button", name="What is a handoff worth?").click()
    expect(page.get_by_text("4 of 4 runs done.")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download report").click()
    assert page.locator(".ws-sentence").inner_text() in Path(download.value.path()).read_text("utf-8")

    bench.press("Edit on the map")
    page.wait_for_url("**/relay*")
    bench.tab("Where to put a relay point")
    bench.press("Choose them together")
    expect(page.locator(".ws-table tr").last).to_contain_text(re.compile(r"1\. H\s*Delivers 1 more parcel"))
    screenshot(page, "relay-lockers")
    bench.press("Adopt it")
    assert bench.saved()["relay_points"] == [{"id": "Relay point 1", "at": "H"}]

    (tmp_path / "trips.csv").write_text("from,to,people,cars\nB,H,5,0\nA,H,0,1\n")
    bench.press("How to draw")
    page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(tmp_path / "trips.csv")
    expect(page.get_by_text('column "people" as Trips')).to_be_visible()
    enter(bench, "Carriers", "2")
    screenshot(page, "random-scenario")
    page.get_by_test_id("stPopoverBody").get_by_role("button", name="Draw").click()
    bench.solved()
    assert [(carrier["origin"], carrier["destination"]) for carrier in bench.saved()["carriers"]] == [("B", "H")] * 2


def test_a_brief_is_written_stopped_taken_up_again_and_printed_on_two_pages(page, server, tmp_path):
    bench = opened(page, server, tmp_path)
    enter(bench, "Seconds each", "0.05")
    enter(bench, "Draws", "1")
    page.get_by_role("button", name="Write the brief").click()
    page.get_by_role("button", name="Stop").click()
    page.get_by_role("button", name="Go on with the brief").click()
    expect(page.get_by_role("button", name="Download the brief")).to_be_visible(timeout=120_000)
    expect(page.frame_locator("iframe").locator(".verdict")).to_contain_text("this parcel")
    screenshot(page, "what-if-brief")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the brief").click()
    download.value.save_as(tmp_path / "brief.html")
    page.goto((tmp_path / "brief.html").as_uri())
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 2
