from playwright.sync_api import expect

from tests.browser import Workbench, screenshot


def test_trips_wait_for_their_zones_and_their_columns_are_mapped(page, server):
    bench = Workbench(page, f"{server}/relay")
    menu = page.get_by_test_id("stPopoverBody")
    for _ in range(3):  # a click just after the first plan is drawn may be lost
        if not menu.count():
            bench.press("How to draw")

    def upload(name, text):
        expect(menu.locator("input[type=file]")).to_have_count(1)  # the one that was used goes a moment later
        menu.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        )

    upload("od.csv", "origin,destination,Zork,Plugh\nWest,East,5,0\nEast,West,0,5\n")
    expect(menu).to_contain_text("Open the file with its zones too")
    upload("zones.csv", "name,lat,lon\nWest,57.70,11.95\nEast,57.70,11.99\n")
    expect(menu).to_contain_text('Drawn from "od.csv"')
    bench.select("Plugh", "Trips")
    expect(menu).to_contain_text('weighted by "Plugh"')
    screenshot(page, "demand-mapped")
    menu.get_by_role("button", name="Draw").last.click()
    bench.idle()
    assert all(carrier["origin"]["lon"] > carrier["destination"]["lon"] for carrier in bench.saved()["carriers"])
