from pathlib import Path

from playwright.sync_api import expect

from tests.browser import Workbench, screenshot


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
    upload(template)
    expect(news).to_contain_text('in use already: "Carrier 2"')
    upload(template.replace("Carrier", "Van"))
    expect(bench.marker("Van 2 starts")).to_be_attached()
    after = bench.saved()
    assert [carrier["id"] for carrier in after["carriers"]] == ["山田", "Carrier 2", "Van 1", "Van 2"]
    assert after["parcels"] == before["parcels"]
