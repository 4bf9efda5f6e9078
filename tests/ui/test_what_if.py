import csv
import json

from playwright.sync_api import expect

from tests.browser import Workbench, screenshot
from tests.study.scenarios import HANDOFF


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
