from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot
from tests.report.export.sample import JAPANESE, SCENARIO, export
from wayshare.report.export.formats import FORMATS

DRAWN = SCENARIO | {"network": {"edges": [["A", "H", 600], ["H", "B", 600]]}}


@pytest.mark.parametrize("scenario", [SCENARIO, DRAWN], ids=["map", "drawn"])
def test_the_report_opens_from_disk_offline_and_keeps_markup_as_text(new_page, tmp_path, scenario):
    page = new_page(offline=True)
    asked = []
    dialogs = []
    page.on("request", lambda request: asked.append(request.url))
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    address = export(tmp_path, "report.html", scenario).as_uri()
    page.goto(address)
    maps = page.locator(".map")
    markup = "</script><img src=x onerror=alert(1)>${alert(2)}{{7*7}}"
    expect(page.locator("h1")).to_contain_text(markup)
    expect(maps.nth(0).locator(".ws-handoff")).to_have_count(1)
    expect(maps.nth(1).locator(".ws-unserved")).to_have_count(2)
    maps.nth(0).locator(".ws-handoff").hover()
    expect(maps.nth(0).locator(".ws-tip")).to_contain_text(f"{JAPANESE} at Shop at 23:55, and {markup}")
    maps.nth(0).get_by_role("button", name="Play").click()
    expect(maps.nth(1).locator("time")).not_to_have_text("23:45")
    assert (page.locator("img").count(), dialogs) == (0, [])
    assert [url for url in asked if not url.startswith("data:")] == [address]


def test_every_format_downloads_from_the_app(page, server, tmp_path):
    bench = Workbench(page, f"{server}/relay")
    bench.press("File")
    screenshot(page, "export-menu")
    for extension, form in FORMATS.items():
        with page.expect_download() as download:
            page.get_by_role("button", name=form.title, exact=True).first.click()
        assert download.value.suggested_filename == f"relay-result.{extension}"
        download.value.save_as(tmp_path / f"result.{extension}")
        assert Path(download.value.path()).stat().st_size > 1000
    verdict = page.locator(".ws-verdict").inner_text()
    page.goto((tmp_path / "result.html").as_uri())
    expect(page.locator(".verdict b")).to_have_text(verdict)
    expect(page.locator(".map .ws-handoff").first).to_be_visible()
    page.set_viewport_size({"width": 1440, "height": 1800})
    screenshot(page, "export-report")
