"""A longer search goes on from the plan on show."""

from playwright.sync_api import expect

from tests.browser import Workbench, screenshot


def test_the_plan_stays_on_the_maps_and_gets_no_worse(page, server):
    page.goto(f"{server}/delegation")
    bench = Workbench(page)
    expect(bench.left).to_have_attribute("data-plan", "drawn", timeout=120_000)
    longer = page.get_by_role("button", name="Search longer")
    expect(longer).to_be_visible(timeout=120_000)
    before = bench.saved("plan")
    longer.click()
    expect(bench.status).to_contain_text("Best found. ")
    expect(bench.left).to_have_attribute("data-plan", "drawn")
    screenshot(page, "search-longer")
    expect(longer).to_be_visible(timeout=120_000)
    after = bench.saved("plan")
    assert after["cost"] <= before["cost"] + 1e-6 and after["bound"] >= before["bound"] - 1e-6
