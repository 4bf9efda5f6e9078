"""Breaking a day on the map, and asking about many."""

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot

pytestmark = pytest.mark.long


def upset(bench, carrier, button):
    bench.marker(f"{carrier} starts").click()
    bench.left.get_by_role("button", name=button).click()
    bench.idle()


def test_a_carrier_stays_away_and_the_van_steps_in(page, server):
    bench = Workbench(page, server + "/relay")
    bench.example("A real day")
    planned = bench.figures(0)
    upset(bench, "Bo", "Does not come")
    expect(bench.status).to_contain_text("Bo does not come. Books would be stranded. The van steps in at Kiosk")
    for side in (bench.left, bench.right):
        expect(side.get_by_role("img", name="The van steps in, and takes Books")).to_be_visible()
        expect(side.locator(".ws-stranded")).to_have_count(1)
    assert bench.figures(0)["Parcels on time"] == "2 of 2" and bench.figures(0)["Stranded if unrepaired"] == "1"
    assert bench.left.bounding_box()["y"] + bench.left.bounding_box()["height"] <= 900
    screenshot(page, "real-day")
    bench.left.get_by_role("button", name="Play").click()
    assert "The van" in bench.left.evaluate("() => wayshare.view.player.movers.tracks.map(({ name }) => name)")
    bench.left.get_by_role("button", name="Back to the whole plan").click()

    upset(bench, "Cleo", "Is 10 minutes late")
    expect(bench.status).to_contain_text("Bo does not come, and Cleo is 10 min late.")
    bench.marker("Bo starts").click()
    expect(bench.left.get_by_role("button", name="Does not come")).to_have_attribute("aria-pressed", "true")
    screenshot(page, "real-day-form")
    bench.left.get_by_role("button", name="Done").click()
    bench.press("Back to the plan")
    expect(bench.left.locator(".ws-stranded")).to_have_count(0)
    assert bench.figures(0) == planned

    page.get_by_role("link", name="What-if").click()
    page.get_by_role("button", name="Does it survive a real day?").click()
    answer = page.locator(".ws-answer")
    expect(answer).to_contain_text("1,000 days were played as planned, and 200 with repairs")
    expect(answer).to_contain_text("the handoff of Books from Ann to Bo at Kiosk fails")
    screenshot(page, "real-day-question")
    page.get_by_label("Absent (%)").fill("0")
    page.get_by_label("Absent (%)").press("Enter")
    expect(answer).to_contain_text("stays away on 0% of days")
