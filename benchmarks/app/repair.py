"""How soon the example "A real day" is drawn repaired, in a real browser."""

import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from benchmarks.app.chromium import launch
from benchmarks.app.server import running
from benchmarks.common import print_table

_CARRIERS = ("Bo", "Cleo", "Dev", "Ann")
_STOPWATCH = """() => {
  window.marks = {};
  document.addEventListener("pointerup", () => (marks.released = performance.now()), { capture: true, once: true });
  window.watcher?.disconnect();
  window.watcher = new MutationObserver(() => {
    if (document.querySelector(".ws-stranded")) requestAnimationFrame(() => (marks.drawn ??= performance.now()));
  });
  watcher.observe(document.body, { childList: true, subtree: true });
}"""


def _settle(page: Page) -> None:
    """Wait until no picture of an earlier click is still to come."""
    for _ in range(3):
        page.wait_for_timeout(700)
        page.locator(".ws-proof").wait_for()
        page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def _seconds(page: Page, carrier: str) -> float:
    """From the click on "Does not come" until the left map shows what is stranded. It is then taken back."""
    left = page.frames[1]
    _settle(page)
    left.get_by_role("img", name=f"{carrier} starts").dispatch_event("click")  # it may be out of sight
    left.evaluate(_STOPWATCH)
    left.get_by_role("button", name="Does not come").click()
    left.wait_for_function("marks.drawn", polling=100)
    marks = left.evaluate("marks")
    _settle(page)
    page.get_by_role("button", name="Back to the plan").dispatch_event("click")
    left.locator(".ws-stranded").first.wait_for(state="detached")
    return float(marks["drawn"] - marks["released"]) / 1000


def main() -> None:
    with (
        TemporaryDirectory() as folder,
        running(Path(folder), WAYSHARE_PREPARE="0") as server,
        sync_playwright() as driver,
    ):
        page = launch(driver).new_page(viewport={"width": 1440, "height": 900}, reduced_motion="reduce")
        page.goto(server.url + "/relay")
        page.locator(".ws-proven").wait_for(timeout=300_000)
        page.get_by_role("button", name="Examples").click()
        page.get_by_role("menuitem", name="A real day").click()
        page.get_by_text("by van alone;").wait_for()
        page.locator(".ws-proven").wait_for(timeout=300_000)
        seconds = [_seconds(page, carrier) for carrier in _CARRIERS]
    row = ["A carrier stays away, to the repaired day drawn", statistics.median(seconds), max(seconds)]
    print_table("Seconds, on the example of a real day", ["", "Median", "Worst"], [row])


if __name__ == "__main__":
    main()
