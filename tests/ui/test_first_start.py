"""The app on a computer where nothing is compiled."""

import pytest
from playwright.sync_api import expect

from tests.browser import Workbench, screenshot, serving

pytestmark = pytest.mark.long


def test_pages_show_plans_while_the_solvers_compile(page, tmp_path):
    with serving(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "numba"), WAYSHARE_WORKERS="1") as url:
        for name in ("relay", "delegation"):  # the second does not wait for the first one's compiler
            page.goto(f"{url}/{name}")
            bench = Workbench(page)
            expect(bench.status).to_contain_text("Best found. Compiling the solver")
            expect(bench.left).to_have_attribute("data-plan", "drawn")
        screenshot(page, "first-start")
        page.get_by_role("button", name="Stop").click()
        expect(page.get_by_role("button", name="Search longer")).to_be_visible()
        expect(bench.status).not_to_contain_text("Compiling")
        expect(bench.left).to_have_attribute("data-plan", "drawn")
