import json
import math
import random
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot

pytestmark = pytest.mark.long


def test_a_template_is_filled_in_and_uploaded_and_a_bad_table_changes_nothing(page, server):
    bench = Workbench(page, f"{server}/relay")
    before = bench.saved()
    bench.tab("Tables")
    news = page.locator(".st-key-table-news")

    def upload(text):
        file = {"name": "<b>mine.csv", "mimeType": "text/csv", "buffer": text.encode("cp932")}
        page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(file)

    with page.expect_download() as download:
        page.get_by_role("button", name="Template (CSV)").click()
    template = Path(download.value.path()).read_text("utf-8-sig")
    upload(template.replace("08:00:00", "soon"))
    expect(news.locator("li")).to_contain_text(['"<b>mine.csv", row 2, column "earliest": "soon"', "row 3"])
    news.scroll_into_view_if_needed()
    screenshot(page, "tables-refused")
    assert bench.saved() == before

    upload(template.replace("Carrier 1", "山田"))
    expect(news).to_contain_text("Read 2 carriers")
    page.get_by_text("Add to the list").click()
    bench.idle()
    upload(template.replace("Carrier 1", "山田"))
    expect(news).to_contain_text('in use already: "山田"')
    upload(template.replace("Carrier", "Van"))
    expect(bench.marker("Van 2 starts")).to_be_attached()
    after = bench.saved()
    assert [carrier["id"] for carrier in after["carriers"]] == ["山田", "Carrier 2", "Van 1", "Van 2"]
    assert after["parcels"] == before["parcels"]


def test_headers_that_nobody_could_guess_are_mapped_and_what_is_left_out_stands_by_the_verdict(page, server):
    bench = Workbench(page, f"{server}/relay")
    parcel = bench.saved()["parcels"][0]
    origin, destination = ("{lat} {lon}".format(**parcel[key]) for key in ("origin", "destination"))
    table = f"Zork,Plugh,Xyzzy,Frob,Weight\nTea,{origin},{destination},2300,4\n"
    bench.tab("Tables")
    file = {"name": "odd.csv", "mimeType": "text/csv", "buffer": table.encode()}
    page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(file)
    news = page.locator(".st-key-table-news")
    expect(news).to_contain_text("no header is known")
    expect(news.locator("td").first).to_have_text("Tea")
    news.scroll_into_view_if_needed()
    screenshot(page, "tables-unknown-headers")
    for label, option in (("Zork", "Name"), ("Plugh", "From"), ("Xyzzy", "To"), ("Frob", "Latest")):
        bench.select(label, option)
    expect(news).to_contain_text("Check this guess: bare times as clock times")
    bench.solved()
    screenshot(page, "tables-mapped")
    expect(bench.status).to_contain_text('Left out of your file, so the plan may break it: column "Weight"')
    assert [(carrier["id"], carrier["latest"]) for carrier in bench.saved()["carriers"]] == [("Tea", "23:00")]


def test_a_relay_point_put_on_an_uploaded_crowd_outlasts_a_long_solve(page, server):
    draw = random.Random(0).uniform
    rows = [[draw(57.69, 57.71), draw(11.95, 12.0), draw(57.69, 57.71), draw(11.95, 12.0)] for _ in range(70)]
    table = "From lat,From lon,To lat,To lon\n" + "".join("{:.5f},{:.5f},{:.5f},{:.5f}\n".format(*row) for row in rows)
    bench = Workbench(page, f"{server}/relay")
    count = "() => wayshare.view.markers.filter((x) => x.list === 'relay_points').length"
    points = bench.left.evaluate(count)
    bench.press("Settings")
    page.get_by_label("Time limit").fill("2")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    bench.tab("Tables")
    for title in ("Carriers", "Parcels"):
        page.locator(".st-key-relay-list").get_by_text(title).click()
        bench.idle()
        file = {"name": "trips.csv", "mimeType": "text/csv", "buffer": table.encode()}
        page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(file)
        expect(page.locator(".st-key-table-news")).to_contain_text(f"Read 70 {title.lower()}")
    bench.tool("Relay point")
    bench.solved()
    starts = bench.left.evaluate("() => wayshare.view.markers.filter((x) => x.key === 'origin').map((x) => x.point)")
    bench.click(min(starts, key=lambda start: math.dist(start, (57.7, 11.975))))
    bench.solved()
    assert bench.left.evaluate(count) == points + 1


def test_a_vroom_files_reading_is_shown_and_can_be_changed(page, server):
    bench = Workbench(page, f"{server}/relay")
    vroom = json.loads((Path(__file__).parent.parent / "cases/files/vroom-durations/vroom.json").read_text("utf-8"))
    vroom["shipments"][0]["pickup"]["setup"] = 200
    bench.upload({"name": "vroom.json", "mimeType": "application/json", "buffer": json.dumps(vroom).encode()})
    expect(page.get_by_text("How your file was read")).to_be_visible()
    bench.solved()
    bench.select("Setup time", "left out")
    expect(bench.status).to_contain_text('so the plan may break it: "setup"')
