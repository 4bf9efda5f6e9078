"""Follow the guides with real clicks, and save their pictures here: `python -m docs.images.take [NAME...]`."""

import io
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from benchmarks.app.chromium import launch
from tests.browser import ROOT, Workbench, serving

WIDTH = 1280
HEIGHT = 860
QUALITY = 70  # of WebP, at which a map's thin streets still show


def save(page, name, top=0, bottom=None):
    """The window from `top` to `bottom`, without a tooltip or a focus ring."""
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    page.wait_for_timeout(1000)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture = picture.crop((0, max(top, 0), picture.width, min(bottom or picture.height, picture.height)))
    picture.save(Path(__file__).with_name(f"{name}.webp"), quality=QUALITY, method=6)


def save_maps(bench, name, *, whole=False):
    """From the tools, or the top of the page, down to the legend."""
    page = bench.page
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    page.wait_for_timeout(500)
    tools, legend = (page.locator(part).first.bounding_box() for part in (".st-key-ws-tools", ".ws-legend"))
    save(page, name, 0 if whole else tools["y"] - 8, legend["y"] + legend["height"] + 8)


def set_time(bench, marker, label, time):
    bench.marker(marker).click()
    bench.left.get_by_role("textbox", name=label).fill(time)
    bench.left.get_by_role("button", name="Done").click()
    bench.solved()


def first_scenario(page, url):
    bench = Workbench(page, f"{url}/relay")
    save_maps(bench, "relay", whole=True)
    bench.clear()
    bench.click((57.6935, 11.925), (57.6985, 11.962), (57.6965, 11.967), (57.7035, 12.0))
    bench.solved()
    save_maps(bench, "first-carriers")
    bench.tool("Parcel")
    bench.click((57.696, 11.931), (57.706, 11.994))
    bench.tool("Relay point")
    bench.click((57.7015, 11.962))
    bench.solved()
    expect(bench.status).to_contain_text("falls by")
    save_maps(bench, "first-relay")
    set_time(bench, "Carrier 1 starts", "Earliest", "10:00")
    set_time(bench, "Carrier 2 starts", "Latest", "09:00")
    expect(page.locator(".ws-notes")).to_contain_text("after 09:00")
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    notes = page.locator(".ws-notes").bounding_box()
    save(page, "first-why", bench.status.bounding_box()["y"] - 8, notes["y"] + notes["height"] + 6)


def your_town(page, url):
    page.goto(f"{url}/areas")
    bench = Workbench(page)
    expect(bench.left).to_have_attribute("data-plan", "none")
    bench.select("Areas that open offline", "Coquimbo and La Serena, Chile · bundled")
    expect(bench.left).to_have_attribute("data-plan", "none")
    save(page, "town-area", bottom=640)
    bench.press("Relay")
    bench.solved()
    bench.press("How to draw")
    for label, count in (("Carriers", "150"), ("Relay points", "12")):
        page.get_by_role("spinbutton", name=label).fill(count)
        page.keyboard.press("Enter")
        bench.idle()
    page.get_by_role("button", name=re.compile("Draw$")).last.click()
    bench.idle()
    bench.tab("Tables")
    page.locator(".st-key-relay-list").get_by_text("Parcels").click()
    bench.idle()
    orders = ROOT / "sample_data/tables/coquimbo-orders.csv"
    page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(orders)
    expect(news := page.locator(".st-key-table-news")).to_contain_text("Read 40 parcels")
    bench.solved()
    news.evaluate("news => news.scrollIntoView({block: 'center'})")
    page.wait_for_timeout(500)
    box = news.bounding_box()
    save(page, "town-table", box["y"] - 8, box["y"] + box["height"] + 8)
    bench.tool("Depot")
    bench.click((-29.935, -71.25))
    bench.solved()
    expect(bench.status).to_contain_text("by van alone")
    save_maps(bench, "town-vans")


def crowd(page, url):
    bench = Workbench(page, f"{url}/relay")
    bench.example("Coquimbo: a day against the vans")
    save_maps(bench, "crowd")


def question(page, url):
    page.goto(f"{url}/what-if")
    page.get_by_role("button", name="Or open the example").click()
    expect(page.get_by_role("button", name="Or open the example")).to_have_count(0)
    page.get_by_role("button", name="How many carriers").click()
    expect(page.get_by_text("So far, after")).to_be_visible()
    expect(page.get_by_text("So far, after")).to_have_count(0)
    button = page.get_by_role("button", name="Download report").bounding_box()
    save(page, "question", 56, button["y"] + button["height"] + 8)


def classroom(page, url):
    page.set_viewport_size({"width": 1024, "height": 768})
    page.goto(f"{url}/classroom?lesson=relay&part=2")
    page.get_by_role("button", name="Last step").click()
    page.get_by_text("Q2, then P1").click()
    expect(page.locator(".cr-sentence")).to_contain_text("Deadlock!")
    save(page, "classroom")


def main():
    guides = {guide.__name__: guide for guide in (first_scenario, your_town, crowd, question, classroom)}
    expect.set_options(timeout=300_000)
    with TemporaryDirectory() as folder, serving(Path(folder)) as url, sync_playwright() as playwright:
        browser = launch(playwright)
        for name in sys.argv[1:] or guides:
            with browser.new_context(viewport={"width": WIDTH, "height": HEIGHT}) as context:
                context.set_default_timeout(90_000)
                guides[name](context.new_page(), url)


if __name__ == "__main__":
    main()
