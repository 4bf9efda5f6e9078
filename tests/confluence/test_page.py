import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot

WEST = (57.6905, 11.9175), (57.6965, 11.9335)
EAST = (57.6835, 11.9835), (57.6795, 11.9985)
MIDDLE = (57.6955, 11.9625)


def arriving(plan):
    last = {rider: leg for route in plan["routes"] for leg in route["legs"] for rider in leg["with"]}
    return sorted({tuple(leg["with"]) for leg in last.values()})


@pytest.fixture
def bench(page, server):
    return Workbench(page, server + "/confluence")


def test_clicked_travellers_form_groups(bench, page):
    screenshot(page, "confluence")
    bench.clear()
    bench.click(*WEST, *EAST)
    bench.solved()
    expect(bench.left.locator(".ws-goal")).to_have_count(1)  # with no flag, the destination is chosen
    bench.tool("Destination")
    bench.click(MIDDLE)
    bench.solved()
    expect(bench.left.locator(".ws-goal")).to_have_count(0)
    groups = {tuple(leg["with"]) for route in bench.saved("plan")["routes"] for leg in route["legs"]}
    assert {("Traveller 1", "Traveller 2"), ("Traveller 3", "Traveller 4")} < groups
    assert [bench.figures(side)["Groups arriving"] for side in (0, 1)] == ["2", "4"]
    expect(bench.marker("Traveller 1 meets Traveller 2 at")).to_have_count(1)
    expect(bench.status).to_contain_text("Proven best")

    bench.tab("Who leaves when")
    row = page.locator(".ws-table tr", has=page.get_by_role("rowheader", name="Traveller 1", exact=True))
    expect(row).to_contain_text("Traveller 2, at")
    row.scroll_into_view_if_needed()
    screenshot(page, "confluence-timetable")

    bench.tab("Who goes with whom")
    for name in ("Traveller 1", "Traveller 2"):
        page.locator(".st-key-confluence-pair input").click()
        page.get_by_role("option", name=name).click()
        page.keyboard.press("Escape")
        bench.idle()
    bench.press("Keep apart")
    bench.solved()
    screenshot(page, "confluence-apart")
    groups = arriving(bench.saved("plan"))
    assert len(groups) > 1 and not any({"Traveller 1", "Traveller 2"} <= set(group) for group in groups)
    bench.press("Choose for me")
    expect(bench.left.locator(".ws-goal")).to_have_count(1)


def test_presets_set_the_curve(bench, page):
    menu = page.get_by_test_id("stPopoverBody")
    for preset, shown in (("Friends walking together", "65%"), ("Shared taxis", "25%"), ("Custom", "25%")):
        page.keyboard.press("Escape")
        page.get_by_role("combobox", name="Who travels").click()
        page.get_by_role("option", name=preset).click()
        bench.idle()
        bench.press("Discount")
        expect(menu.get_by_test_id("stVegaLiteChart")).to_contain_text(shown)
    screenshot(page, "confluence-presets")
    menu.get_by_role("textbox").fill("1, cheap")
    page.keyboard.press("Enter")
    expect(bench.alert).to_contain_text("Give numbers above 0")
    menu.get_by_role("textbox").fill("1, 1")
    page.keyboard.press("Enter")
    expect(bench.status).to_contain_text("Merging does not help here")
    page.keyboard.press("Escape")
    saved = bench.saved()
    assert (saved["alpha"], saved["seats"], saved["mode"]) == ([1, 1], 4, "drive")
